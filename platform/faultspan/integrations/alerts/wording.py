"""The text of alerts. Each stands alone, since it may replace one that never arrived."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Literal
from zoneinfo import ZoneInfo

from faultspan.dispatch.models import Order
from faultspan.events.models import Event, Location
from faultspan.events.wording import sentence
from faultspan.grid.models import Line
from faultspan.integrations.page_urls import crew_order_url, event_url, line_on_board_url
from faultspan.outages.models import LineState, Source
from faultspan.outages.wording import what_would_help

News = Literal["located", "placed", "moved", "danger", "out", "back", "dispatched", "cancelled"]

HEADLINES = {
    "located": "Fault",
    "placed": "Location found",
    "moved": "Location changed",
    "danger": "Danger",
    "out": "Line out",
    "back": "Line back",
    "dispatched": "Dispatched",
    "cancelled": "Order cancelled",
}
LINE_STATES = {
    "out": "The line is out.",
    "in_service": "The line is back in service.",
    "unknown": "It is not known whether the line is in service.",
}
CONDUCTOR_DOWN = "DANGER: a conductor may be down. Treat it as live, and keep people away."
NOT_A_CLEARANCE = "A location is not a clearance to work."
#: A name must not reach a chat service as its code for a link or for calling everyone.
CHAT_COMMAND = re.compile(
    r"(?<=<)(?=[!@#]|\w+:)|(?<=@)(?=everyone|here|channel|all|room)|(?<=])(?=\()"
)


@dataclass(frozen=True)
class Story:
    """What an alert tells: of a line, and nearly always of a fault on it."""

    news: News
    line: Line
    event: Event | None = None
    previous: Location | None = None
    order: Order | None = None
    note: str = ""

    @cached_property
    def state(self) -> LineState:
        return LineState.objects.select_related("observation").get(line=self.line)

    @property
    def result(self) -> dict[str, Any]:
        return self.event.location.result if self.event and self.event.location else {}

    def subject(self) -> str:
        crew = f" ({self.order.crew.name})" if self.order else ""
        danger = "; conductor may be down" if self._warns_of_conductor() else ""
        line = _one_line(f"{self.line.name}, {self.line.nominal_kv:g} kV{crew}")
        return f"{HEADLINES[self.news]}: {line}"[: 250 - len(danger)] + danger

    def body(self, units: str, time_zone: str) -> str:
        event = self.event
        lines = [
            CONDUCTOR_DOWN if self._warns_of_conductor() else "",
            self._assignment(),
            *(() if self.news == "cancelled" else self._place(units)),
            f"It happened at {_time(event.occurred_at, time_zone)}." if event else "",
            self._report(time_zone) if self.news in ("out", "back") else "",
            f"Ticket: {event.ticket}" if event and event.ticket else "",
            f"Note: {self.note}" if self.note else "",
            NOT_A_CLEARANCE if self.order else "",
            self._url(),
        ]
        return "\n".join(_one_line(line) for line in lines if line)

    def _warns_of_conductor(self) -> bool:
        return bool(self.result.get("conductor_down")) and self.news != "cancelled"

    def _assignment(self) -> str:
        if self.order is None:
            return ""
        if self.news == "cancelled":
            return f"Stand down. Order {self.order.pk} is cancelled."
        return f"{self.order.crew.name} is sent to this fault, by order {self.order.pk}."

    def _place(self, units: str) -> list[str]:
        result = self.result
        return [
            f"{sentence(result or None, units)}." if self.event else "",
            f"Before: {sentence(self.previous.result, units)}." if self.previous else "",
            LINE_STATES[self.state.value],
            "Coordinates: {latitude:.5f}, {longitude:.5f}".format(**result)
            if result.get("latitude") is not None
            else "",
            what_would_help(self.line, self.event) if self.news in ("out", "danger") else "",
        ]

    def _report(self, time_zone: str) -> str:
        """Say who saw the line so, unless the fault's own records did."""
        seen = self.state.observation
        if seen is None or (self.event and seen.source == Source.RECORD):
            return ""
        who = "A record shows it" if seen.source == Source.RECORD else "Reported"
        by = f" by {seen.actor}" if seen.actor else ""
        note = f": {seen.note}" if seen.note else "."
        return f"{who}{by} as of {_time(seen.observed_at, time_zone)}{note}"

    def _url(self) -> str:
        if self.order:
            return crew_order_url(self.order.pk)
        return event_url(self.event.pk) if self.event else line_on_board_url(self.line.pk)


def restated(body: str, state: str) -> str:
    """Return an alert's text with what it says of the line's state brought up to date."""
    stale = LINE_STATES.values()
    return "\n".join(LINE_STATES[state] if line in stale else line for line in body.split("\n"))


def defused(text: str) -> str:
    """Break chat commands with a zero-width space, which leaves the text looking the same."""
    return CHAT_COMMAND.sub("\u200b", text)


def _time(moment: datetime, time_zone: str) -> str:
    local = moment.astimezone(ZoneInfo(time_zone))
    zone = name if (name := local.tzname() or "").isalpha() else f"UTC{name}"
    return f"{local:%Y-%m-%d %H:%M:%S} {zone}"


def _one_line(text: str) -> str:
    """A line break in a name would start a new header, or pass for a line of ours."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
