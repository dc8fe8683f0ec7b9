"""Bringing a line's stored events into step with what its records show.

It all happens in the caller's transaction, so a worker that dies half way leaves no trace.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from django.db.models import QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock
from faultspan.events import clocks, signals
from faultspan.events.files import save_record
from faultspan.events.grouping import absorbing
from faultspan.events.grouping.neighbourhood import neighbourhood
from faultspan.events.grouping.observations import Observation, observations_of
from faultspan.events.grouping.phoned_in import phoned_in
from faultspan.events.grouping.suggestions import offer
from faultspan.events.locating.locations import locked, request_location, save_event
from faultspan.events.models import Event, Record
from faultspan.events.sightings import sighting_of
from faultspan.grid.models import Line
from faultspan.prepared import prepared
from locators.grouping import Group, group

#: A smaller change in an event's time is not worth an entry in the feed.
SAME_TIME = timedelta(milliseconds=1)


def lock_line(line_id: int) -> None:
    """Group one line's records one at a time, or ends that arrive together make two events."""
    lock(f"events of line {line_id}")


def regroup(line: Line, seeds: Collection[Record], reason: str, user: User | None = None) -> None:
    """Give the seeds their events, mend the events around them, and ask for new locations.

    The line must be locked. A seed has its terminal and times, and no event unless on this line.
    With no ``reason``, only events whose records change are located again.
    """
    near = neighbourhood(line, seeds)
    sightings = {row.pk: sighting_of(row, line) for row in near.rows}
    rows = {sightings[row.pk].key: row for row in near.rows}
    found = group(line.to_physics(), sightings.values())
    plans = [_Plan(each, [rows[s.key] for s in each.sightings]) for each in found.groups]
    changing = _changing(plans, near.open_to_change, seeds)
    event_ids = {event_id for plan in changing for event_id in plan.event_ids}
    events = {event.pk: event for event in _held(event_ids)}
    for event in events.values():
        keeper = _plan_that_keeps(event, changing)
        keeper.heirs.append(event)
        keeper.is_left_by_some |= sum(event.pk in plan.event_ids for plan in changing) > 1

    observations: list[Observation] = []
    for plan in changing:
        own_seeds = [row for row in plan.rows if row in seeds]
        if changed := _carry_out(line, plan, events, own_seeds, reason, user):
            observations += observations_of(plan.group, changed, rows)
    ids = {plan.group: plan.rows[0].event_id or 0 for plan in plans}
    offer([(ids[one], ids[other]) for one, other in found.lookalikes], among=ids.values())
    if withdrawn := [row.pk for plan in changing if plan.changed for row in plan.rows]:
        signals.line_observed.send(Line, line=line, observations=observations, withdrawn=withdrawn)


def release(row: Record, event: Event, reason: str, user: User | None) -> None:
    """Mend an event after its record has been saved elsewhere. Its line must be locked."""
    event = locked(event)
    staying = list(event.records.select_related("event", "terminal"))
    if staying:
        regroup(event.line, staying, reason, user)
    signals.line_observed.send(Line, line=event.line, observations=[], withdrawn=[row.pk])
    if not staying:
        absorbing.withdraw(event, reason, user)


@dataclass
class _Plan:
    """A group, and what is stored of it."""

    group: Group
    rows: list[Record]
    #: The events whose own fault it holds. One lives on, and the rest are merged into it.
    heirs: list[Event] = field(default_factory=list)
    #: Some records of its event now belong to another.
    is_left_by_some: bool = False
    changed: bool = False

    def __post_init__(self) -> None:
        self.was_in = {row.pk: row.event_id for row in self.rows}
        self.event_ids = {event_id for event_id in self.was_in.values() if event_id}
        self.at = datetime.fromtimestamp(self.group.at_s, UTC)

    @property
    def is_history(self) -> bool:
        return clocks.is_history(self.at, min(row.created_at for row in self.rows))

    def rows_showing(self, *kinds: str) -> list[Record]:
        both = zip(self.rows, self.group.sightings, strict=True)
        return [row for row, sighting in both if sighting.signature.shows in kinds]


def _changing(plans: list[_Plan], event_ids: set[int], seeds: Collection[Record]) -> list[_Plan]:
    """Return the plans of these events and records, and all that share an event with those."""
    chosen = [p for p in plans if p.event_ids & event_ids or any(row in seeds for row in p.rows)]
    wider = event_ids.union(*(plan.event_ids for plan in chosen))
    return chosen if wider == event_ids else _changing(plans, wider, seeds)


@prepared
def _held(event_ids: set[int]) -> QuerySet[Event]:
    return Event.objects.select_for_update(no_key=True).filter(pk__in=event_ids).order_by("id")


def _plan_that_keeps(event: Event, plans: list[_Plan]) -> _Plan:
    """An event stays with its fault: that of the first record in it that showed one."""
    own = [
        ((not row.pinned, row not in plan.rows_showing("fault"), row.pk), plan)
        for plan in plans
        for row in plan.rows
        if plan.was_in[row.pk] == event.pk
    ]
    return min(own, key=lambda ranked: ranked[0])[1]


def _carry_out(
    line: Line,
    plan: _Plan,
    events: dict[int, Event],
    seeds: list[Record],
    reason: str,
    user: User | None,
) -> Event | None:
    """Return the plan's event, unless nothing about it has changed."""
    event, *merged = _by_standing(plan) or [_begin(line, plan, events)]
    joining = [row for row in plan.rows if row.event_id != event.pk]
    lost_some = plan.is_left_by_some
    plan.changed = bool(joining or lost_some or (seeds and reason) or _has_slipped(event, plan))
    if not plan.changed:
        return None
    reopens = event.closed_at is not None and _is_fresh_trouble(event, plan, joining)
    for row in dict.fromkeys([*seeds, *joining]):
        row.event = event
        save_record(row)
    reasons = [reason] if seeds and reason else []
    for other in merged:
        reasons.append(f"Merged with event {other.pk}, whose records show the same fault")
        absorbing.absorb(event, other, reasons[-1], None)
    if not reasons and (joining or lost_some):
        reasons.append("Records regrouped")
    event.occurred_at = plan.at
    wakes = event.historical and not plan.is_history
    event.historical &= plan.is_history
    event.closed_at = None if reopens else event.closed_at
    if reasons:
        request_location(event, "; ".join(reasons), user)
    else:
        save_event(event)
    _tell(event, reopened=reopens, made_live=wakes)
    return event


def _by_standing(plan: _Plan) -> list[Event]:
    """What a person has arranged comes first, then what a crew was sent to, then what was told."""
    if len(plan.heirs) < 2:
        return plan.heirs
    pinned = {plan.was_in[row.pk] for row in plan.rows if row.pinned}
    return sorted(
        plan.heirs,
        key=lambda event: (
            event.pk not in pinned,
            not event.orders.exists(),
            not event.locations.filter(result__status=Event.Status.LOCATED).exists(),
            event.pk,
        ),
    )


def _begin(line: Line, plan: _Plan, events: dict[int, Event]) -> Event:
    if waiting := phoned_in(line, plan.group, plan.at):
        return locked(waiting)
    event = Event(line=line, occurred_at=plan.at, historical=plan.is_history)
    save_event(event, "created")
    for event_id in sorted(plan.event_ids):
        audit.record(None, "event.split", events[event_id], new_event=event.pk)
        signals.event_split.send(Event, event=events[event_id], new=event, user=None)
    return event


def _has_slipped(event: Event, plan: _Plan) -> bool:
    """A later pair of records may have shown how far out this event's only clock is."""
    is_settled = all(row.pinned for row in plan.rows)
    return not is_settled and abs(event.occurred_at - plan.at) > SAME_TIME


def _is_fresh_trouble(event: Event, plan: _Plan, joining: list[Record]) -> bool:
    """Whether a closed event has gained a fault that whoever closed it cannot have known of."""
    if not set(joining) & set(plan.rows_showing("fault")):
        return False
    had_none = set(plan.rows_showing("fault", "unread")) <= set(joining)
    closed_s = event.closed_at.timestamp() if event.closed_at else 0.0
    timed = zip(plan.group.shots, plan.group.times_s, strict=True)
    retests_s = [at_s for shot, at_s in timed if shot.shows == "fault"][1:]
    return had_none or max(retests_s, default=0.0) > closed_s


def _tell(event: Event, *, reopened: bool, made_live: bool) -> None:
    if reopened:
        save_event(event, "reopened")
        audit.record(None, "event.reopened", event)
        signals.event_reopened.send(Event, event=event, user=None)
    if made_live:
        signals.event_made_live.send(Event, event=event, user=None)
