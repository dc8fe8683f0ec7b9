"""Merging and splitting events by hand. The records are pinned, so that it stands."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q, QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.errors import Refused
from faultspan.events import signals
from faultspan.events.grouping.absorbing import absorb
from faultspan.events.grouping.regrouping import lock_line, regroup
from faultspan.events.locating.locations import locked, save_event
from faultspan.events.models import Event, MergeSuggestion, Record


@transaction.atomic
def merge(kept: Event, other: Event, user: User | None) -> Event:
    """Move ``other``'s records to ``kept``. ``other`` stays, hidden, pointing at it."""
    if kept.pk == other.pk:
        raise Refused("An event cannot be merged with itself.")
    if kept.line_id != other.line_id:
        raise Refused("Only events of one line can be merged.")
    lock_line(kept.line_id)
    kept, other = locked(kept), locked(other)
    Record.objects.filter(event__in=[kept, other]).update(event=kept, pinned=True)
    reason = f"Merged with event {other.pk}"
    absorb(kept, other, reason, user)
    return _settled(kept, reason, user)


@transaction.atomic
def split(event: Event, record_ids: Collection[int], user: User | None) -> Event:
    """Move some records to a new event, and return it."""
    lock_line(event.line_id)
    event = locked(event)
    leaving = event.records.filter(pk__in=record_ids)
    if leaving.count() != len(set(record_ids)):
        raise Refused("One of those records is no longer part of this event.")
    if not 0 < leaving.count() < event.records.count():
        raise Refused("Choose some of the records, but not all of them.")
    new = Event(line=event.line, occurred_at=event.occurred_at, historical=event.historical)
    save_event(new, "created")
    event.records.update(pinned=True)
    leaving.update(event=new, left_out=False)
    MergeSuggestion.objects.create(event=event, other=new, dismissed=True)
    event = _settled(event, f"Records moved to event {new.pk}", user)
    new = _settled(new, f"Split from event {event.pk}", user)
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
    lock_line(suggestion.event.line_id)
    suggestion.dismissed = True
    suggestion.save(update_fields=["dismissed"])
    Record.objects.filter(event__in=[suggestion.event_id, suggestion.other_id]).update(pinned=True)
    audit.record(user, "event.kept_apart", suggestion.event, other=suggestion.other_id)


@transaction.atomic
def look_again(event_id: int) -> None:
    """Group the records around an event again, for any offer to merge that they call for."""
    if event := Event.objects.filter(pk=event_id).first():
        lock_line(event.line_id)
        _settled(event, "", None)


def _settled(event: Event, reason: str, user: User | None) -> Event:
    if rows := list(event.records.select_related("event", "terminal")):
        regroup(event.line, rows, reason, user)
        event.refresh_from_db()
    return event
