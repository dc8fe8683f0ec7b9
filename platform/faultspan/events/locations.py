"""Adding a location to an event, and asking for a new one."""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

from django.db import transaction

from faultspan.accounts.models import User
from faultspan.errors import Conflict
from faultspan.events import signals
from faultspan.events.changes import record_change
from faultspan.events.models import Event, Location, Record
from locators.result import Result

#: A smaller shift within one span is not worth a call to the crew.
MOVED_KM = 0.2


@cache
def software_version() -> str:
    return version("faultspan")


def locked(event: Event) -> Event:
    """Return the event as stored, and hold its row until the transaction ends."""
    row = Event.with_merged.select_for_update(no_key=True).get(pk=event.pk)
    if row.merged_into_id:
        raise Conflict(f"This event has been merged into event {row.merged_into_id}.")
    return row


def save_event(event: Event, action: str = "updated") -> None:
    """Save a new or locked event, and put the change in the feed."""
    event.save()
    record_change("event", event.pk, action)


@transaction.atomic
def add_location(
    event: Event,
    result: Result,
    *,
    reason: str,
    user: User | None = None,
    origin: Location.Origin = Location.Origin.RECORDS,
    records: Mapping[str, Record] | None = None,
    line_revision_id: int | None = None,
) -> Location:
    """Make ``result`` the locked event's current location. ``records`` is by terminal name."""
    records = records or {}
    previous = event.location
    announced = event.locations.filter(result__status=Event.Status.LOCATED).exists()
    location = event.locations.create(
        number=previous.number + 1 if previous else 1,
        result=result.to_dict(),
        line_revision_id=line_revision_id or event.line.revision_id,
        software_version=software_version(),
        inputs=[
            {"record": record.pk, "terminal": terminal, "window_s": record.window_s}
            for terminal, record in records.items()
        ],
        origin=origin,
        reason=reason,
        created_by=user,
    )
    location.records.add(*records.values())
    event.location, event.status = location, result.status
    event.fault_type = result.fault_type or ""
    if not event.line_state_confirmed and origin == Location.Origin.RECORDS:
        event.line_state = result.line_state
    save_event(event, "revised" if announced else "located" if _is_located(location) else "updated")
    if previous and announced:
        moved = has_moved(previous.result, location.result)
        signals.event_revised.send(
            Event, event=event, location=location, previous=previous, moved=moved
        )
    elif _is_located(location):
        signals.event_located.send(Event, event=event, location=location)
    return location


def has_moved(before: Mapping[str, Any], after: Mapping[str, Any]) -> bool:
    """Say whether a crew sent by one result would have to be told of the other."""
    if before["status"] != after["status"] or before["span"] != after["span"]:
        return True
    ends: Sequence[str] = [end for end in before["distances_km"] if end in after["distances_km"]]
    return any(abs(before["distances_km"][e] - after["distances_km"][e]) > MOVED_KM for e in ends)


def _is_located(location: Location) -> bool:
    return location.result["status"] == Event.Status.LOCATED
