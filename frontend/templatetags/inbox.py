"""What waits in the inbox, in words."""

from django import template

from faultspan.events.models import Record, StoredFile
from frontend.inbox.files import may_hold_lines, short_name
from frontend.templatetags.ui import badge

register = template.Library()
register.filter(may_hold_lines)
register.filter(short_name)

LOOKS = {
    "unreadable": ("danger", ""),
    "waiting": ("warning", "clock"),
    "unmatched": ("warning", "help-circle"),
    "unmapped": ("warning", "wave-sine"),
}


@register.filter
def first_channel(circuit: str) -> str:
    """One of a circuit's currents is enough to tell it from the recorder's others."""
    return circuit.partition(", ")[0]


@register.simple_tag
def inbox_badge(item: StoredFile | Record) -> str:
    return badge(item.get_state_display(), *LOOKS.get(item.state, ("neutral", "")))
