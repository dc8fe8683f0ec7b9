"""What each recorder has sent, and so how long a silence of it is usual."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise

from django.db.models import DateField, Max
from django.db.models.functions import Cast

from faultspan.events.models import Record
from faultspan.grid.models import Terminal
from faultspan.health.models import Expectation

#: Most recorders speak only of faults. One that has sent on this many days has a habit.
HABIT_DAYS = 8
#: A habit is judged on this many of its latest days.
RECENT_DAYS = 30
#: Were it sending at random, one gap in 120 would pass this many times the longest of seven.
LONGEST_GAPS = 3


@dataclass(frozen=True)
class Sender:
    terminal: Terminal
    device: str
    last_at: datetime | None
    #: The longest silence that its history makes usual.
    usual: timedelta | None
    expectation: Expectation | None

    @property
    def name(self) -> str:
        return f"{self.terminal.name} {self.device}".strip()

    @property
    def allowed(self) -> timedelta | None:
        if self.expectation is None:
            return self.usual
        return timedelta(hours=self.expectation.hours) or None

    @property
    def silent_since(self) -> datetime | None:
        return self.last_at or (self.expectation.set_at if self.expectation else None)


def senders() -> list[Sender]:
    """Return every recorder that has sent a record or is expected to, on lines in use."""
    arrivals: dict[tuple[int, str], dict[date, datetime]] = defaultdict(dict)
    placed = Record.objects.exclude(terminal=None).order_by()
    by_day = placed.values_list("terminal", "device", Cast("created_at", DateField()))
    for terminal_id, device, day, last_at in by_day.annotate(Max("created_at")):
        arrivals[terminal_id, device][day] = last_at
    expected = {(row.terminal_id, row.device): row for row in Expectation.objects.all()}
    in_use = Terminal.objects.filter(line__deleted_at=None).select_related("line")
    terminals = in_use.only("name", "line__name").in_bulk()
    return [
        _sender(terminals[key[0]], key[1], arrivals[key], expected.get(key))
        for key in sorted({*arrivals, *expected})
        if key[0] in terminals
    ]


def _sender(
    terminal: Terminal, device: str, days: dict[date, datetime], expectation: Expectation | None
) -> Sender:
    recent = sorted(days)[-RECENT_DAYS:]
    usual = None
    if len(recent) >= HABIT_DAYS:
        usual = LONGEST_GAPS * max(later - earlier for earlier, later in pairwise(recent))
    return Sender(terminal, device, max(days.values(), default=None), usual, expectation)
