"""The towers to patrol: which have been checked, and where that leaves the odds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.dispatch.history import Made, lock_order
from faultspan.dispatch.models import Order, TowerCheck
from faultspan.errors import Refused
from faultspan.events.changes import record_change
from faultspan.events.models import Event
from locators.line import Line
from locators.route import SectionRoute, ground_km, section_routes

#: That a crew looks at the faulted tower and sees nothing: a flashover may leave only a burn on
#: the top of an insulator. So a checked tower keeps a little of its chance.
MISS_CHANCE = 0.1


class TowerName(NamedTuple):
    section: str
    structure: str
    #: How many towers before it in the section have the same name.
    namesakes: int = 0


@dataclass(frozen=True)
class Stop:
    """A tower to patrol. Rank 1 was the likeliest before any was checked."""

    rank: int
    name: TowerName
    #: As the records alone give it.
    first_probability: float
    #: Given the towers at which nothing was found.
    probability: float
    checked: bool
    distances_km: dict[str, float]
    point: tuple[float, float] | None
    access_notes: str

    @property
    def structure(self) -> str:
        return self.name.structure

    @property
    def section(self) -> str:
        return self.name.section


@dataclass(frozen=True)
class Progress:
    stops: Sequence[Stop]

    @property
    def checked(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.checked]

    @property
    def next(self) -> Stop | None:
        """The likeliest tower that is left."""
        return next((stop for stop in self.stops if not stop.checked), None)


def stops_for(event: Event) -> list[Stop]:
    """Take the towers from the line as it was located, and their access notes from today's.

    Every crew on the fault sees the towers that any of them has checked.
    """
    if event.location is None:
        return []
    line, today = event.location.line, event.line.to_physics().towers
    routes, checked = section_routes(line), _checked(event)
    notes = {(tower.section, tower.structure): tower.access_notes for tower in today}
    stops = [
        _stop(rank, entry, line, routes[entry["section"]], notes)
        for rank, entry in enumerate(event.location.result["patrol"], start=1)
    ]
    left = 1 - (1 - MISS_CHANCE) * sum(s.probability for s in stops if s.name in checked)
    return [
        replace(stop, checked=True, probability=stop.probability * MISS_CHANCE / left)
        if stop.name in checked
        else replace(stop, probability=stop.probability / left)
        for stop in stops
    ]


def in_driving_order(
    stops: Sequence[Stop], line: Line, base: tuple[float, float] | None
) -> list[Stop]:
    """Return the stops along the line, a branch at a time, from the end nearer the crew's base."""

    def from_terminal(terminal: str) -> list[Stop]:
        paths = line.paths_from(terminal)
        ways = {
            section.name: [
                s.name for s in max(paths[section.from_node], paths[section.to_node], key=len)
            ]
            for section in line.sections
        }
        return sorted(stops, key=lambda stop: (ways[stop.section], stop.distances_km[terminal]))

    def from_base_km(order: list[Stop]) -> float:
        return float(ground_km(*base, *order[0].point)) if base and order[0].point else 0.0

    return min((from_terminal(t.name) for t in line.terminals), key=from_base_km) if stops else []


@transaction.atomic
def check_tower(
    order: Order, name: TowerName, checked: bool, *, by: User | None, made: Made | None = None
) -> None:
    """Note that nothing was found at a tower, or take that back. The later word stands."""
    order = lock_order(order)
    if not order.is_open and made is None:
        raise Refused(f"{order} is {order.get_status_display().lower()}.")
    lines = [order.event.line.to_physics(), *([order.location.line] if order.location else [])]
    same = ([t for t in line.towers if (t.section, t.structure) == name[:2]] for line in lines)
    if not 0 <= name.namesakes < max(map(len, same)):
        raise Refused(f"{order.event.line.name} has no tower {name.structure}.")
    at = made.at if made else timezone.now()
    if not order.checks.filter(**name._asdict(), at__gt=at).exists():
        facts = {"checked": checked, "at": at, "user": by}
        order.checks.update_or_create(**name._asdict(), defaults=facts)
        # The pages of the fault's other crews change too.
        Order.objects.filter(event=order.event).update(updated_at=timezone.now())
        record_change("order", order.pk)


def _checked(event: Event) -> set[TowerName]:
    rows = TowerCheck.objects.filter(order__event=event).order_by("at")
    latest = {TowerName(r.section, r.structure, r.namesakes): r.checked for r in rows}
    return {name for name, checked in latest.items() if checked}


def _stop(
    rank: int,
    entry: dict[str, Any],
    line: Line,
    route: SectionRoute,
    notes: Mapping[tuple[str, str], str],
) -> Stop:
    section, km = line.section(entry["section"]), entry["section_km"]
    # Two towers may share a name or a place, but not both.
    named = [i for i, tower in enumerate(route.towers) if tower.structure == entry["structure"]]
    index = min(named, key=lambda i: abs(route.towers_km[i] - km))
    tower = route.towers[index]
    latitude, longitude = tower.latitude, tower.longitude
    return Stop(
        rank=rank,
        name=TowerName(section.name, tower.structure, named.index(index)),
        first_probability=entry["probability"],
        probability=entry["probability"],
        checked=False,
        distances_km={end.name: line.distance_km(end.name, section, km) for end in line.terminals},
        point=None if latitude is None or longitude is None else (latitude, longitude),
        access_notes=notes.get((section.name, tower.structure), tower.access_notes),
    )
