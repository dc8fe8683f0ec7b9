"""A small map of the search that is part of the page, and so needs no signal."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from math import cos, floor, log10, radians

from faultspan.dispatch.patrol import Stop
from frontend.crew.briefing import Briefing
from frontend.units import current_units
from locators.lightning.ellipses import KM_PER_DEGREE
from locators.line import Line

WIDTH, HEIGHT, MARGIN = 360, 220, 34
LETTER_WIDTH, LINE_HEIGHT = 7.5, 14
LEAST_ACROSS_KM = 1.0

Point = tuple[float, float]


@dataclass(frozen=True)
class Mark:
    stop: Stop
    at: Point
    #: The middle of its name, if there is room for it.
    label_at: Point | None


@dataclass(frozen=True)
class Sketch:
    """In the picture's own units, with north up."""

    routes: list[str]
    tracks: list[str]
    marks: list[Mark]
    fault: Point | None
    stroke: Point | None
    scale_width: float
    scale_label: str
    width: int = WIDTH
    height: int = HEIGHT


class _Frame:
    """Fits places on the ground into the picture."""

    def __init__(self, points: list[Point]) -> None:
        self.origin = points[0]
        east, north = zip(*map(self._on_plane_km, points), strict=True)
        self.middle = (min(east) + max(east)) / 2, (min(north) + max(north)) / 2
        self.per_km = min(
            (size - 2 * MARGIN) / max(max(axis) - min(axis), LEAST_ACROSS_KM)
            for size, axis in ((WIDTH, east), (HEIGHT, north))
        )

    def _on_plane_km(self, point: Point) -> Point:
        east = ((point[1] - self.origin[1] + 180) % 360 - 180) * cos(radians(self.origin[0]))
        return east * KM_PER_DEGREE, (point[0] - self.origin[0]) * KM_PER_DEGREE

    def place(self, point: Point) -> Point:
        east, north = self._on_plane_km(point)
        x = WIDTH / 2 + (east - self.middle[0]) * self.per_km
        return round(x, 1), round(HEIGHT / 2 - (north - self.middle[1]) * self.per_km, 1)

    def polyline(self, points: Iterable[Point]) -> str:
        return " ".join("{},{}".format(*self.place(point)) for point in points)

    def is_near(self, point: Point) -> bool:
        x, y = self.place(point)
        return abs(x - WIDTH / 2) < 1.5 * WIDTH and abs(y - HEIGHT / 2) < 1.5 * HEIGHT


def sketch_of(briefing: Briefing) -> Sketch | None:
    location, stroke = briefing.order.event.location, briefing.result.get("lightning")
    placed = [(stop, stop.point) for stop in briefing.stops if stop.point]
    if location is None or not placed:
        return None
    frame, units = _Frame([point for _, point in placed]), current_units()
    longest = units.from_km(WIDTH / 4 / frame.per_km)
    decade = 10 ** floor(log10(longest))
    length = next(step * decade for step in (5, 2, 1) if step * decade <= longest)
    return Sketch(
        routes=_routes(location.line, frame),
        tracks=[frame.polyline(track) for track in briefing.tracks],
        marks=_marks([(stop, frame.place(point)) for stop, point in placed]),
        fault=frame.place(briefing.point) if briefing.point else None,
        stroke=frame.place((stroke["latitude"], stroke["longitude"])) if stroke else None,
        scale_width=round(units.to_km(length) * frame.per_km, 1),
        scale_label=f"{length:g} {units.label}",
    )


def _routes(line: Line, frame: _Frame) -> list[str]:
    towers = [
        (tower.section, (tower.latitude, tower.longitude))
        for tower in line.towers
        if tower.latitude is not None and tower.longitude is not None
    ]
    runs = groupby(towers, key=lambda tower: frame.is_near(tower[1]) and tower[0])
    return [frame.polyline(point for _, point in run) for section, run in runs if section]


def _marks(stops: list[tuple[Stop, Point]]) -> list[Mark]:
    """Name the likeliest towers first, each on a side where it covers no tower and no name."""
    taken = [(x, y, 12.0) for _, (x, y) in stops]
    marks = []
    for stop, (x, y) in stops:
        width = LETTER_WIDTH * len(stop.structure) + 4
        sides = [(x, y - 19), (x + width / 2 + 13, y), (x, y + 19), (x - width / 2 - 13, y)]
        free = (
            (round(a, 1), round(b, 1))
            for a, b in sides
            if width / 2 < a < WIDTH - width / 2
            and all(abs(a - c) > (width + w) / 2 or abs(b - d) > LINE_HEIGHT for c, d, w in taken)
        )
        if label_at := next(free, None):
            taken.append((*label_at, width))
        marks.append(Mark(stop, (x, y), label_at))
    return marks
