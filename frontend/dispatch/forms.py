from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Q

from faultspan.accounts.models import User
from faultspan.accounts.roles import Role
from faultspan.dispatch import queries
from faultspan.dispatch.models import NOTE_LENGTH, Crew, Status
from faultspan.events.models import Event


def first_error(form: forms.BaseForm) -> str:
    return str(next(iter(form.errors.values()))[0])


def note_field(label: str = "Note", placeholder: str = "", rows: int = 2) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, "placeholder": placeholder or False})
    return forms.CharField(label=label, required=False, max_length=NOTE_LENGTH, widget=widget)


class SendForm(forms.Form):
    """Picks a crew. It carries the orders that were on the screen, to catch any made since."""

    crew = forms.ModelChoiceField(Crew.objects.all(), error_messages={"required": "Pick a crew."})
    note = note_field("Note for the crew", "Note for the crew (optional)")
    aware_of = forms.RegexField(
        r"^\d{1,18}( \d{1,18})*\Z", required=False, widget=forms.HiddenInput
    )

    def __init__(self, event: Event, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.event = event

    def offer(self, shown_order_ids: Iterable[int], *, preselect: bool) -> None:
        """List the crews for display, and perhaps tick the nearest free one."""
        self.candidates = queries.candidates(self.event)
        busy_ids = [order.pk for each in self.candidates for order in each.busy_with]
        self.initial["aware_of"] = " ".join(map(str, [*shown_order_ids, *busy_ids]))
        if preselect and self.candidates and not self.candidates[0].busy_with:
            self.initial["crew"] = self.candidates[0].crew.pk

    def clean_aware_of(self) -> set[int]:
        return set(map(int, self.cleaned_data["aware_of"].split()))


class OrderFilter(forms.Form):
    search = forms.CharField(
        label="Line or ticket",
        required=False,
        widget=forms.SearchInput({"placeholder": "Line or ticket"}),
    )
    status = forms.ChoiceField(
        required=False, choices=[("", "Open orders"), ("all", "All orders"), *Status.choices]
    )
    crew = forms.ModelChoiceField(Crew.objects.all(), required=False, empty_label="Every crew")


class CrewForm(forms.ModelForm):
    members = forms.ModelMultipleChoiceField(
        User.objects.none(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Users with the crew role. They see this crew's orders when they log in; "
        "a crew without logins works by link.",
    )

    class Meta:
        model = Crew
        fields = ["name", "phone", "email", "latitude", "longitude", "is_active", "members"]
        labels = {"latitude": "Base latitude", "longitude": "Base longitude"}
        help_texts = {
            "email": "Gets each order with its link, and word of any move.",
            "latitude": "Decimal degrees; south is negative.",
            "longitude": "Decimal degrees; west is negative.",
            "is_active": "A crew that is off duty is not offered for new faults.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        present = [member.pk for member in self.initial.get("members", ())]
        users = User.objects.filter(Q(role=Role.CREW, is_active=True) | Q(pk__in=present))
        field = self.fields["members"]
        assert isinstance(field, forms.ModelMultipleChoiceField)
        field.queryset = users.order_by("username")


class TidyForm(forms.Form):
    days = forms.IntegerField(label="Older than, in days", min_value=1, max_value=36500)
