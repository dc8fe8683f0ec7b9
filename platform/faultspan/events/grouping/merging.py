"""Merging and splitting events by hand."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q, QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.errors import Refused
from faultspan.events import signals
from faultspan.events.grouping import regrouping
from faultspan.events.locating.locations import add_location, locked, request_location, save_event
from faultspan.events.models import Event, Location, MergeSuggestion


@transaction.atomic
def merge(kept: Event, other: Event, user: User | None) -> Event:
    """Move ``other``'s records to ``kept``. ``other`` stays, hidden, pointing at it."""
    if kept.pk == other.pk:
        raise Refused("An event cannot be merged with itself.")
    if kept.line_id != other.line_id:
        raise Refused("Only events of one line can be merged.")
    regrouping.lock_line(kept.line_id)
    kept, other = locked(kept), locked(other)
    other.records.update(event=kept)
    Event.with_merged.filter(merged_into=other).update(merged_into=kept)
    other.merged_into, other.locating = kept, False
    save_event(other, "merged")
    kept.ticket = kept.ticket or other.ticket
    kept.closed_at = other.closed_at and kept.closed_at
    save_event(kept)
    signals.events_merged.send(Event, kept=kept, merged=other, user=user)
    audit.record(user, "event.merged", kept, merged=other.pk, its_ticket=other.ticket)
    reason = f"Merged with event {other.pk}"
    _keep_entered_place(kept, other, reason, user)
    if kept.records.exists():
        request_location(kept, reason, user)
    return kept


def _keep_entered_place(kept: Event, other: Event, reason: str, user: User | None) -> None:
    """A distance entered by hand has no record that would bring it along."""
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


@transaction.atomic
def split(event: Event, record_ids: Collection[int], user: User | None) -> Event:
    """Move some records to a new event, and return it."""
    regrouping.lock_line(event.line_id)
    event = locked(event)
    leaving = list(event.records.filter(pk__in=record_ids))
    if len(leaving) != len(set(record_ids)):
        raise Refused("One of those records is no longer part of this event.")
    if not 0 < len(leaving) < event.records.count():
        raise Refused("Choose some of the records, but not all of them.")
    new = Event(line=event.line, occurred_at=min(map(regrouping.credible_time, leaving)))
    save_event(new, "created")
    event.records.filter(pk__in=record_ids).update(event=new, left_out=False)
    MergeSuggestion.objects.create(event=event, other=new, dismissed=True)
    regrouping.retime(event)
    request_location(event, f"Records moved to event {new.pk}", user)
    request_location(new, f"Split from event {event.pk}", user)
    signals.event_split.send(Event, event=event, new=new, user=user)
    audit.record(user, "event.split", event, new_event=new.pk, records=sorted(record_ids))
    return new


def suggestions(event: Event | None = None) -> QuerySet[MergeSuggestion]:
    standing = MergeSuggestion.objects.filter(
        dismissed=False, event__merged_into=None, other__merged_into=None
    ).select_related("event__line", "event__location", "other__line", "other__location")
    return standing.filter(Q(event=event) | Q(other=event)) if event else standing


@transaction.atomic
def dismiss_suggestion(suggestion: MergeSuggestion, user: User | None) -> None:
    suggestion.dismissed = True
    suggestion.save(update_fields=["dismissed"])
    audit.record(user, "event.kept_apart", suggestion.event, other=suggestion.other_id)
