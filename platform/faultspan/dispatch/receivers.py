"""Keeps orders in step with their events, in the transaction that changes the event."""

from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.dispatch import services, signals
from faultspan.dispatch.history import add_step
from faultspan.dispatch.models import Order, Remark, Status
from faultspan.events import signals as events
from faultspan.events.locating.locations import has_moved
from faultspan.events.models import Event, Location
from faultspan.prepared import prepared


@receiver(events.location_added)
def follow_location(event: Event, location: Location, **_: Any) -> None:
    """Tell each crew that has not found the fault, if it is no longer where they were told.

    Comparing with what they were told, not the last revision, catches a drift in small steps.
    """
    for order in _still_looking(event.pk):
        previous = order.location
        if previous and not has_moved(previous.result, location.result):
            continue
        if not order.moved_at:
            order.moved_from = previous
        order.event, order.location, order.moved_at = event, location, timezone.now()
        add_step(order, Remark.MOVED, None, f"Revision {location.number} of event {event.pk}.")
        signals.moved.send(Order, order=order, previous=previous, location=location)


@prepared
def _still_looking(event_id: int) -> QuerySet[Order]:
    return Order.objects.open().filter(event=event_id).exclude(status=Status.FOUND)


@receiver(events.events_merged)
def move_orders(kept: Event, merged: Event, user: User | None, **_: Any) -> None:
    for order in Order.objects.filter(event=merged).select_related("crew"):
        order.event = kept
        add_step(order, Remark.MERGED, user, f"Event {merged.pk} is now part of event {kept.pk}.")
    if kept.location:
        follow_location(kept, kept.location)


@receiver(events.event_closed)
def end_orders(event: Event, user: User | None, **_: Any) -> None:
    for order in Order.objects.open().filter(event=event).select_related("crew"):
        status = Status.CANCELLED if order.is_active else Status.CLOSED
        services.end(order, status, user, "The fault was closed.")
