"""The board's rows, in order of need, from a fixed number of queries."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.dispatch.models import Order, Status
from faultspan.dispatch.queries import open_faults
from faultspan.events.models import Event
from faultspan.grid.models import Line
from faultspan.integrations.alerts.receipts import untold
from faultspan.outages.models import State

TRIPS_WITHIN = timedelta(hours=1)


class Fault(NamedTuple):
    id: int
    line_id: int
    occurred_at: datetime
    status: str
    fault_type: str
    ticket: str
    location_id: int | None
    from_terminal: str | None
    distances_km: dict[str, float] | None
    latitude: float | None
    longitude: float | None
    conductor_down: bool | None
    #: Null until someone has acknowledged it.
    seen_by: str | None
    has_moved: bool | None

    @property
    def is_new(self) -> bool:
        return self.seen_by is None or bool(self.has_moved)

    @property
    def distance_km(self) -> float | None:
        return (self.distances_km or {}).get(self.from_terminal or "")


FAULT_COLUMNS = (
    *("pk", "line", "occurred_at", "status", "fault_type", "ticket", "location"),
    *(f"location__result__{key}" for key in Fault._fields[7:12]),
    *("acknowledgement__actor", "acknowledgement__outdated"),
)


class Sent(NamedTuple):
    """A crew on one of a line's faults."""

    crew: str
    event_id: int
    status: str
    #: No alert has reached it, or it has yet to confirm a move.
    must_be_called: bool


@dataclass
class Row:
    line_id: int
    name: str
    nominal_kv: float
    state: str
    outage_id: int | None
    out_since: datetime | None
    #: The event that took the line out.
    cause_id: int | None
    trips: int = 0
    #: The open ones: a conductor down, the cause of the outage, then the newest.
    faults: list[Fault] = field(default_factory=list)
    crews: list[Sent] = field(default_factory=list)

    @property
    def is_out(self) -> bool:
        return self.state == State.OUT

    @property
    def new_faults(self) -> list[Fault]:
        return [fault for fault in self.faults if fault.is_new]

    @property
    def conductor_down(self) -> bool:
        return any(fault.conductor_down for fault in self.faults)

    @property
    def foremost_id(self) -> int | None:
        """The fault to send a crew to. An earlier one does not explain why the line is out."""
        if self.is_out and not self.conductor_down:
            return self.cause_id
        return self.faults[0].id if self.faults else None

    @property
    def needs_crew(self) -> bool:
        """A crew at an earlier fault is in the wrong place, and one that found nothing is done."""
        attended = {sent.event_id for sent in self.crews if sent.status != Status.NOTHING_FOUND}
        if any(fault.conductor_down and fault.id not in attended for fault in self.faults):
            return True
        return self.is_out and (self.cause_id not in attended if self.cause_id else not attended)


def rows(reader: User) -> list[Row]:
    """Return each line that is out or has an open fault."""
    faults = list(map(Fault._make, open_faults().values_list(*FAULT_COLUMNS)))
    found = {row.line_id: row for row in _lines({fault.line_id for fault in faults})}
    faults.sort(key=lambda f: (not f.conductor_down, f.id != found[f.line_id].cause_id))
    for fault in faults:
        found[fault.line_id].faults.append(fault)
    for line_id, sent in _crews(reader):
        if line_id in found:
            found[line_id].crews.append(sent)
    for line_id, count in _trips():
        if line_id in found:
            found[line_id].trips = count
    return sorted(found.values(), key=_need)


def _need(row: Row) -> tuple[object, ...]:
    """Acknowledging changes no place in the order, so that a row stays where it was seen."""
    latest = max((fault.occurred_at.timestamp() for fault in row.faults), default=0)
    since = row.out_since.timestamp() if row.out_since else -latest
    kv = row.nominal_kv if row.is_out else 0
    return not row.needs_crew, not row.conductor_down, not row.is_out, -kv, since, row.line_id


def _lines(with_faults: set[int]) -> Iterator[Row]:
    is_out = Q(state__value=State.OUT, deleted_at=None)
    columns = ("state__value", "state__outage", "state__outage__began_at", "state__outage__event")
    lines = Line.with_deleted.filter(is_out | Q(pk__in=with_faults))
    return (Row(*values) for values in lines.values_list("pk", "name", "nominal_kv", *columns))


def _crews(reader: User) -> Iterator[tuple[int, Sent]]:
    orders = Order.objects.open().visible_to(reader).order_by("pk")
    not_told = set(untold(orders).values_list("pk", flat=True))
    columns = ("pk", "event__line", "moved_at", "crew__name", "event", "status")
    for pk, line_id, moved_at, crew, event_id, status in orders.values_list(*columns):
        yield line_id, Sent(crew, event_id, status, pk in not_told or moved_at is not None)


def _trips() -> QuerySet[Event, tuple[int, int]]:
    recent = Event.objects.live().filter(occurred_at__gte=timezone.now() - TRIPS_WITHIN)
    on_the_line = recent.exclude(status=Event.Status.NOT_ON_LINE)
    return on_the_line.order_by().values_list("line").annotate(count=Count("pk"))
