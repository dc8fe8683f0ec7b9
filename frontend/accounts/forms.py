from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.contrib.auth.password_validation import validate_password

from faultspan.accounts.models import Units, User
from faultspan.accounts.roles import Role
from frontend.forms import TimeZoneField

PASSWORD_HINT = "At least 10 characters, and not a common one."
ROLE_SUMMARIES = {
    Role.VIEWER: "sees the map, events and lines",
    Role.CREW: "also works on orders and reports findings",
    Role.DISPATCHER: "also uploads records, sends crews and closes faults",
    Role.ENGINEER: "also locates again, works the inbox and edits lines",
    Role.ADMINISTRATOR: "also manages users and integrations",
}


def role_field() -> forms.ChoiceField:
    choices = [(role, f"{role.title()}: {summary}") for role, summary in ROLE_SUMMARIES.items()]
    return forms.ChoiceField(choices=choices, initial=Role.VIEWER, widget=forms.RadioSelect)


class PreferencesForm(forms.Form):
    units = forms.ChoiceField(label="Distances", choices=Units.choices, initial=Units.KM)
    time_zone = TimeZoneField(help_text="Every time is shown in this zone, and names it.")


class NewAccountForm(BaseUserCreationForm):
    """Checks a name and a password. A service makes the user."""

    class Meta:
        model = User
        fields: tuple[str, ...] = ("username",)
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = PASSWORD_HINT
        self.fields["password2"].label = "Password again"
        self.fields["password2"].help_text = ""


class SetupForm(NewAccountForm):
    units = PreferencesForm.base_fields["units"]
    time_zone = TimeZoneField(widget=forms.Select({"data-browser-zone": True}))


class NewUserForm(NewAccountForm):
    email = forms.EmailField(label="E-mail", required=False)
    role = role_field()
    field_order = ["username", "email", "role"]


class UserForm(forms.Form):
    email = forms.EmailField(label="E-mail", required=False)
    role = role_field()
    is_active = forms.BooleanField(
        label="May log in",
        required=False,
        help_text="Users are never deleted, so that the audit trail keeps their names.",
    )
    password = forms.CharField(
        label="New password",
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Leave it empty to keep the present one.",
    )

    def __init__(self, user: User, data: Any) -> None:
        initial = {"email": user.email, "role": user.role, "is_active": user.is_active}
        super().__init__(data, initial=initial)
        self.user = user

    def clean_password(self) -> str:
        if password := self.cleaned_data["password"]:
            validate_password(password, self.user)
        return str(password)
