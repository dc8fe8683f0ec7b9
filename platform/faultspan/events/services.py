"""What people do to an event."""

from collections.abc import Collection, Mapping
from datetime import datetime
from math import isfinite

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import storable
from faultspan.errors import Refused
from faultspan.events import signals
from faultspan.events.locating.locations import add_location, locked, request_location, save_event
from faultspan.events.locating.relay_distance import result_for
from faultspan.events.models import Event, Location, Record
from faultspan.grid.models import Line
from locators.record import is_wave_rate

MAX_TICKET_LENGTH = 100


@transaction.atomic
def relocate(
    event: Event,
    user: User | None,
    *,
    windows: Mapping[int, tuple[float, float] | None] | None = None,
    left_out: Collection[int] | None = None,
    picks: Mapping[int, float | None] | None = None,
) -> None:
    """Queue a new location. The choices are by record id, and stay for later runs.

    A window, and a wave's picked arrival, are in seconds from the record's first sample. None lets
    faultspan choose again.
    """
    row = locked(event)
    records = {record.pk: record for record in row.records.all()}
    windows, picks = windows or {}, picks or {}
    if not {*windows, *picks, *(left_out or ())} <= records.keys():
        raise Refused("One of those records is no longer part of this event.")
    for pk, record in records.items():
        if pk in windows:
            _set_window(record, windows[pk])
        if pk in picks:
            _set_pick(record, picks[pk])
        if left_out is not None:
            record.left_out = pk in left_out
        record.save(update_fields=["window_from_s", "window_to_s", "pick_s", "left_out"])
    if all(record.left_out for record in records.values()):
        raise Refused("There is no record to locate with.")
    request_location(row, _describe(records.values()), user)
    chosen, moved = ({str(pk): value for pk, value in each.items()} for each in (windows, picks))
    dropped = sorted(left_out or ())
    audit.record(user, "event.relocated", row, windows=chosen, picks=moved, left_out=dropped)
    event.locating = True


def _set_window(record: Record, window: tuple[float, float] | None) -> None:
    if window and not (0 <= window[0] < min(window[1], record.duration_s) and isfinite(window[1])):
        raise Refused(
            f"The window of {record.name} must start before it ends, and within the record's "
            f"{record.duration_s * 1000:.0f} ms."
        )
    record.window_from_s, record.window_to_s = window or (None, None)


def _set_pick(record: Record, pick_s: float | None) -> None:
    if pick_s is not None and not is_wave_rate(record.samples, record.duration_s):
        raise Refused(f"{record.name} is not a travelling-wave record.")
    if pick_s is not None and not 0 <= pick_s <= record.duration_s:
        raise Refused(
            f"The arrival must be within {record.name}, which lasts "
            f"{record.duration_s * 1e6:,.0f} µs."
        )
    record.pick_s = pick_s


def _describe(records: Collection[Record]) -> str:
    parts = [f"without {record.name}" for record in records if record.left_out]
    if any(record.window_s and not record.left_out for record in records):
        parts.insert(0, "with a chosen window")
    if any(record.pick_s is not None and not record.left_out for record in records):
        parts.insert(0, "with a moved pick")
    return ", ".join(["Located again", *parts])


def outdated_events(line: Line) -> QuerySet[Event]:
    """Return the events whose records were last located with older line data."""
    return Event.objects.filter(
        Exists(Record.objects.filter(event=OuterRef("pk"))),
        line=line,
        locating=False,
        location__origin=Location.Origin.RECORDS,
    ).exclude(location__line_revision=F("line__revision"))


@transaction.atomic
def rerun_line(line: Line, user: User | None) -> int:
    """Queue the outdated events to be located again, and return how many there are."""
    ids = list(outdated_events(line).values_list("id", flat=True))
    reason = f"Line revision {line.revisions.count()}"
    for event in Event.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("id"):
        request_location(event, reason, user, urgent=False)
    audit.record(user, "line.events_rerun", line, events=len(ids))
    return len(ids)


@transaction.atomic
def enter_distance(
    line: Line,
    terminal_name: str,
    distance_km: float,
    user: User | None,
    *,
    fault_type: str | None = None,
    occurred_at: datetime | None = None,
    section: str | None = None,
    event: Event | None = None,
    note: str = "",
) -> Event:
    """Turn a relay's own distance into a location, of ``event`` or of a new one.

    ``section`` says which branch, where the distance reaches more than one.
    """
    result = result_for(line.to_physics(), terminal_name, distance_km, section, fault_type or None)
    if event is None:
        event = Event(line=line, occurred_at=occurred_at or timezone.now())
        save_event(event, "created")
    elif event.line_id != line.pk:
        raise Refused("That event is on another line.")
    else:
        event = locked(event)
    reason = ": ".join(filter(None, [f"Relay distance from {terminal_name}", storable(note)]))
    add_location(
        event,
        result,
        reason=reason,
        user=user,
        origin=Location.Origin.MANUAL,
        line_revision_id=line.revision_id,
    )
    audit.record(user, "event.distance_entered", event, terminal=terminal_name, km=distance_km)
    return event


@transaction.atomic
def set_ticket(event: Event, ticket: str, user: User | None) -> None:
    ticket = storable(ticket).strip()
    if len(ticket) > MAX_TICKET_LENGTH:
        raise Refused(f"A ticket number can have at most {MAX_TICKET_LENGTH} characters.")
    if _change(event, ticket=ticket):
        audit.record(user, "event.ticket_set", event, ticket=ticket)


@transaction.atomic
def close_event(event: Event, user: User | None) -> None:
    if _change(event, "closed", closed_at=locked(event).closed_at or timezone.now()):
        audit.record(user, "event.closed", event)
        signals.event_closed.send(Event, event=event, user=user)


@transaction.atomic
def reopen_event(event: Event, user: User | None) -> None:
    if _change(event, "reopened", closed_at=None):
        audit.record(user, "event.reopened", event)
        signals.event_reopened.send(Event, event=event, user=user)


@transaction.atomic
def make_live(event: Event, user: User | None) -> None:
    """Treat a historical event as news, as when its recorder's date was wrong."""
    if _change(event, historical=False):
        audit.record(user, "event.made_live", event)
        signals.event_made_live.send(Event, event=event, user=user)


def _change(event: Event, action: str = "updated", **fields: object) -> bool:
    """Set fields on the stored event, bring ``event`` up to date, and say if anything differed."""
    row = locked(event)
    changed = any(getattr(row, name) != value for name, value in fields.items())
    if changed:
        for name, value in fields.items():
            setattr(row, name, value)
        save_event(row, action)
    event.refresh_from_db()
    return changed
