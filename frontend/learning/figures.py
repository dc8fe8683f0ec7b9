"""A line's faults, drawn along its route."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from faultspan.learning.history import UNCONFIRMED_LABEL, PastFault
from frontend.figures import FAULT, GOOD, INK, MUTED, SERIES, plain
from frontend.maps import Map, Place
from frontend.units import current_units, format_time
from locators.learning.evidence import Point
from locators.line import Line
from locators.route import section_routes

YEAR = timedelta(days=365)
Placed = list[tuple[Point, PastFault]]


def along_km(line: Line, point: Point) -> float:
    """Return the distance from the first terminal."""
    return line.distance_km(line.terminals[0].name, line.section(point.section), point.section_km)


def by_cause(line: Line, faults: list[PastFault]) -> dict[str, Any]:
    """A row for each cause, the commonest on top, with a mark at each fault's distance."""
    traces = [
        _marks(line, cause, own, index) | {"y": [f"{cause} ({len(own)})"] * len(own)}
        for index, (cause, own) in enumerate(_placed_by_cause(faults))
    ]
    rows = {"type": "category", "autorange": "reversed", "fixedrange": True}
    return {"data": traces, "layout": {"xaxis": _axis(line), "yaxis": rows, "showlegend": False}}


def over_the_years(line: Line, faults: list[PastFault]) -> dict[str, Any]:
    """Each fault at its distance and its date, so that a place that keeps failing is a column."""
    traces = [
        _marks(line, cause, own, index)
        | {"y": [f"{timezone.localtime(fault.occurred_at):%Y-%m-%d %H:%M}" for _, fault in own]}
        for index, (cause, own) in enumerate(_placed_by_cause(faults))
    ]
    now = timezone.localtime()
    first = min(now - YEAR, *(fault.occurred_at for fault in faults))
    margin = (now - first) / 20
    dates = {"type": "date", "range": [f"{day:%Y-%m-%d}" for day in (first - margin, now + margin)]}
    return {"data": traces, "layout": {"xaxis": _axis(line), "yaxis": dates, "showlegend": True}}


def _placed_by_cause(faults: list[PastFault]) -> list[tuple[str, Placed]]:
    """Every figure takes the causes in this order, and so gives each the same colour."""
    causes: dict[str, Placed] = {}
    for fault in faults:
        if fault.point:
            causes.setdefault(fault.cause or UNCONFIRMED_LABEL, []).append((fault.point, fault))
    return sorted(causes.items(), key=lambda cause: -len(cause[1]))


def _colour(cause: str, index: int) -> str:
    return INK if cause == UNCONFIRMED_LABEL else SERIES[index % 7]


def _marks(line: Line, cause: str, own: Placed, index: int) -> dict[str, Any]:
    symbol = "circle" if own[0][1].finding else "circle-open"
    return {
        "type": "scatter",
        "mode": "markers",
        "name": cause,
        "x": [current_units().from_km(along_km(line, point)) for point, _ in own],
        "hovertext": [_hover(point, fault) for point, fault in own],
        "hoverinfo": "text",
        "marker": {"size": 11, "opacity": 0.75, "symbol": symbol, "color": _colour(cause, index)},
    }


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
    for index, (cause, own) in enumerate(_placed_by_cause(faults)):
        at = (routes[p.section].coordinates(p.section_km) for p, _ in own if p.section in routes)
        if places := [Place(*where, cause) for where in at if where]:
            result.add_dots(places, colour=_colour(cause, index), size=12)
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
