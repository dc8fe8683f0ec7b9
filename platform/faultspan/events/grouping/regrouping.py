"""Deciding which event a record belongs to."""

from datetime import datetime, timedelta

from django.db.models import Min

from faultspan.database import lock
from faultspan.events import clocks
from faultspan.events.locating.locations import locked, save_event
from faultspan.events.models import Event, Location, Record, RecordQuerySet
from faultspan.events.placing.claims import Claim, load_mw

#: Covers free-running clocks and a recloser's dead time.
MAX_GAP = timedelta(seconds=30)
#: A recloser's shots may follow each other for this long, and no longer.
MAX_SEQUENCE = timedelta(seconds=55)
#: A distance is phoned in after the fault, and the caller may misremember when that was.
PHONED_AFTER = timedelta(minutes=30)
PHONED_BEFORE = timedelta(minutes=5)
#: Less than this at both ends says nothing of the flow's direction.
MIN_LOAD_MW = 1.0


def lock_line(line_id: int) -> None:
    """Group one line's records one at a time, or ends that arrive together make two events."""
    lock(f"events of line {line_id}")


def event_for(row: Record, claim: Claim) -> Event:
    """Set the record's times, and return its event, found or new, locked."""
    options = _times(row, claim)
    line = claim.terminal.line
    matches = [(event, times) for times in options if (event := _nearest(line.pk, times[1], row))]
    found, times = matches[0] if matches else (None, options[0])
    row.started_at, row.disturbance_at = times
    row.inception_s, row.load_mw = claim.inception_s, load_mw(claim.samples)
    if found := found or _own(line.pk, row) or _phoned_in(line.pk, row.disturbance_at):
        return locked(found)
    event = Event(line=line, occurred_at=credible_time(row))
    save_event(event, "created")
    return event


def retime(event: Event) -> None:
    """Date a locked event by its earliest record, whatever order they came in."""
    dated = event.records.filter(disturbance_at__gt=clocks.NO_DATE + 24 * clocks.HOUR)
    # After a merge the clocks may be hours apart, and the event's own time stands.
    near = dated.filter(disturbance_at__range=_around(event.occurred_at, MAX_SEQUENCE))
    for records in (near, dated):
        if earliest := records.aggregate(at=Min("disturbance_at"))["at"]:
            event.occurred_at = earliest
            return


def twin_of(row: Record, claim: Claim) -> Record | None:
    """Return a record placed at the claim's terminal that seems to be this one's far end."""
    _, disturbance_at = _times(row, claim)[0]
    near = namesakes(row).filter(
        terminal=claim.terminal,
        state=Record.State.PLACED,
        disturbance_at__range=_around(disturbance_at, MAX_GAP),
    )
    own_mw = load_mw(claim.samples)
    twins = [pk for pk, mw in near.values_list("pk", "load_mw") if flows_oppose(own_mw, mw)]
    return Record.objects.get(pk=twins[0]) if twins else None


def namesakes(row: Record) -> RecordQuerySet:
    same = Record.objects.filter(station=row.station, device=row.device)
    return same.exclude(fingerprint=row.fingerprint)


def flows_oppose(one_mw: float | None, other_mw: float | None) -> bool:
    """Load enters a line at one end and leaves at the other; one device sees it go one way."""
    if one_mw is None or other_mw is None:
        return False
    smaller, larger = sorted([abs(one_mw), abs(other_mw)])
    return one_mw * other_mw < 0 and smaller > max(MIN_LOAD_MW, 0.5 * larger)


def _times(row: Record, claim: Claim) -> list[tuple[datetime, datetime]]:
    """Return each possible start and disturbance, in UTC."""
    into_s = claim.samples.trigger_s if claim.inception_s is None else claim.inception_s
    into = timedelta(seconds=min(max(into_s or 0.0, 0.0), row.duration_s, 86400.0))
    return [(start, start + into) for start in clocks.readings(claim.samples.start, row.created_at)]


def credible_time(row: Record) -> datetime:
    return row.created_at if clocks.is_unset(row.disturbance_at) else row.disturbance_at


def _nearest(line_id: int, at: datetime, row: Record) -> Event | None:
    if clocks.is_unset(at):  # Every such record would seem to be the same event.
        return None
    near = Record.objects.filter(event__line=line_id, disturbance_at__range=_around(at, MAX_GAP))
    others = near.exclude(pk=row.pk).select_related("event")
    others = others.only("disturbance_at", "event__occurred_at")
    for other in sorted(others, key=lambda other: abs(other.disturbance_at - at)):
        event = other.event
        merged_across_clocks = (
            event and abs(other.disturbance_at - event.occurred_at) > MAX_SEQUENCE
        )
        if event and (merged_across_clocks or abs(at - event.occurred_at) <= MAX_SEQUENCE):
            return event
    return None


def _own(line_id: int, row: Record) -> Event | None:
    """A record that is moved to the line's other end takes along an event that it is alone in."""
    event = row.event
    return event if event and event.line_id == line_id and event.records.count() == 1 else None


def _phoned_in(line_id: int, at: datetime) -> Event | None:
    waiting = Event.objects.filter(
        line=line_id,
        records=None,
        closed_at=None,
        location__origin=Location.Origin.MANUAL,
        occurred_at__range=(at - PHONED_BEFORE, at + PHONED_AFTER),
    )
    return min(waiting, key=lambda event: abs(event.occurred_at - at), default=None)


def _around(at: datetime, margin: timedelta) -> tuple[datetime, datetime]:
    return at - margin, at + margin
