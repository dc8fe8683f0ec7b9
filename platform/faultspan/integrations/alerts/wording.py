"""The text of alerts. Each stands alone, since it may replace one that never arrived."""

import re
from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

from faultspan.dispatch.models import Order
from faultspan.events.models import Event, Location
from faultspan.events.wording import sentence
from faultspan.integrations.page_urls import crew_order_url, event_url

News = Literal["located", "moved", "dispatched", "cancelled"]

HEADLINES = {
    "located": "Fault",
    "moved": "Location changed",
    "dispatched": "Dispatched",
    "cancelled": "Order cancelled",
}
LINE_STATES = {"out": "The line is out.", "in_service": "The line is back in service."}
NOT_A_CLEARANCE = "A location is not a clearance to work."
#: A name must not reach a chat service as its code for a link or for calling everyone.
CHAT_COMMAND = re.compile(
    r"(?<=<)(?=[!@#]|\w+:)|(?<=@)(?=everyone|here|channel|all|room)|(?<=])(?=\()"
)


@dataclass(frozen=True)
class Story:
    """What an alert tells."""

    news: News
    event: Event
    previous: Location | None = None
    order: Order | None = None
    note: str = ""

    def subject(self) -> str:
        line = self.event.line
        crew = f" ({self.order.crew.name})" if self.order else ""
        return _one_line(f"{HEADLINES[self.news]}: {line.name}, {line.nominal_kv:g} kV{crew}")[:250]

    def body(self, units: str, time_zone: str) -> str:
        occurred = self.event.occurred_at.astimezone(ZoneInfo(time_zone))
        zone = name if (name := occurred.tzname() or "").isalpha() else f"UTC{name}"
        lines = [
            self._assignment(),
            *(() if self.news == "cancelled" else self._place(units)),
            f"It happened at {occurred:%Y-%m-%d %H:%M:%S} {zone}.",
            f"Ticket: {self.event.ticket}" if self.event.ticket else "",
            f"Note: {self.note}" if self.note else "",
            NOT_A_CLEARANCE if self.order else "",
            crew_order_url(self.order.pk) if self.order else event_url(self.event.pk),
        ]
        return "\n".join(_one_line(line) for line in lines if line)

    def _assignment(self) -> str:
        if self.order is None:
            return ""
        if self.news == "cancelled":
            return f"Stand down. Order {self.order.pk} is cancelled."
        return f"{self.order.crew.name} is sent to this fault, by order {self.order.pk}."

    def _place(self, units: str) -> list[str]:
        result = self.event.location.result if self.event.location else {}
        return [
            f"{sentence(result or None, units)}.",
            f"Before: {sentence(self.previous.result, units)}." if self.previous else "",
            LINE_STATES.get(self.event.line_state, ""),
            "Coordinates: {latitude:.5f}, {longitude:.5f}".format(**result)
            if result.get("latitude") is not None
            else "",
        ]


def defused(text: str) -> str:
    """Break chat commands with a zero-width space, which leaves the text looking the same."""
    return CHAT_COMMAND.sub("\u200b", text)


def _one_line(text: str) -> str:
    """A line break in a name would start a new header, or pass for a line of ours."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
