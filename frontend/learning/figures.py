"""A line's faults, drawn along its route."""

from collections import Counter
from typing import Any

from faultspan.learning.history import PastFault
from frontend.figures import FAULT, GOOD, INK, MUTED, SERIES, plain
from frontend.maps import Map, Place
from frontend.units import current_units, format_time
from locators.learning.evidence import Point
from locators.line import Line
from locators.route import section_routes

NOT_FOUND = "Not confirmed"


def along_km(line: Line, point: Point) -> float:
    """Return the distance from the first terminal."""
    return line.distance_km(line.terminals[0].name, line.section(point.section), point.section_km)


def by_cause(line: Line, faults: list[PastFault]) -> dict[str, Any]:
    """A row for each cause, the commonest on top, with a mark at each fault's distance."""
    placed = [(fault.cause or NOT_FOUND, fault.point, fault) for fault in faults if fault.point]
    counts, units = Counter(cause for cause, _, _ in placed), current_units()
    traces = []
    for index, (cause, count) in enumerate(counts.most_common()):
        own = [(point, fault) for name, point, fault in placed if name == cause]
        found = cause != NOT_FOUND
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": [units.from_km(along_km(line, point)) for point, _ in own],
                "y": [f"{cause} ({count})"] * count,
                "hovertext": [_hover(point, fault) for point, fault in own],
                "hoverinfo": "text",
                "marker": {
                    "size": 11,
                    "opacity": 0.75,
                    "symbol": "circle" if found else "circle-open",
                    "color": SERIES[index % 7] if found else INK,
                },
            }
        )
    rows = {"type": "category", "autorange": "reversed", "fixedrange": True}
    return {"data": traces, "layout": {"xaxis": _axis(line), "yaxis": rows, "showlegend": False}}


def against_found(line: Line, faults: list[PastFault]) -> dict[str, Any]:
    """How far beyond the found place each fault was located. A slope betrays wrong line data."""
    units, traces = current_units(), []
    for inside, name, colour, symbol in (
        (True, "Within the search range", GOOD, "circle"),
        (False, "Outside it", FAULT, "x"),
    ):
        own = [(f.located, f.found, f) for f in faults if f.located and f.found]
        own = [each for each in own if each[2].in_search == inside]
        x, y = [], []
        for located, found, fault in own:
            beyond = along_km(line, located) >= along_km(line, found)
            x.append(units.from_km(along_km(line, found)))
            y.append(units.from_km(fault.error_km or 0) * (1 if beyond else -1))
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": x,
                "y": y,
                "hovertext": [_hover(found, fault) for _, found, fault in own],
                "hoverinfo": "text+y",
                "marker": {"size": 10, "symbol": symbol, "color": colour},
            }
        )
    reach = 1.25 * units.from_km(max(0.2, *(fault.error_km or 0 for fault in faults)))
    errors = {
        "title": {"text": f"Located − found, {units.label}"},
        "range": [-reach, reach],
        "zeroline": True,
        "hoverformat": ".2f",
    }
    return {"data": traces, "layout": {"xaxis": _axis(line), "yaxis": errors, "showlegend": True}}


def fault_map(line: Line, faults: list[PastFault]) -> Map:
    result, routes = Map(), section_routes(line)
    result.add_line(line, towers=False, colour=MUTED)
    places: dict[str, list[Place]] = {}
    for fault in faults:
        route = routes.get(fault.point.section) if fault.point else None
        if fault.point and route and (where := route.coordinates(fault.point.section_km)):
            cause = fault.cause or NOT_FOUND
            places.setdefault(cause, []).append(Place(*where, cause))
    for index, cause in enumerate(sorted(places, key=lambda name: -len(places[name]))):
        colour = INK if cause == NOT_FOUND else SERIES[index % 7]
        result.add_dots(places[cause], colour=colour, size=12)
    return result


def _axis(line: Line) -> dict[str, Any]:
    units, start = current_units(), line.terminals[0].name
    paths = line.paths_from(start).values()
    far = units.from_km(max(sum(section.length_km for section in path) for path in paths))
    title = f"{units.label} from {plain(start)}"
    return {"title": {"text": title}, "range": [-0.02 * far, 1.02 * far], "zeroline": False}


def _hover(point: Point, fault: PastFault) -> str:
    place = fault.finding.place if fault.finding else f"section {point.section}"
    return plain(f"{format_time(fault.occurred_at, 'minute')}, {fault.fault_type}, {place}")
