"""What a dispatcher does on the board, other than sending crews."""

from collections.abc import Iterable

from django.db import transaction
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.board.models import Acknowledgement
from faultspan.dispatch.hazards import is_newly_down
from faultspan.dispatch.history import lock_event
from faultspan.dispatch.services import close_fault
from faultspan.errors import Conflict
from faultspan.events.changes import record_change
from faultspan.events.locating.locations import add_location, has_moved, save_event
from faultspan.events.models import Event, Location
from faultspan.grid.models import Line
from faultspan.outages.models import LineState
from faultspan.outages.services import lock_state
from locators.result import Result


@transaction.atomic
def acknowledge(event: Event, location_id: int | None, by: User | None) -> None:
    """Note who has seen the fault at that location. A move that they did not see stays marked."""
    event = lock_event(event.pk)
    if Acknowledgement.objects.filter(event=event, outdated=False).exists():
        return
    seen = event.locations.filter(pk=location_id or 0).first()
    actor = by.get_username() if by else ""
    facts = {"location": seen, "outdated": is_news(seen, event.location), "actor": actor}
    Acknowledgement.objects.update_or_create(event=event, defaults=facts | {"at": timezone.now()})
    audit.record(by, "event.acknowledged", event)
    record_change("event", event.pk, "acknowledged")


def is_news(seen: Location | None, present: Location | None) -> bool:
    if seen is None or present is None:
        return present is not None
    return is_newly_down(seen, present) or has_moved(seen.result, present.result)


def close_faults(events: Iterable[Event], by: User | None) -> list[Event]:
    """Close each in a transaction of its own, and return those that a crew is still out on."""
    left_open = []
    for event in events:
        try:
            close_fault(event, by=by)
        except Conflict:
            left_open.append(event)
    return left_open


@transaction.atomic
def open_fault(line: Line, by: User | None) -> Event:
    """Give a line that was reported out a fault with no place, so that a crew can patrol it."""
    lock_state(line.pk)
    outage = LineState.objects.get(line=line).outage
    if outage is None:
        raise Conflict(f"{line} is not out.")
    if outage.event:
        return outage.event
    event = Event(line=line, occurred_at=outage.began_at)
    save_event(event, "created")
    result = Result("undetermined", reason="the line was reported out, and no record has arrived")
    add_location(event, result, reason="Line reported out", user=by, origin=Location.Origin.MANUAL)
    audit.record(by, "event.opened_for_patrol", event)
    return event
