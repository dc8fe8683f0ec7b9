from django import forms

from faultspan.integrations.webhooks.addresses import clean_entry
from faultspan.integrations.webhooks.models import Endpoint, Topic


class EndpointForm(forms.ModelForm):
    topics = forms.MultipleChoiceField(
        label="Send when",
        choices=Topic.choices,
        initial=Topic.values,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Endpoint
        fields = ["name", "url", "topics", "is_active"]
        labels = {"is_active": "Switched on"}
        help_texts = {"url": "A host on your own network must also be on the allow-list."}
        widgets = {"url": forms.TextInput({"placeholder": "https://oms.example.org/faults"})}


class AllowForm(forms.Form):
    entry = forms.CharField(
        label="Host, address or network",
        max_length=253,
        help_text="Such as oms.example.org, 10.20.0.15 or 10.20.0.0/16.",
    )

    def clean_entry(self) -> str:
        try:
            return clean_entry(self.cleaned_data["entry"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error
