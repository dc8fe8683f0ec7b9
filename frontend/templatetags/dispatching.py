"""How faults and orders are labelled, alike on the map, in lists and on a crew's phone."""

from django import template

from faultspan.dispatch.models import Finding, Order, Status
from faultspan.events.models import Event, Location
from faultspan.events.wording import sentence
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
    return badge(*LINE_LOOKS[event.line.state.value])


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
