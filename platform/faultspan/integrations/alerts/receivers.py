"""Which changes become alerts. Each signal is sent inside the change's transaction."""

from typing import Any

from django.dispatch import receiver

from faultspan.dispatch import signals as orders
from faultspan.dispatch.models import Order
from faultspan.events import signals as events
from faultspan.events.models import Event, Location
from faultspan.integrations.alerts.announcing import announce_danger, announce_fault, announce_move
from faultspan.integrations.alerts.models import Alert
from faultspan.integrations.alerts.services import alert_crew, alert_dispatcher, restate_unsent
from faultspan.integrations.alerts.tasks import announce_line_state
from faultspan.integrations.alerts.wording import News, Story
from faultspan.outages import signals as outages
from faultspan.outages.models import LineState, State


@receiver([events.event_located, events.event_made_live])
def _located(event: Event, **_: Any) -> None:
    if event.status in (Event.Status.LOCATED, Event.Status.UNDETERMINED):
        announce_fault(event)


@receiver(events.location_added)
def _not_located(event: Event, location: Location, previous: Location | None, **_: Any) -> None:
    if event.status != Event.Status.UNDETERMINED:
        return
    if _is_newly_down(location, previous):
        announce_danger(event)
    elif previous is None and location.origin == Location.Origin.RECORDS:
        announce_fault(event)


@receiver(events.event_revised)
def _revised(event: Event, location: Location, previous: Location, moved: bool, **_: Any) -> None:
    if _is_newly_down(location, previous):
        if event.status == Event.Status.LOCATED:
            announce_danger(event)
    elif moved:
        announce_move(event, previous)


def _is_newly_down(location: Location, previous: Location | None) -> bool:
    was_down = previous and previous.result.get("conductor_down")
    return bool(location.result.get("conductor_down")) and not was_down


@receiver(events.events_merged)
def _merged(kept: Event, merged: Event, **_: Any) -> None:
    Alert.objects.filter(event=merged).update(event=kept)


@receiver(outages.state_changed)
def _state_changed(state: LineState, before: str, **_: Any) -> None:
    restate_unsent(state)
    if State.OUT in (state.value, before):
        announce_line_state.enqueue(line_id=state.pk)


@receiver(orders.dispatched)
def _dispatched(order: Order, **_: Any) -> None:
    alert_crew(_story("dispatched", order, order.note), order)


@receiver(orders.moved)
def _moved(order: Order, previous: Location | None, **_: Any) -> None:
    story = _story("moved", order, order.note, previous)
    alert_crew(story, order)
    alert_dispatcher(story, order)


@receiver(orders.closed)
def _closed(order: Order, **_: Any) -> None:
    if order.status == Order.Status.CANCELLED:
        reason = order.steps.latest("id").note
        alert_crew(_story("cancelled", order, reason), order)


def _story(news: News, order: Order, note: str, previous: Location | None = None) -> Story:
    return Story(news, order.event.line, order.event, previous, order, note)
