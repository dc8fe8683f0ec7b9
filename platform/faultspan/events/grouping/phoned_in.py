"""Finding the event that was made from a relay's distance before any record came."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from faultspan.events.models import Event, Location
from faultspan.grid.models import Line
from faultspan.prepared import prepared
from locators.grouping import Group
from locators.model.priors import grouping as priors

#: A distance is phoned in after the fault, and the caller may misremember when that was.
PHONED_AFTER = timedelta(minutes=30)
PHONED_BEFORE = timedelta(minutes=5)


def phoned_in(line: Line, group: Group, at: datetime) -> Event | None:
    waiting = _without_records(line.pk, at - PHONED_BEFORE, at + PHONED_AFTER)
    fitting = [event for event in waiting if not _is_another_fault(line, event, group)]
    return min(fitting, key=lambda event: abs(event.occurred_at - at), default=None)


@prepared
def _without_records(line_id: int, earliest: datetime, latest: datetime) -> QuerySet[Event]:
    return Event.objects.order_by().filter(
        line=line_id,
        records=None,
        closed_at=None,
        location__origin=Location.Origin.MANUAL,
        occurred_at__range=(earliest, latest),
    )


def _is_another_fault(line: Line, event: Event, group: Group) -> bool:
    """The relay and the record each place it from one end, so each may be off by as much."""
    strongest = max(group.sightings, key=lambda sighting: sighting.signature.added_a)
    signature, phases = strongest.signature, set(event.fault_type.removesuffix("G"))
    if phases and signature.phases and phases.isdisjoint(signature.phases):
        return True
    distances_km = event.location.result["distances_km"] if event.location else {}
    if signature.reach is None or strongest.terminal not in distances_km or len(distances_km) > 2:
        return False
    share = distances_km[strongest.terminal] / line.to_physics().length_km
    return bool(abs(share - signature.reach) > 2 * priors.SAME_PLACE_SHARE)
