"""What the control room looks at: the open faults, and who could go."""

from dataclasses import dataclass
from datetime import timedelta
from math import asin, cos, inf, radians, sin, sqrt
from typing import Any

from django.db.models import Case, F, Prefetch, Q, QuerySet, When
from django.utils import timezone

from faultspan.dispatch import conf
from faultspan.dispatch.models import Crew, Order
from faultspan.events.models import Event
from faultspan.outages.models import Observation, State

EARTH_RADIUS_KM = 6371.0


def open_faults() -> QuerySet[Event]:
    """Return the faults that may need a dispatcher: lines still out first, then the newest.

    A fault is open until it is closed. One that did not leave its line out and has no open order
    drops off by itself. Its age counts from its arrival, since a relay's clock can be years out.
    """
    recent = Q(created_at__gte=timezone.now() - conf.OPEN_FAULT_AGE)
    waiting = Q(line__deleted_at=None, historical=False) & (recent | Q(pk__in=_keeping_lines_out()))
    attended = Order.objects.open().order_by().values("event")
    # A union uses each side's index, where an OR would read every event.
    ids = Event.objects.open().filter(waiting).order_by().values("pk").union(attended)
    return Event.objects.filter(pk__in=ids).order_by(
        Case(When(line__state__value=State.OUT, then=0), default=1), "-occurred_at", "-id"
    )


def _keeping_lines_out() -> QuerySet[Observation, Any]:
    return Observation.objects.filter(
        line__state__value=State.OUT, observed_at__gte=F("line__state__outage__began_at")
    ).values("event")


def unattended_faults(older_than_days: int) -> QuerySet[Event]:
    """Return the open faults that occurred that long ago and have no open order."""
    old = open_faults().filter(occurred_at__lt=timezone.now() - timedelta(days=older_than_days))
    return old.exclude(pk__in=Order.objects.open().values("event"))


@dataclass(frozen=True)
class Candidate:
    """A crew that could be sent."""

    crew: Crew
    #: From its base to the fault, in a straight line.
    distance_km: float | None
    busy_with: list[Order]


def candidates(event: Event) -> list[Candidate]:
    """Return the crews on duty and not yet on this fault: the free first, each nearest first."""
    active = Order.objects.active().select_related("event__line").defer("event__line__route")
    crews = Crew.objects.filter(is_active=True).prefetch_related(Prefetch("orders", active))
    point = _point_of(event)
    found = [
        Candidate(crew, _distance_km(crew, point), list(crew.orders.all()))
        for crew in crews
        if all(order.event_id != event.pk for order in crew.orders.all())
    ]
    return sorted(
        found, key=lambda c: (bool(c.busy_with), inf if c.distance_km is None else c.distance_km)
    )


def _point_of(event: Event) -> tuple[float, float] | None:
    """Return the fault's coordinates, or else those of the middle of its line."""
    result = event.location.result if event.location else {}
    if result.get("latitude") is not None:
        return result["latitude"], result["longitude"]
    points = [point for path in event.line.route for point in path]
    return tuple(points[len(points) // 2]) if points else None


def _distance_km(crew: Crew, point: tuple[float, float] | None) -> float | None:
    """Return the great-circle distance, which holds across a whole country."""
    if point is None or crew.latitude is None or crew.longitude is None:
        return None
    lat_a, lon_a, lat_b, lon_b = map(radians, (crew.latitude, crew.longitude, *point))
    chord = sin((lat_b - lat_a) / 2) ** 2 + cos(lat_a) * cos(lat_b) * sin((lon_b - lon_a) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1, sqrt(chord)))
