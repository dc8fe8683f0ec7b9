"""The lock under which an order changes, and the trace that each change leaves."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.dispatch.models import NOTE_LENGTH, Order, Step
from faultspan.errors import Refused
from faultspan.events.changes import record_change
from faultspan.events.models import Event


@dataclass(frozen=True)
class Made:
    """When a phone queued something, and a key that stays the same however often it is sent."""

    at: datetime
    key: str


def has_arrived(order: Order, made: Made | None) -> bool:
    return made is not None and order.steps.filter(key=made.key).exists()


def is_overtaken(order: Order, made: Made | None, kinds: Iterable[str]) -> bool:
    """Say whether a step of these kinds was taken while this one waited for a signal."""
    return made is not None and order.steps.filter(kind__in=kinds, at__gt=made.at).exists()


def lock_event(event_id: int) -> Event:
    """Return the event as it now is, or the one that it was merged into, locked.

    Locks are always taken as event, then crew, then order, so that none waits in a circle.
    SQLite has no row locks; there each transaction holds the whole database.
    """
    event = Event.with_merged.select_for_update(no_key=True).get(pk=event_id)
    return lock_event(event.merged_into_id) if event.merged_into_id else event


def lock_order(order: Order) -> Order:
    """Return the order as it now is. Its event's lock guards it."""
    event = lock_event(order.event_id)
    current = Order.objects.select_related("crew").get(pk=order.pk)
    current.event = event
    return current


def checked_note(note: str) -> str:
    note = note.replace("\0", "").replace("\r\n", "\n").strip()
    if len(note) > NOTE_LENGTH:
        raise Refused(f"A note holds at most {NOTE_LENGTH} characters; this has {len(note)}.")
    return note


def add_step(
    order: Order,
    kind: str,
    by: User | None,
    note: str = "",
    *,
    actor: str = "",
    made: Made | None = None,
) -> None:
    """Save the order, and add to its history, the audit trail and the change feed."""
    is_new = order.pk is None
    order.save()
    actor = by.get_username() if by else actor
    queued = {"at": made.at, "key": made.key, "received_at": timezone.now()} if made else {}
    Step.objects.create(
        order=order, kind=kind, user=by, actor=actor, note=checked_note(note), **queued
    )
    audit.record(by, f"order.{kind}", order, actor=actor, crew=order.crew.name)
    record_change("order", order.pk, "created" if is_new else "updated")
