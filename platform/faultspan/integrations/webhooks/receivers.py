"""Which changes become webhooks. Each signal is sent inside the change's transaction."""

from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from faultspan.dispatch import signals as orders
from faultspan.dispatch.models import Order
from faultspan.events import signals as events
from faultspan.events.models import Event
from faultspan.integrations.webhooks.models import Topic
from faultspan.integrations.webhooks.services import publish


@receiver(events.event_located)
def _located(event: Event, **_: Any) -> None:
    publish(Topic.LOCATED, event, lambda: _data(event))


@receiver(events.event_revised)
def _revised(event: Event, moved: bool, **_: Any) -> None:
    publish(Topic.REVISED, event, lambda: _data(event) | {"moved": moved})


@receiver(events.event_closed)
def _event_closed(event: Event, **_: Any) -> None:
    publish(Topic.EVENT_CLOSED, event, lambda: _data(event))


@receiver(events.events_merged)
def _merged(merged: Event, **_: Any) -> None:
    publish(Topic.EVENT_CLOSED, merged, lambda: _data(merged))


@receiver(orders.dispatched)
def _dispatched(order: Order, **_: Any) -> None:
    publish(Topic.DISPATCHED, order.event, lambda: _data(order.event, order))


@receiver(orders.found)
def _found(order: Order, **_: Any) -> None:
    publish(Topic.FOUND, order.event, lambda: _data(order.event, order))


@receiver(orders.closed)
def _order_closed(order: Order, **_: Any) -> None:
    publish(Topic.ORDER_CLOSED, order.event, lambda: _data(order.event, order))


def _data(event: Event, order: Order | None = None) -> dict[str, Any]:
    """Return the event, and the order, as the API would give them now."""
    # Imported late: a worker with no endpoints never needs the REST framework.
    from faultspan.api.resources.events import Events, EventSerializer
    from faultspan.api.resources.orders import Orders, OrderSerializer

    with timezone.override("UTC"):
        data = {"event": EventSerializer(Events.queryset.get(pk=event.pk)).data}
        if order:
            data["order"] = OrderSerializer(Orders.queryset.get(pk=order.pk)).data
    return data
