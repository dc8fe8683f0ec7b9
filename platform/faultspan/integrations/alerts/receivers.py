"""Which changes become alerts. Each signal is sent inside the change's transaction."""

from typing import Any

from django.dispatch import receiver

from faultspan.dispatch import signals as orders
from faultspan.dispatch.hazards import is_newly_down
from faultspan.dispatch.models import Order
from faultspan.events import signals as events
from faultspan.events.models import Event, Location
from faultspan.integrations.alerts.announcing import (
    active_watchers,
    announce_danger,
    announce_fault,
    announce_move,
)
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
    if is_newly_down(previous, location):
        announce_danger(event)
    elif previous is None and location.origin == Location.Origin.RECORDS:
        announce_fault(event)


@receiver(events.event_revised)
def _revised(event: Event, location: Location, previous: Location, moved: bool, **_: Any) -> None:
    if is_newly_down(previous, location):
        if event.status == Event.Status.LOCATED:
            announce_danger(event)
    elif moved:
        announce_move(event, previous)


@receiver(events.events_merged)
def _merged(kept: Event, merged: Event, **_: Any) -> None:
    Alert.objects.filter(event=merged).update(event=kept)


@receiver(outages.state_changed)
def _state_changed(state: LineState, before: str, **_: Any) -> None:
    restate_unsent(state)
    if State.OUT in (state.value, before) and active_watchers():
        announce_line_state.enqueue(line_id=state.pk)


@receiver(orders.dispatched)
def _dispatched(order: Order, **_: Any) -> None:
    alert_crew(_story("dispatched", order, order.note), order)


@receiver(orders.moved)
def _moved(order: Order, previous: Location | None, **_: Any) -> None:
    story = _story("moved", order, order.note, previous)
    alert_crew(story, order)
    alert_dispatcher(story, order)


@receiver(events.location_added)
def _warn_crews(event: Event, location: Location, previous: Location | None, **_: Any) -> None:
    if is_newly_down(previous, location):
        for order in Order.objects.active().filter(event=event):
            alert_crew(_story("danger", order, order.note), order)


@receiver(orders.closed)
def _closed(order: Order, **_: Any) -> None:
    if order.status == Order.Status.CANCELLED:
        reason = order.steps.latest("id").note
        alert_crew(_story("cancelled", order, reason), order)


def _story(news: News, order: Order, note: str, previous: Location | None = None) -> Story:
    return Story(news, order.event.line, order.event, previous, order, note)
