"""From what a crew names (a tower, a span or a distance) to a position on the line."""

from dataclasses import dataclass

from faultspan.errors import Refused
from locators.line import Line
from locators.route import SectionRoute, section_routes


@dataclass(frozen=True)
class Place:
    section: str
    section_km: float
    structure: str = ""
    next_structure: str = ""
    latitude: float | None = None
    longitude: float | None = None


def at_distance(line: Line, section: str, section_km: float) -> Place:
    """Return the point ``section_km`` from a section's start, with its span if it has towers."""
    lengths_km = {each.name: each.length_km for each in line.sections}
    if not section and len(lengths_km) == 1:
        section = line.sections[0].name
    if section not in lengths_km:
        raise Refused(f"Name one of the sections of {line.name}: {', '.join(lengths_km)}.")
    if not 0 <= section_km <= lengths_km[section]:
        raise Refused(f"That is outside section {section}, {lengths_km[section]:.2f} km long.")
    if route := section_routes(line).get(section):
        return _place(section, route, section_km, *route.span(section_km))
    return Place(section, section_km)


def at_towers(line: Line, structure: str, next_structure: str = "", section: str = "") -> Place:
    """Return a tower's place, or the middle of the span between two neighbours."""
    routes = {name: route for name, route in section_routes(line).items() if section in ("", name)}
    for name in filter(None, (structure, next_structure)):
        if not any(_indices(route, name) for route in routes.values()):
            raise Refused(f"{f'Section {section}' if section else line.name} has no tower {name}.")
    matches = [
        _between(name, route, *sorted((first, second)))
        for name, route in routes.items()
        for first in _indices(route, structure)
        for second in (_indices(route, next_structure) if next_structure else [first])
        if abs(first - second) <= 1
    ]
    if not matches:
        raise Refused(f"{structure} and {next_structure} are not the two ends of one span.")
    if not _is_one_point(line, matches):
        raise Refused(
            f"{line.name} has more than one tower {structure}: give its section, or a distance."
        )
    return matches[0]


def _indices(route: SectionRoute, structure: str) -> list[int]:
    wanted = _folded(structure)
    return [i for i, tower in enumerate(route.towers) if _folded(tower.structure) == wanted]


def _folded(name: str) -> str:
    return "".join(name.split()).casefold()


def _between(section: str, route: SectionRoute, first: int, last: int) -> Place:
    middle_km = float(route.towers_km[first] + route.towers_km[last]) / 2
    names = [tower.structure for tower in route.towers[first : last + 1]]
    return _place(section, route, middle_km, *names)


def _place(
    section: str, route: SectionRoute, km: float, structure: str, next_structure: str = ""
) -> Place:
    latitude, longitude = route.coordinates(km) or (None, None)
    return Place(section, km, structure, next_structure, latitude, longitude)


def _is_one_point(line: Line, places: list[Place]) -> bool:
    """The tower at a tee is listed in each section that meets there."""
    for node in line.nodes:
        kms = [line.distance_km(node, line.section(p.section), p.section_km) for p in places]
        if max(kms) - min(kms) > 0.001:
            return False
    return True
