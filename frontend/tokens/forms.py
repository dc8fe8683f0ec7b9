from typing import Any

from django import forms

from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability

LIFETIMES = [(7, "7 days"), (30, "30 days"), (90, "90 days"), (365, "1 year"), (730, "2 years")]


class OwnerField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.username} ({obj.role})"


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=100, widget=forms.TextInput({"placeholder": "What will use it"})
    )
    days = forms.TypedChoiceField(label="Expires in", choices=LIFETIMES, coerce=int, initial=365)
    owner = OwnerField(User.objects.filter(is_active=True), label="Acts as", empty_label=None)

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data, initial={"owner": user})
        if not user.can(Capability.ADMINISTER):
            del self.fields["owner"]
