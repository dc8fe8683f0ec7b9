"""Describes a map as paths, dots and pins. ``static/faultspan/map/`` draws it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from frontend.figures import MUTED, SEARCH, SERIES
from locators.line import Line
from locators.route import SectionRoute, section_routes

PinKind = Literal["fault", "candidate", "terminal", "crew", "found", "problem"]
#: The lowest voltage of each class [kV]. Red and amber are kept for faults and search ranges.
VOLTAGE_COLOURS = ((400, SERIES[3]), (300, SERIES[5]), (200, SERIES[0]), (100, SERIES[2]))
DEGREE_DIGITS = 5


class Place(NamedTuple):
    latitude: float
    longitude: float
    label: str = ""


def voltage_colour(nominal_kv: float) -> str:
    return next((colour for lowest, colour in VOLTAGE_COLOURS if nominal_kv >= lowest), MUTED)


@dataclass
class Map:
    """Parts that share a ``key`` are one thing, to which the map can zoom. All text is plain."""

    paths: list[dict[str, Any]] = field(default_factory=list)
    dots: list[dict[str, Any]] = field(default_factory=list)
    pins: list[dict[str, Any]] = field(default_factory=list)
    #: The key to open on; the whole map if None.
    focus: str | None = None
    #: Keys whose parts in other layers are not drawn, as this layer has them in more detail.
    hides: list[str] = field(default_factory=list)
    #: Keys whose paths, in any layer, are of lines that are out. A path may say so itself.
    dead: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.paths or self.dots or self.pins)

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def add_path(
        self,
        points: Iterable[tuple[float, float]],
        *,
        colour: str = MUTED,
        width: float = 3,
        hover: str = "",
        key: str | None = None,
        url: str | None = None,
        legend: str | None = None,
    ) -> None:
        if rounded := [_rounded(*point) for point in points]:
            style = {"colour": colour, "width": width, "legend": legend}
            self.paths.append({"points": rounded, "hover": hover, "key": key, "url": url, **style})

    def add_dots(
        self,
        places: Iterable[Place],
        *,
        colour: str = MUTED,
        size: float = 6,
        legend: str | None = None,
    ) -> None:
        """Add many small marks, whose labels appear as room allows."""
        if places := list(places):
            points = [_rounded(place.latitude, place.longitude) for place in places]
            style = {"colour": colour, "size": size, "legend": legend}
            self.dots.append({"points": points, "labels": [p.label for p in places], **style})

    def add_pin(
        self,
        place: Place,
        *,
        kind: PinKind = "fault",
        key: str | None = None,
        url: str | None = None,
        hover: str = "",
    ) -> None:
        point = _rounded(place.latitude, place.longitude)
        text = {"label": place.label, "hover": hover}
        self.pins.append({"point": point, "kind": kind, "key": key, "url": url, **text})

    def add_line(
        self,
        line: Line,
        *,
        towers: bool = True,
        terminals: bool = True,
        colour: str | None = None,
        key: str | None = None,
        url: str | None = None,
    ) -> None:
        """Add a line's route, coloured by its voltage unless told otherwise."""
        legend = None if colour else f"{line.nominal_kv:g} kV"
        colour = colour or voltage_colour(line.nominal_kv)
        names = {terminal.name for terminal in line.terminals} if terminals else set()
        for name, route in section_routes(line).items():
            if not (places := _tower_places(route)):
                continue
            points = [(place.latitude, place.longitude) for place in places]
            self.add_path(points, colour=colour, hover=line.name, key=key, url=url, legend=legend)
            if towers:
                self.add_dots(places, colour=colour)
            section = line.section(name)
            for node, end in ((section.from_node, places[0]), (section.to_node, places[-1])):
                if node in names:
                    self.add_pin(end._replace(label=node), kind="terminal")

    def add_result(
        self,
        line: Line,
        result: Mapping[str, Any],
        *,
        label: str = "Fault",
        key: str = "fault",
        url: str | None = None,
        focus: bool = True,
    ) -> None:
        """Add the search range, the fault and its rivals, from ``Result.to_dict()``."""
        if result.get("latitude") is None:
            return
        routes = section_routes(line)
        for stretch in result.get("search", ()):
            if route := routes.get(stretch["section"]):
                towers = route.covering(stretch["from_km"], stretch["to_km"])
                points = route.trace(route.towers_km[towers[0]], route.towers_km[towers[-1]])
                self.add_path(points, colour=SEARCH, width=12, key=key, legend="Search range")
        for rival in result.get("candidates", ())[1:]:
            if rival["latitude"] is not None:
                chance = f"Or here ({rival['probability']:.0%})"
                place = Place(rival["latitude"], rival["longitude"], chance)
                self.add_pin(place, kind="candidate", key=key)
        self.add_pin(Place(result["latitude"], result["longitude"], label), key=key, url=url)
        if focus:
            self.focus = key


def _tower_places(route: SectionRoute) -> list[Place]:
    return [
        Place(tower.latitude, tower.longitude, tower.structure)
        for tower in route.towers
        if tower.latitude is not None and tower.longitude is not None
    ]


def _rounded(latitude: float, longitude: float) -> tuple[float, float]:
    return round(float(latitude), DEGREE_DIGITS), round(float(longitude), DEGREE_DIGITS)
