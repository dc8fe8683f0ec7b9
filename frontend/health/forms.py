from django import forms

from faultspan.grid.models import NAME_LENGTH, Terminal

YEAR_HOURS = 8784


class ExpectationForm(forms.Form):
    terminal = forms.ModelChoiceField(Terminal.objects.filter(line__deleted_at=None))
    device = forms.CharField(max_length=NAME_LENGTH, required=False, strip=False)
    hours = forms.FloatField(min_value=0, max_value=YEAR_HOURS, required=False)
