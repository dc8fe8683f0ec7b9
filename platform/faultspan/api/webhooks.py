"""Which changes become webhooks, which carry what the API would give.

Each signal is sent inside the change's transaction.
"""

from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from faultspan.dispatch import signals as orders
from faultspan.dispatch.models import Order
from faultspan.events import signals as events
from faultspan.events.models import Event
from faultspan.integrations.webhooks.models import Topic
from faultspan.integrations.webhooks.services import publish
from faultspan.outages import signals as outages
from faultspan.outages.models import LineState, State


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


@receiver(events.event_reopened)
def _reopened(event: Event, **_: Any) -> None:
    publish(Topic.REOPENED, event, lambda: _data(event))


@receiver(events.event_split)
def _split(event: Event, new: Event, **_: Any) -> None:
    publish(Topic.SPLIT, event, lambda: _data(event) | {"new_event": _data(new)["event"]})


@receiver(outages.state_changed)
def _state_changed(state: LineState, before: str, **_: Any) -> None:
    if state.outage:
        publish(Topic.LINE_OUT, state.outage.event, lambda: _line_data(state))
    elif (before, state.value) == (State.OUT, State.IN_SERVICE):
        publish(Topic.LINE_BACK, None, lambda: _line_data(state))


@receiver(orders.dispatched)
def _dispatched(order: Order, **_: Any) -> None:
    publish(Topic.DISPATCHED, order.event, lambda: _data(order.event, order))


@receiver(orders.advanced)
def _advanced(order: Order, **_: Any) -> None:
    publish(Topic(f"order.{order.status}"), order.event, lambda: _data(order.event, order))


@receiver(orders.found)
def _found(order: Order, **_: Any) -> None:
    publish(Topic.FOUND, order.event, lambda: _data(order.event, order))


@receiver(orders.closed)
def _order_closed(order: Order, **_: Any) -> None:
    publish(Topic.ORDER_CLOSED, order.event, lambda: _data(order.event, order))


def _data(event: Event, order: Order | None = None) -> dict[str, Any]:
    """Return the event, and the order, as the API would give them now."""
    # Imported late: a worker with no endpoints never needs the resources.
    from faultspan.api.resources.events import Events, EventSerializer
    from faultspan.api.resources.orders import Orders, OrderSerializer

    with timezone.override("UTC"):
        data = {"event": EventSerializer(Events.queryset.get(pk=event.pk)).data}
        if order:
            data["order"] = OrderSerializer(Orders.queryset.get(pk=order.pk)).data
    return data


def _line_data(state: LineState) -> dict[str, Any]:
    from faultspan.api.resources.outages import LineStateSerializer  # Late, for the same reason.

    with timezone.override("UTC"):
        return {"line_state": LineStateSerializer(state.line).data}
