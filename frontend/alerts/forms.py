from typing import Any

from django import forms

from faultspan.grid.models import Line
from faultspan.integrations.alerts.channels import apprise_service_name
from faultspan.integrations.alerts.models import Target
from frontend.forms import TimeZoneField


class TargetForm(forms.ModelForm):
    apprise_url = forms.CharField(
        label="Or an Apprise URL",
        max_length=2000,
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="For SMS, chat or a pager, such as ntfys://host/topic. It is never shown again.",
    )
    lines = forms.ModelMultipleChoiceField(
        Line.objects.only("name"),
        label="And these lines",
        required=False,
        widget=forms.SelectMultiple({"size": 6}),
        help_text="Hold Ctrl or ⌘ to pick several. No voltages and no lines means every line.",
    )
    min_kv = forms.FloatField(label="Lines from (kV)", min_value=0, required=False)
    max_kv = forms.FloatField(label="Up to (kV)", min_value=1, required=False)
    time_zone = TimeZoneField()

    class Meta:
        model = Target
        fields = [
            *("name", "email", "crew", "min_kv", "max_kv", "lines"),
            *("on_located", "on_moved", "on_back", "on_health", "units", "time_zone", "is_active"),
        ]
        labels = {
            "crew": "Tell it of",
            "on_located": "When a fault is located, or a line goes out",
            "on_moved": "When its location moves",
            "on_back": "When a line that it heard was out is back",
            "on_health": "When faultspan itself has a problem",
            "is_active": "Switched on",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        crew: Any = self.fields["crew"]
        crew.empty_label, crew.label_from_instance = "Faults", "Orders of {}".format
        if service := self.instance.apprise_service:
            self.fields["apprise_url"].help_text = f"Leave it empty to keep the one for {service}."

    def clean_apprise_url(self) -> str:
        if url := str(self.cleaned_data["apprise_url"]):
            self.instance.apprise_service = apprise_service_name(url)
            self.instance.apprise_url = url
        return url

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        if bool(data["email"]) == bool(data["apprise_url"] or self._keeps_its_url()):
            self.add_error("email", "Give either an e-mail address or an Apprise URL.")
        elif data["email"]:
            self.instance.apprise_url = self.instance.apprise_service = ""
        if data["min_kv"] and data["max_kv"] and data["min_kv"] > data["max_kv"]:
            self.add_error("max_kv", "This is below the lower voltage.")
        if not (data["crew"] or data["on_located"] or data["on_moved"] or data["on_health"]):
            self.add_error("on_moved", "Choose at least one, or switch the target off.")

    def _keeps_its_url(self) -> bool:
        return bool(self.instance.apprise_url) and not self.cleaned_data["email"]
