"""Ending an event whose records have gone to another. Both are locked, and so is their line."""

from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.events import signals
from faultspan.events.locating.locations import add_location, save_event
from faultspan.events.models import Event, Location
from locators.result import Result


def absorb(kept: Event, other: Event, reason: str, user: User | None) -> None:
    """``other`` stays, hidden, pointing at ``kept``."""
    Event.with_merged.filter(merged_into=other).update(merged_into=kept)
    other.merged_into, other.locating = kept, False
    save_event(other, "merged")
    kept.ticket = kept.ticket or other.ticket
    kept.closed_at = other.closed_at and kept.closed_at
    wakes = kept.historical and not other.historical
    kept.historical &= other.historical
    save_event(kept)
    signals.events_merged.send(Event, kept=kept, merged=other, user=user)
    if wakes:
        signals.event_made_live.send(Event, event=kept, user=user)
    audit.record(user, "event.merged", kept, merged=other.pk, its_ticket=other.ticket)
    # A distance entered by hand has no record that would bring it along.
    entered = other.location
    if entered and entered.origin == Location.Origin.MANUAL and kept.status != "located":
        add_location(
            kept,
            entered.result,
            reason=reason,
            user=user,
            origin=entered.origin,
            line_revision_id=entered.line_revision_id,
        )


def withdraw(event: Event, reason: str, user: User | None) -> None:
    """Close an event whose last record has left the line, unless a person gave it a place."""
    event.locating = False
    entered = event.locations.filter(origin=Location.Origin.MANUAL).first()
    if entered is None:
        result = Result("not_on_line", f"No record is left in this event: {reason}.")
        add_location(event, result, reason=reason, user=user)
        if event.closed_at is None:
            event.closed_at = timezone.now()
            save_event(event, "closed")
            signals.event_closed.send(Event, event=event, user=user)
    elif entered != event.location:
        add_location(
            event,
            entered.result,
            reason=reason,
            user=user,
            origin=entered.origin,
            line_revision_id=entered.line_revision_id,
        )
    else:
        save_event(event)
