"""The three ways in which a line's state is observed, and the one way in which it is settled."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from math import ceil
from typing import Protocol

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock, storable
from faultspan.errors import Conflict, Refused
from faultspan.events.changes import record_change, record_changes
from faultspan.events.models import Event
from faultspan.grid.models import Line
from faultspan.outages import history, signals
from faultspan.outages.models import NOTE_LENGTH, LineState, Observation, Outage, Source, State
from faultspan.prepared import prepared

#: A free-running clock may be this far ahead of ours. Any more is a wrong date or time zone.
CLOCK_SLACK = timedelta(minutes=2)
ZONE_STEP = timedelta(minutes=15)
TICK = timedelta(microseconds=1)
#: Of a line's open events, this many of the newest go in the feed when its state changes.
EVENTS_IN_FEED = 10


class Recorded(Protocol):
    """What a record showed as it ended."""

    @property
    def record_id(self) -> int: ...
    @property
    def event_id(self) -> int: ...
    @property
    def state(self) -> str: ...
    @property
    def observed_at(self) -> datetime: ...
    @property
    def received_at(self) -> datetime: ...
    @property
    def historical(self) -> bool: ...


@transaction.atomic(savepoint=False)
def take_records(line: Line, shown: Collection[Recorded], withdrawn: Collection[int] = ()) -> None:
    """Replace what these records were taken to show, and forget those that left the line."""
    lock_state(line.pk)
    ids = {each.record_id for each in shown}
    new = [_from_record(line, each) for each in shown]
    _replace(line.pk, _shown_by(line.pk, {*ids, *withdrawn}), new)


@prepared
def _shown_by(line_id: int, record_ids: set[int]) -> QuerySet[Observation]:
    return Observation.objects.filter(line=line_id, record__id__in=record_ids)


def _from_record(line: Line, shown: Recorded) -> Observation:
    observed_at = shown.observed_at
    # A time in the future would outrank all that is seen until then.
    if (ahead := observed_at - shown.received_at - CLOCK_SLACK) > timedelta(0):
        observed_at -= ceil(ahead / ZONE_STEP) * ZONE_STEP
    if shown.state == State.OUT:  # If two ends disagree at one instant, the line is out.
        observed_at += TICK
    return Observation(
        line=line,
        state=shown.state,
        observed_at=observed_at,
        source=Source.RECORD,
        record_id=shown.record_id,
        event_id=shown.event_id,
        historical=shown.historical,
    )


def _replace(line_id: int, earlier: list[Observation], new: list[Observation]) -> None:
    old = {_facts(seen): seen for seen in earlier}
    added = [seen for seen in new if old.pop(_facts(seen), None) is None]
    if times := [seen.observed_at for seen in (*added, *old.values())]:
        (before,) = _stored_state(line_id)
        if old:
            Observation.objects.filter(pk__in=[seen.pk for seen in old.values()]).delete()
        Observation.objects.bulk_create(added)
        _settle(before, times)


def _facts(seen: Observation) -> tuple[object, ...]:
    return seen.record_id, seen.event_id, seen.state, seen.observed_at, seen.historical


@transaction.atomic
def report(
    line: Line,
    state: str,
    *,
    by: User | None,
    source: str = Source.DISPATCHER,
    observed_at: datetime | None = None,
    event: Event | None = None,
    note: str = "",
) -> None:
    """Take a person's or another system's word. With no time it is of now, and so it stands."""
    if state not in State.values:
        raise Refused(f"A line's state is one of {', '.join(State.values)}.")
    lock_state(line.pk)
    before = LineState.objects.select_related("observation").get(pk=line.pk)
    now = timezone.now()
    if observed_at is None:
        observed_at = max(now, before.observation.observed_at) if before.observation else now
    elif observed_at > now + CLOCK_SLACK:
        raise Refused("That time is in the future. Check the sender's clock and time zone.")
    elif line.observations.filter(source=source, state=state, observed_at=observed_at).exists():
        return
    line.observations.create(
        state=state,
        observed_at=observed_at,
        source=source,
        event=event,
        actor=by.get_username() if by else "",
        note=storable(note, NOTE_LENGTH),
    )
    if source == Source.DISPATCHER or (by and state != before.value):  # SCADA repeats itself.
        action = "event.line_state_set" if event else "line.state_reported"
        audit.record(by, action, event or line, state=state, observed_at=observed_at)
    _settle(before, [observed_at])


def report_on(event: Event, state: str, by: User | None) -> None:
    """Take a person's word on the line of the event that they are looking at."""
    if event.merged_into_id:
        raise Conflict(f"This event has been merged into event {event.merged_into_id}.")
    report(event.line, state, by=by, event=event)


def make_live(event: Event) -> None:
    """Let what a historical event's records showed count as news."""
    lock_state(event.line_id)
    observations = Observation.objects.filter(event=event, historical=True)
    if times := list(observations.values_list("observed_at", flat=True)):
        observations.update(historical=False)
        _settle(_stored_state(event.line_id)[0], times)


def attribute(event: Event) -> None:
    """Name a fault that was entered by hand as the cause of an outage that has none."""
    lock_state(event.line_id)
    state = LineState.objects.select_related("outage").get(pk=event.line_id)
    if state.outage and state.outage.event_id is None:
        Observation.objects.filter(pk=state.observation_id or 0).update(event=event)
        Outage.objects.filter(pk=state.outage.pk).update(event=event)


def follow_merge(kept: Event, merged: Event) -> None:
    lock_state(kept.line_id)
    for model in (Observation, Outage):
        model.objects.filter(event=merged).update(event=kept)


def lock_state(line_id: int) -> None:
    """Keep the line's state as it is until the transaction ends. Take every other lock first."""
    lock(f"state of line {line_id}")


def _settle(before: LineState, changed_times: Iterable[datetime]) -> None:
    """Derive the line's outages and its state again, and tell the other apps of any change."""
    times = sorted(changed_times)
    history.rebuild(before.pk, times[0], times[-1])
    state = _derive(before.pk)
    is_news = (state.value, state.outage_id) != (before.value, before.outage_id)
    state.changed_at = timezone.now() if is_news else before.changed_at
    state.save(force_update=True)
    if is_news:
        record_change("line_state", state.pk, state.value)
        events = Event.objects.open().filter(line=state.pk).values_list("pk", flat=True)
        record_changes("event", events[:EVENTS_IN_FEED])
        signals.state_changed.send(LineState, state=state, before=before.value)


def _derive(line_id: int) -> LineState:
    state = LineState(line_id=line_id)
    for last in _last_observation(line_id):
        state.observation, state.value, state.last_seen = last, last.state, last.state
    if state.is_out:
        outage = _last_outage(line_id)[0]
        if outage.historical:
            state.value = State.UNKNOWN
        else:
            state.outage = outage
    return state


@prepared
def _stored_state(line_id: int) -> QuerySet[LineState]:
    return LineState.objects.filter(pk=line_id)


@prepared
def _last_observation(line_id: int) -> QuerySet[Observation]:
    return Observation.objects.filter(line=line_id).reverse()[:1]


@prepared
def _last_outage(line_id: int) -> QuerySet[Outage]:
    return Outage.objects.filter(line=line_id)[:1]
