"""Form fields that several areas use."""

from typing import Any

from django import forms
from django.db.models import Q

from faultspan.accounts.models import time_zones
from frontend.units import current_units


def _zone_choices() -> list[tuple[str, str]]:
    zones = (zone for zone in time_zones() if zone not in ("UTC", "localtime", "Factory"))
    return [(zone, zone.replace("_", " ")) for zone in ("UTC", *zones)]


class TimeZoneField(forms.ChoiceField):
    """An IANA zone. ``blank`` is the label of an empty choice, which makes it optional."""

    def __init__(self, *, blank: str | None = None, **kwargs: Any) -> None:
        empty = [("", blank)] if blank else []
        super().__init__(choices=lambda: empty + _zone_choices(), required=not blank, **kwargs)


class DistanceField(forms.FloatField):
    """Typed in the user's units, and cleaned to kilometres."""

    def clean(self, value: Any) -> float | None:
        distance = super().clean(value)
        return None if distance is None else current_units().to_km(distance)


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Search",
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": "Search"}),
    )

    def matching(self, *columns: str) -> Q:
        """Return the condition that each word searched for is in one of these columns."""
        self.is_valid()
        condition = Q()
        for word in self.cleaned_data.get("q", "").split():
            condition &= Q(*((f"{column}__icontains", word) for column in columns), _connector=Q.OR)
        return condition
