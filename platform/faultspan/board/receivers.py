"""Marks a fault again when there is something new to see."""

from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver

from faultspan.accounts.models import User
from faultspan.board import services
from faultspan.board.models import Acknowledgement
from faultspan.dispatch import signals as orders
from faultspan.dispatch.models import Order
from faultspan.events import signals as events
from faultspan.events.models import Event, Location
from faultspan.prepared import prepared


@receiver(events.location_added)
def _located(event: Event, location: Location, **_: Any) -> None:
    """Comparing with what was seen, not the last revision, catches a drift in small steps."""
    if location.origin == Location.Origin.MANUAL and location.created_by and not location.inputs:
        services.acknowledge(event, location.pk, location.created_by)
    for seen in _standing(event.pk):
        if services.is_news(seen.location, location):
            Acknowledgement.objects.filter(pk=seen.pk).update(outdated=True)


@prepared
def _standing(event_id: int) -> QuerySet[Acknowledgement]:
    return Acknowledgement.objects.filter(event=event_id, outdated=False)


@receiver(events.event_reopened)
def _reopened(event: Event, user: User | None, **_: Any) -> None:
    if user is None:
        Acknowledgement.objects.filter(event=event).delete()


@receiver(orders.dispatched)
def _dispatched(order: Order, **_: Any) -> None:
    if order.created_by:
        services.acknowledge(order.event, order.location_id, order.created_by)
