"""Keeps each line's state in step with its events, in the transaction that changes them."""

from typing import Any

from django.dispatch import receiver

from faultspan.events import signals as events
from faultspan.events.models import Event, Location
from faultspan.grid.models import Line
from faultspan.grid.signals import lines_saved
from faultspan.outages import services
from faultspan.outages.models import LineState


@receiver(lines_saved)
def _give_each_line_a_state(lines: list[Line], **_: Any) -> None:
    states = [LineState(line_id=line.pk) for line in lines]
    LineState.objects.bulk_create(states, ignore_conflicts=True)


@receiver(events.line_observed)
def _observed(line: Line, observations: Any, withdrawn: Any = (), **_: Any) -> None:
    services.take_records(line, observations, withdrawn)


@receiver([events.event_located, events.location_added])
def _located(event: Event, location: Location, **_: Any) -> None:
    if location.origin == Location.Origin.MANUAL:
        services.attribute(event)


@receiver(events.event_made_live)
def _made_live(event: Event, **_: Any) -> None:
    services.make_live(event)


@receiver(events.events_merged)
def _merged(kept: Event, merged: Event, **_: Any) -> None:
    services.follow_merge(kept, merged)
