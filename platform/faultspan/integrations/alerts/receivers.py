"""Which changes become alerts. Each signal is sent inside the change's transaction."""

from typing import Any

from django.dispatch import receiver

from faultspan.dispatch import signals as orders
from faultspan.dispatch.models import Order
from faultspan.events import signals as events
from faultspan.events.models import Event, Location
from faultspan.integrations.alerts.services import alert_crew, alert_dispatcher, alert_watchers
from faultspan.integrations.alerts.wording import Story


@receiver(events.event_located)
def _located(event: Event, **_: Any) -> None:
    if not event.closed_at:
        alert_watchers(Story("located", event))


@receiver(events.event_revised)
def _revised(event: Event, previous: Location, moved: bool, **_: Any) -> None:
    # Running a line's past events again must wake nobody.
    if moved and not event.closed_at:
        alert_watchers(Story("moved", event, previous))


@receiver(orders.dispatched)
def _dispatched(order: Order, **_: Any) -> None:
    alert_crew(Story("dispatched", order.event, order=order, note=order.note), order)


@receiver(orders.moved)
def _moved(order: Order, previous: Location | None, **_: Any) -> None:
    story = Story("moved", order.event, previous, order, order.note)
    alert_crew(story, order)
    alert_dispatcher(story, order)


@receiver(orders.closed)
def _closed(order: Order, **_: Any) -> None:
    if order.status == Order.Status.CANCELLED:
        reason = order.steps.latest("id").note
        alert_crew(Story("cancelled", order.event, order=order, note=reason), order)
