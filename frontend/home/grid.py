"""The whole grid as one map layer, built once for each state of the lines."""

import hashlib
from functools import lru_cache
from itertools import groupby
from math import ceil
from typing import cast

from django.db.models import Count, Max, Sum

from faultspan.grid.models import Line, Terminal, Tower
from frontend.maps import VOLTAGE_COLOURS, Map, Place, voltage_colour
from frontend.templatetags.plots import map_layer

MAP_ID = "grid-map"
#: About 0.8 MB. A larger grid is drawn more coarsely; a selected fault's line is always exact.
MOST_POINTS = 40_000
#: With more lines than this, they are drawn thinner and without their substations.
SPARSE_LINES = 100


def version() -> str:
    state = Line.objects.aggregate(Count("pk"), Sum("revision_id"), Max("updated_at"))
    return hashlib.sha256(repr(state).encode()).hexdigest()[:12]


@lru_cache(maxsize=1)
def layer_html(version: str) -> str:
    """Return the layer's markup, which is empty if no line has coordinates."""
    lines = list(Line.objects.values_list("pk", "name", "nominal_kv", "route"))
    stride = ceil(sum(len(path) for *_, route in lines for path in route) / MOST_POINTS)
    legends = _legends({kv for _, _, kv, route in lines if route})
    layer = Map()
    for pk, name, kv, route in lines:
        colour = voltage_colour(kv)
        for path in route:
            layer.add_path(
                [*path[:-1:stride], path[-1]],
                colour=colour,
                width=_width(kv) * (0.5 if len(lines) > SPARSE_LINES else 1),
                hover=f"{name}, {kv:g} kV",
                key=line_key(pk),
                legend=legends[colour],
            )
    if shows_substations():
        for place in _substations():
            layer.add_pin(place, kind="terminal")
    return map_layer(layer, MAP_ID) if layer else ""


def _substations() -> list[Place]:
    """Place each terminal at the end tower of its section, once for all the lines that meet it."""
    live = {"line__deleted_at": None}
    terminals = set(Terminal.objects.filter(**live).values_list("line", "name"))
    towers = Tower.objects.filter(**live).exclude(latitude=None).order_by("section_id", "position")
    rows = towers.values_list(
        "line", "section__from_node", "section__to_node", "latitude", "longitude"
    )
    places = {}
    for (line, start, end), group in groupby(rows, key=lambda row: row[:3]):
        points = cast(list[tuple[float, float]], [row[3:] for row in group])
        for name, (latitude, longitude) in ((start, points[0]), (end, points[-1])):
            if (line, name) in terminals:
                # Names such as "A" recur, so only those within some 10 km are one substation.
                near = name, round(latitude, 1), round(longitude, 1)
                places[near] = Place(latitude, longitude, name)
    return list(places.values())


def lines_outside(south: float, west: float, north: float, east: float) -> set[int]:
    """Return the lines that lie wholly beyond an edge. One with no coordinates may be anywhere."""
    return {
        pk
        for pk, (low, left, high, right) in _extents(version()).items()
        if high < south or low > north or right < west or left > east
    }


@lru_cache(maxsize=1)
def _extents(version: str) -> dict[int, tuple[float, ...]]:
    extents: dict[int, tuple[float, ...]] = {}
    for pk, route in Line.objects.values_list("pk", "route"):
        if points := [point for path in route for point in path]:
            axes = list(zip(*points, strict=True))
            extents[pk] = (*map(min, axes), *map(max, axes))
    return extents


def shows_substations() -> bool:
    return Line.objects.count() <= SPARSE_LINES


def line_key(line_id: int) -> str:
    return f"line-{line_id}"


def _width(nominal_kv: float) -> float:
    """Each class is also wider than the one below, for those who cannot tell the colours."""
    return 1.5 + 0.75 * sum(nominal_kv >= lowest for lowest, _ in VOLTAGE_COLOURS)


def _legends(voltages_kv: set[float]) -> dict[str, str]:
    """Label each colour with the voltages that share it."""
    classes: dict[str, list[float]] = {}
    for kv in sorted(voltages_kv):
        classes.setdefault(voltage_colour(kv), []).append(kv)
    return {
        colour: f"{kvs[0]:g}–{kvs[-1]:g} kV" if len(kvs) > 1 else f"{kvs[0]:g} kV"
        for colour, kvs in classes.items()
    }
