"""How faults and orders are labelled, alike on the map, in lists and on a crew's phone."""

import re
from datetime import datetime

from django import template
from django.utils import timezone

from faultspan.board.rows import Fault
from faultspan.dispatch.models import Finding, Order, Status
from faultspan.events.models import Event, Location
from faultspan.events.wording import sentence
from faultspan.grid.models import Line
from faultspan.integrations.alerts.receipts import untold
from faultspan.outages.models import State
from frontend.templatetags.ui import badge
from frontend.units import current_units

register = template.Library()

ORDER_LOOKS: dict[str, tuple[str, str]] = {
    Status.ASSIGNED: ("info", "send"),
    Status.EN_ROUTE: ("info", "truck"),
    Status.ON_SITE: ("info", "map-pin"),
    Status.FOUND: ("success", "circle-check"),
    Status.NOTHING_FOUND: ("warning", "help-circle"),
    Status.CLOSED: ("neutral", "check"),
    Status.CANCELLED: ("neutral", "x"),
}
LINE_LOOKS: dict[str, tuple[str, str]] = {
    State.OUT: ("Line out", "danger"),
    State.IN_SERVICE: ("In service", "success"),
    State.UNKNOWN: ("State unknown", "neutral"),
}


@register.simple_tag
def order_badge(order: Order) -> str:
    return badge(order.get_status_display(), *ORDER_LOOKS[order.status])


@register.simple_tag
def line_badge(event: Event) -> str:
    return line_state_badge(event.line)


@register.simple_tag
def line_state_badge(line: Line) -> str:
    return badge(*LINE_LOOKS[line.state.value])


@register.filter
def is_untold(order: Order) -> bool:
    return order.status == Status.ASSIGNED and untold(Order.objects.filter(pk=order.pk)).exists()


@register.filter
def dialled(phone: str) -> str:
    """Return the number without an extension or a remark, and without a national "(0)"."""
    number = re.search(r"\+?\d[\d ()./-]*", phone.replace("(0)", ""))
    return re.sub(r"[^\d+]", "", number[0]) if number else ""


@register.filter
def step_name(status: str) -> str:
    return Status(status).label


@register.filter
def elapsed(since: datetime, until: datetime | None = None) -> str:
    seconds = max(((until or timezone.now()) - since).total_seconds(), 0)
    hours, minutes = divmod(int(seconds // 60), 60)
    if hours >= 48:
        return f"{hours // 24} days"
    if until and seconds < 60:
        return f"{seconds:.1f} s"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


@register.filter
def in_brief(fault: Fault) -> str:
    if fault.distance_km is not None:
        return f"{fault.fault_type} {current_units().format(fault.distance_km)}".strip()
    return {"pending": "Locating…", "not_on_line": "Not on the line"}.get(
        fault.status, "No location"
    )


@register.filter
def as_shown(faults: list[Fault]) -> str:
    return " ".join(f"{fault.id}:{fault.location_id or ''}" for fault in faults)


@register.filter
def news_name(fault: Fault) -> str:
    return "Moved" if fault.has_moved else "New"


@register.filter
def in_words(location: Location | None) -> str:
    return sentence(location.result if location else None, current_units().label)


@register.filter
def found_at(finding: Finding) -> str:
    if finding.structure:
        return finding.place
    return f"{current_units().format(finding.section_km)} along {finding.section}"


@register.filter
def chance(probability: float) -> str:
    """Rounding never makes a tower certain, nor rules it out."""
    return "<1 %" if probability < 0.005 else f"{min(probability * 100, 99):.0f} %"


@register.filter
def degrees(point: tuple[float, float]) -> str:
    return "{:.5f},{:.5f}".format(*point)
