"""What a crew needs to know of a fault, for its page, its sheet and its downloads."""

from dataclasses import dataclass
from typing import Any

from faultspan.dispatch.models import Order
from faultspan.events.wording import fault_name
from locators.line import Line
from locators.route import SectionRoute, section_routes

NOT_A_CLEARANCE = "A location is not a clearance to work. Treat the line as live."


@dataclass(frozen=True)
class Stop:
    """A tower to patrol. Rank 1 is the likeliest."""

    rank: int
    structure: str
    section: str
    probability: float
    distances_km: dict[str, float]
    point: tuple[float, float] | None
    access_notes: str


@dataclass(frozen=True)
class Briefing:
    order: Order
    #: ``Result.to_dict()``; empty until the fault has a location.
    result: dict[str, Any]
    stops: list[Stop]
    #: The route of each stretch to search, where it has coordinates.
    tracks: list[list[tuple[float, float]]]

    @property
    def phases(self) -> str:
        kind = self.result.get("fault_type")
        return fault_name(kind) if kind else "Not known"

    @property
    def point(self) -> tuple[float, float] | None:
        latitude = self.result.get("latitude")
        return None if latitude is None else (latitude, self.result["longitude"])

    @property
    def has_branches(self) -> bool:
        return len({stop.section for stop in self.stops}) > 1


def brief(order: Order) -> Briefing:
    """Take the towers from the line as it was located, and their access notes from today's."""
    location = order.event.location
    if location is None:
        return Briefing(order, {}, [], [])
    result, line = location.result, location.line
    routes = section_routes(line)
    today = order.event.line.to_physics().towers
    notes = {(tower.section, tower.structure): tower.access_notes for tower in today}
    stops = [
        _stop(rank, entry, line, routes[entry["section"]], notes)
        for rank, entry in enumerate(result["patrol"], start=1)
    ]
    traces = (
        routes[stretch["section"]].trace(stretch["from_km"], stretch["to_km"])
        for stretch in result["search"]
        if stretch["section"] in routes
    )
    return Briefing(order, result, stops, [trace for trace in traces if len(trace) > 1])


def _stop(
    rank: int,
    entry: dict[str, Any],
    line: Line,
    route: SectionRoute,
    notes: dict[tuple[str, str], str],
) -> Stop:
    section, km = line.section(entry["section"]), entry["section_km"]
    # Two towers may share a name or a place, but not both.
    named = [i for i, tower in enumerate(route.towers) if tower.structure == entry["structure"]]
    tower = route.towers[min(named, key=lambda i: abs(route.towers_km[i] - km))]
    latitude, longitude = tower.latitude, tower.longitude
    return Stop(
        rank=rank,
        structure=tower.structure,
        section=section.name,
        probability=entry["probability"],
        distances_km={end.name: line.distance_km(end.name, section, km) for end in line.terminals},
        point=None if latitude is None or longitude is None else (latitude, longitude),
        access_notes=notes.get((section.name, tower.structure), tower.access_notes),
    )
