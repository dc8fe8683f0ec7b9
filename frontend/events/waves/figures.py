"""The fronts and the lattice diagram, which share their time axis."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from frontend.events.waves.axis import Source, Trace, crossing_us
from frontend.figures import FAULT, INK, MUTED, PHASE_COLOURS, plain
from frontend.units import current_units
from frontend.waveforms import extremes
from ingest.records.channels import CURRENTS
from locators.arrays import Floats
from locators.line import Line

Figure = dict[str, Any]
PANEL_PIXELS, FRAME_PIXELS, LATTICE_PIXELS = 130, 80, 280
MARGIN = {"l": 72, "r": 12, "t": 30, "b": 44, "autoexpand": False}
#: Every sample this near a pick is drawn; other stretches are thinned to ``POINTS`` each.
DETAIL_US, POINTS = 40.0, 1000


def view_us(line: Line, traces: Sequence[Trace]) -> tuple[float, float]:
    """Return the times that show every front and its first echoes."""
    crossing, arrivals = crossing_us(line), [trace.arrival_us or 0.0 for trace in traces]
    return min(0, *arrivals) - 0.1 * crossing - 20, max(arrivals) + 2.1 * crossing + 20


def fronts_figure(traces: Sequence[Trace], view: tuple[float, float]) -> Figure:
    """A panel for each record, in the order given. ``layout.meta.height`` is in pixels."""
    layout = _layout(view, PANEL_PIXELS * len(traces) + FRAME_PIXELS)
    layout["xaxis"]["anchor"], data = f"y{len(traces)}", []
    for number, trace in enumerate(traces, start=1):
        axis, curves = "y" if number == 1 else f"y{number}", _phases(trace, view)
        data += [curve | {"yaxis": axis, "showlegend": number == 1} for curve in curves]
        seen = [np.abs(c["y"][(c["x"] > view[0]) & (c["x"] < view[1])]) for c in curves]
        top = 1.1 * float(np.nan_to_num(np.concatenate([[0], *seen])).max()) or 1.0
        unit = next(c.unit for role in CURRENTS if (c := trace.record.channel(role)))
        layout[axis.replace("y", "yaxis")] = {
            "domain": [1 - number / len(traces), 1 - (number - 0.93) / len(traces)],
            "range": [-top, top],
            "fixedrange": True,
            "nticks": 5,
            "title": {"text": plain(f"{trace.end.terminal[:14]}, {unit}"), "font": {"size": 11}},
        }
        if trace.arrival_us is not None:
            data.append(_pick(trace.arrival_us, top) | {"yaxis": axis, "showlegend": number == 1})
    return {"data": data, "layout": layout}


def lattice_figure(
    line: Line, source: Source, traces: Sequence[Trace], view: tuple[float, float]
) -> Figure:
    """Bewley's diagram: the paths that the location implies, and the arrivals that were seen."""
    units, start = current_units(), line.terminals[0].name
    reached = line.paths_from(start)
    heights = {n: units.from_km(sum(s.length_km for s in reached[n])) for n in line.nodes}
    source_y = units.from_km(line.distance_km(start, source.section, source.section_km))
    ways = {t.name: _way(line, source, t.name, heights, source_y) for t in line.terminals}
    own = [(way, way, way, way, way) for way in ways.values()]
    passed = [(far, far, way) for way in ways.values() for far in ways.values() if far is not way]
    layout = _layout(view, LATTICE_PIXELS)
    names = [terminal.name for terminal in line.terminals]
    layout["yaxis"] = {
        "tickvals": [heights[name] for name in names],
        "ticktext": [plain(name[:9]) for name in names],
        "autorange": "reversed",
        "fixedrange": True,
        "zeroline": False,
    }
    data = [
        _rays("To each end and back", own, FAULT, "solid"),
        _rays("By way of another end", passed, MUTED, "dot"),
        *_arrivals([t for t in traces if t.end.terminal in heights], heights),
    ]
    return {"data": data, "layout": layout}


def _layout(view: tuple[float, float], height: int) -> Figure:
    title = {"text": "µs after the wave set out", "font": {"size": 11}}
    return {
        "meta": {"height": height},
        "margin": MARGIN,
        "hovermode": "closest",
        "legend": {"font": {"size": 11}},
        "xaxis": {"title": title, "range": list(view), "hoverformat": ".1f", "zeroline": False},
    }


def _phases(trace: Trace, view: tuple[float, float]) -> list[Figure]:
    """Each current less its value before the front, since load would dwarf a small wave."""
    times_us, pick_us = trace.record.times_s * 1e6 - trace.zero_us, trace.arrival_us or 0.0
    cuts_us = sorted([*view, pick_us - DETAIL_US, pick_us + DETAIL_US])
    edges, curves = [0, *np.searchsorted(times_us, cuts_us), len(times_us)], []
    before = min(int(np.searchsorted(times_us, pick_us - DETAIL_US / 2)), len(times_us) - 1)
    for role in CURRENTS:
        if channel := trace.record.channel(role):
            values, phase = channel.values, role[1].upper()
            kept = np.concatenate([a + extremes(values[a:b], POINTS) for a, b in pairwise(edges)])
            curves.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "name": phase,
                    "legendgroup": phase,
                    "meta": trace.end.record.pk,
                    "x": np.round(times_us[kept], 2),
                    "y": (values[kept] - np.nan_to_num(values[before])).astype(np.float32),
                    "line": {"color": PHASE_COLOURS[phase], "width": 1.2},
                }
            )
    return curves


def _pick(arrival_us: float, top: float) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "Pick",
        "legendgroup": "Pick",
        "hoverinfo": "skip",
        "x": [arrival_us] * 2,
        "y": [-top, top],
        "line": {"color": INK, "width": 1, "dash": "dash"},
    }


def _way(
    line: Line, source: Source, terminal: str, heights: dict[str, float], source_y: float
) -> Floats:
    """Return the time and height of each corner on the way from the source to a terminal."""
    paths, section = line.paths_from(terminal), source.section
    walked = min(paths[section.from_node], paths[section.to_node], key=len)
    nodes = {terminal, *(node for s in walked for node in (s.from_node, s.to_node))}
    corners = sorted((source.time_us(line, node), heights[node]) for node in nodes)
    return np.array([(0.0, source_y), *corners])


def _rays(name: str, journeys: Sequence[Sequence[Floats]], colour: str, dash: str) -> Figure:
    """Each journey's legs go out from the source and back in turn."""
    x: list[float | None] = []
    y: list[float | None] = []
    for legs in journeys:
        elapsed_us = 0.0
        for number, way in enumerate(legs):
            times_us, heights = (
                way.T if number % 2 == 0 else (way[-1, 0] - way[::-1, 0], way[::-1, 1])
            )
            x += (elapsed_us + times_us).tolist()
            y += heights.tolist()
            elapsed_us += way[-1, 0]
        x.append(None)
        y.append(None)
    style = {"line": {"color": colour, "width": 1.3, "dash": dash}, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, **style}


def _arrivals(traces: Sequence[Trace], heights: dict[str, float]) -> list[Figure]:
    fronts, echoes = [], []
    for trace in traces:
        if trace.front and (at_us := trace.arrival_us) is not None:
            y = heights[trace.end.terminal]
            fronts.append((at_us, y, 1.0))
            echoes += [(at_us + echo.delay_us, y, echo.height) for echo in trace.front.echoes]
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [x for x, _, _ in points],
            "y": [y for _, y, _ in points],
            "text": [f"{height:+.0%} of the front" for _, _, height in points],
            "hoverinfo": "x+text",
            "marker": {
                "color": INK,
                "symbol": symbol,
                "size": [4 + 8 * min(1.0, abs(height)) ** 0.5 for _, _, height in points],
            },
        }
        for name, symbol, points in (("Front", "diamond", fronts), ("Echo", "circle-open", echoes))
    ]
