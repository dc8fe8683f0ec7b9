"""Adding a location to an event, and asking for a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any, cast

from django.db import transaction

from faultspan.accounts.models import User
from faultspan.errors import Conflict
from faultspan.events import signals, steps
from faultspan.events.changes import record_change
from faultspan.events.models import Event, Location
from locators.record import Notice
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


def request_location(
    event: Event, reason: str, user: User | None = None, *, urgent: bool = True
) -> None:
    """Ask for a new location of a locked event. Requests that pile up are answered by one run."""
    reasons = event.request_reason.split("; ") if event.locating else []
    event.request_reason = "; ".join(dict.fromkeys([*reasons, reason]))
    event.requested_by = user or (event.requested_by if event.locating else None)
    event.locating = True
    event.request_number += 1
    save_event(event)
    step = "locate_event" if urgent else "locate_past_event"
    steps.ask(step, backlog=event.historical and user is None, event_id=event.pk)


@transaction.atomic
def add_location(
    event: Event,
    result: Result | dict[str, Any],
    *,
    reason: str,
    user: User | None = None,
    origin: str = Location.Origin.RECORDS,
    inputs: Sequence[Mapping[str, Any]] = (),
    line_revision_id: int | None = None,
) -> Location:
    """Make ``result`` the locked event's current location, and tell the other apps."""
    previous = event.location
    announced = previous is not None and was_ever_located(event)
    location = Location(
        event=event,
        number=previous.number + 1 if previous else 1,
        result=result.to_dict() if isinstance(result, Result) else result,
        line_revision_id=cast(int, line_revision_id or event.line.revision_id),
        software_version=software_version(),
        inputs=inputs,
        origin=origin,
        reason=reason,
        created_by=user,
    )
    location.save()
    location.records.add(*(used["record"] for used in inputs))
    event.location, event.status = location, location.result["status"]
    event.fault_type = location.result["fault_type"] or ""
    first = not announced and event.status == Event.Status.LOCATED
    save_event(event, "revised" if announced else "located" if first else "updated")
    if first:
        signals.event_located.send(Event, event=event, location=location)
    elif previous and announced:
        moved = has_moved(previous.result, location.result)
        signals.event_revised.send(
            Event, event=event, location=location, previous=previous, moved=moved
        )
    signals.location_added.send(Event, event=event, location=location, previous=previous)
    return location


def was_ever_located(event: Event) -> bool:
    located = event.locations.filter(result__status=Event.Status.LOCATED)
    return event.status == Event.Status.LOCATED or located.exists()


def restate(event: Event, standing: Location, notice: Notice) -> None:
    """Keep an answer that a run could not better, and add a warning that says so."""
    others = [warning for warning in standing.result["warnings"] if warning["code"] != notice.code]
    add_location(
        event,
        standing.result | {"warnings": [*others, asdict(notice)]},
        reason=event.request_reason,
        user=event.requested_by,
        origin=standing.origin,
        inputs=standing.inputs,
        line_revision_id=standing.line_revision_id,
    )


def note_failure(event_id: int, cause: str) -> None:
    """End a request whose job was given up, in a way that the event's page shows."""
    event = Event.objects.select_for_update(no_key=True).filter(pk=event_id, locating=True).first()
    if event is None:
        return
    event.locating = False
    if event.location and event.status == Event.Status.LOCATED:
        message = f"Locating again failed, so the earlier answer stands: {cause}"
        restate(event, event.location, Notice("locating_failed", message))
    else:
        result = Result("undetermined", reason=f"locating failed: {cause}")
        add_location(event, result, reason=event.request_reason, user=event.requested_by)


def has_moved(before: Mapping[str, Any], after: Mapping[str, Any]) -> bool:
    """Say whether a crew sent by one result would have to be told of the other."""
    if before["status"] != after["status"] or before["span"] != after["span"]:
        return True
    ends = [end for end in before["distances_km"] if end in after["distances_km"]]
    return any(abs(before["distances_km"][e] - after["distances_km"][e]) > MOVED_KM for e in ends)
