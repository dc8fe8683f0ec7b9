"""The traces as panels over one time axis."""

from typing import Any

import numpy as np

from frontend.figures import INK, MUTED, plain
from frontend.viewer.scene import Scene
from frontend.viewer.traces import Trace, traces_in_view
from frontend.waveforms import POINT_BUDGET, extremes

#: viewer.js puts the cursors by these, so Plotly may not change them.
MARGIN_PX = {"l": 76, "r": 14, "t": 46, "b": 40}
#: A status row's height, as a share of an analog panel's.
STATUS_ROW = 0.075
GAP = 0.07
SURFACE = "var(--fs-surface)"
#: With fewer samples in view than this, each is marked.
MARKED_BELOW = 60


def time_figure(scene: Scene) -> dict[str, Any]:
    traces = traces_in_view(scene, POINT_BUDGET)
    panels: dict[tuple[str, str], list[Trace]] = {}
    for trace in traces:
        if trace.unit is not None:
            owner = trace.source.label if scene.panels == "apart" else ""
            panels.setdefault((owner, trace.unit), []).append(trace)
    keys = sorted(panels, key=lambda key: (key[1] != "V", key[1] != "A", key[1]))
    status = [trace for trace in traces if trace.unit is None]
    heights = [1.0] * len(keys) + [GAP + STATUS_ROW * len(status)] * bool(status)
    layout = _layout(scene, heights)
    data = []
    for number, (owner, unit) in enumerate(keys, 1):
        layout[f"yaxis{number}"] |= _analog_axis(unit)
        layout["annotations"] += [_caption(owner, number)] if owner else []
        data += [_line(trace, number) for trace in panels[owner, unit]]
    if status:
        number = len(heights)
        layout[f"yaxis{number}"] |= {"range": [len(status) - 0.5, -0.7], "visible": False}
        layout["annotations"] += [_status_name(t, row, number) for row, t in enumerate(status)]
        data += [_bars(trace, row, number) for row, trace in enumerate(status)]
    layout["yaxis"] = layout.pop("yaxis1", {"visible": False})
    return {"data": data, "layout": layout}


def _layout(scene: Scene, heights: list[float]) -> dict[str, Any]:
    zero = "the start of the fault" if scene.record.event_id else "the disturbance or trigger"
    layout: dict[str, Any] = {
        "meta": {
            "whole_ms": [1000 * edge for edge in scene.whole_s],
            "fault_ms": [1000 * edge for edge in scene.fault_s],
            "too_many": scene.has_too_many,
        },
        "margin": MARGIN_PX | {"autoexpand": False},
        "showlegend": False,
        "annotations": [],
        "hovermode": False,
        "xaxis": {
            "title": {"text": f"ms from {zero}", "font": {"size": 11}},
            "anchor": _axis(max(len(heights), 1)),
            "range": [1000 * edge for edge in scene.view_s],
            "zerolinecolor": MUTED,
            "exponentformat": "none",
            "automargin": False,
        },
    }
    bottoms = 1 - np.cumsum(heights) / (sum(heights) or 1)
    for number, (bottom, height) in enumerate(zip(bottoms, heights, strict=True), 1):
        domain = [max(bottom, 0), bottom + (height - GAP * (number > 1)) / sum(heights)]
        layout[f"yaxis{number}"] = {"domain": domain, "fixedrange": True, "automargin": False}
    return layout


def _axis(number: int) -> str:
    return "y" if number == 1 else f"y{number}"


def _analog_axis(unit: str) -> dict[str, Any]:
    if unit in ("V", "A"):
        return {"tickformat": "~s", "ticksuffix": unit, "nticks": 7}
    return {"title": {"text": plain(unit[:12] or "No unit"), "font": {"size": 11}}, "nticks": 5}


def _line(trace: Trace, number: int) -> dict[str, Any]:
    kept = extremes(trace.values)
    values = trace.values[kept]
    largest = np.abs(values[np.isfinite(values)]).max(initial=0) or 1
    return {
        "type": "scatter",
        "mode": "lines+markers" if len(kept) < MARKED_BELOW else "lines",
        "name": plain(trace.label),
        "x": np.round(1000 * (trace.times_s[kept] + trace.shift_s), 5),
        "y": np.round(values, 5 - int(np.log10(largest))),
        "yaxis": _axis(number),
        "marker": {"size": 4},
        # Dashes on a line that doubles back every pixel are slow to draw, and cannot be seen.
        "line": {"color": trace.colour, "width": 1.3, "dash": trace.source.dash}
        if len(kept) == len(trace.values)
        else {"color": trace.colour, "width": 1},
    }


def _bars(trace: Trace, row: int, number: int) -> dict[str, Any]:
    """A bar wherever a status channel is set."""
    changes = np.flatnonzero(np.diff(trace.values, prepend=False, append=False))
    edges_s = trace.times_s[np.minimum(changes, len(trace.times_s) - 1)].reshape(-1, 2)
    if len(edges_s) > POINT_BUDGET:
        # Chatter is drawn as set: join the bars that are less than a pixel apart.
        apart = edges_s[1:, 0] - edges_s[:-1, 1] > np.ptp(edges_s) / POINT_BUDGET
        edges_s = np.column_stack([edges_s[[True, *apart], 0], edges_s[[*apart, True], 1]])
    x_ms = np.column_stack([1000 * (edges_s + trace.shift_s), np.full(len(edges_s), np.nan)])
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(trace.label),
        "showlegend": False,
        "x": x_ms.ravel().round(5),
        "y": np.full(x_ms.size, row),
        "yaxis": _axis(number),
        "opacity": 0.4,
        "line": {"color": trace.colour, "width": 11},
    }


def _status_name(trace: Trace, row: int, number: int) -> dict[str, Any]:
    return _text(trace.label, y=row, yref=_axis(number))


def _caption(text: str, number: int) -> dict[str, Any]:
    return _text(text, y=1, yref=f"{_axis(number)} domain", yanchor="top", bgcolor=SURFACE)


def _text(text: str, **place: Any) -> dict[str, Any]:
    style = {"showarrow": False, "font": {"size": 11, "color": INK}}
    return {"text": plain(text), "x": 0, "xref": "paper", "xanchor": "left", **place, **style}
