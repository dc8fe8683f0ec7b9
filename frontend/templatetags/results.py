"""Events and their results, in words."""

from collections.abc import Mapping, Sequence
from math import ceil, floor
from typing import Any

from django import template

from faultspan.events import wording
from faultspan.events.models import Event
from frontend.templatetags.ui import badge
from frontend.units import MISSING, current_units
from locators.result import EVIDENCE_NAMES, EvidenceKind

register = template.Library()
register.filter(wording.fault_name)
register.filter(wording.lightning)

STATUS_BADGES = {
    "pending": ("Locating", "info", "clock"),
    "located": ("Located", "success", "map-pin"),
    "not_on_line": ("Not on this line", "neutral", "circle-off"),
    "undetermined": ("Undetermined", "warning", "help-circle"),
}


@register.filter
def sentence(result: Mapping[str, Any] | None) -> str:
    return wording.sentence(result or None, current_units().label)


@register.filter
def place(result: Mapping[str, Any] | None) -> str:
    """Return "41.3 km from Alder", if located."""
    if not result or result["status"] != Event.Status.LOCATED:
        return ""
    terminal = result["from_terminal"]
    return f"{current_units().format(result['distances_km'][terminal])} from {terminal}"


@register.filter
def stretch(interval_km: Sequence[float], digits: int = 1) -> str:
    """Round outwards, as the sentence does, so that nothing is left unsearched."""
    units, scale = current_units(), 10**digits
    low, high = (round(units.from_km(km) * scale, 6) for km in interval_km)
    return f"{floor(low) / scale:.{digits}f} to {ceil(high) / scale:.{digits}f} {units.label}"


@register.filter
def evidence_name(kind: EvidenceKind) -> str:
    return EVIDENCE_NAMES[kind].capitalize()


@register.filter
def milliseconds(seconds: float | None) -> str:
    return MISSING if seconds is None else f"{seconds * 1000:z.0f} ms"


@register.filter
def percent(share: float) -> str:
    return "under 1 %" if 0 < share < 0.005 else f"{share * 100:.0f} %"


@register.simple_tag
def status_badge(status: str) -> str:
    return badge(*STATUS_BADGES[status])


@register.simple_tag
def state_badge(event: Event) -> str:
    if event.closed_at:
        return badge("Closed", "neutral", "check")
    if event.line.state.value == "out":
        return badge("Line out", "danger")
    if event.line.state.value == "in_service":
        return badge("In service", "success")
    return ""
