"""A record as a figure: voltages, currents and digital channels over one time axis."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.figures import ACCENT, INK, MUTED, PHASE_COLOURS, plain
from ingest.records.channels import CURRENTS
from locators.arrays import Floats
from locators.record import Record, StatusChannel

PANELS = {
    "kV": ("va", "vb", "vc", "v1", "vab", "vbc", "vca", "residual_3v0"),
    "kA": ("ia", "ib", "ic", "i1", "residual_3i0", "parallel_3i0"),
}
OTHER_ROLES = {
    "v1": ("V1", INK),
    "i1": ("I1", INK),
    **{f"v{pair.lower()}": (f"V{pair}", PHASE_COLOURS[pair[0]]) for pair in ("AB", "BC", "CA")},
    "residual_3v0": ("3V0", INK),
    "residual_3i0": ("3I0", INK),
    "parallel_3i0": ("Parallel 3I0", MUTED),
}
PANEL_PIXELS = 135
STATUS_PIXELS = 17
FRAME_PIXELS = 76
#: A relay may change a hundred digital channels in a fault. These names are drawn first.
TRIP_OR_BREAKER = re.compile(
    r"trip|^52|^79|^3p[ot]|^sp[ot]|\bcb|breaker|br?kr?\b|open|clos|disj", re.I
)
#: Points drawn for each channel near the fault, and again before and after that.
POINT_BUDGET = 2400
NEAR_S = (-0.1, 0.3)
#: The share of the largest peak below which labels would pile up.
LABELLED_FROM = 0.25


def waveform_figure(
    record: Record,
    *,
    status: Sequence[StatusChannel] = (),
    origin_s: float = 0.0,
    window_s: tuple[float, float] | None = None,
    view_s: tuple[float, float] | None = None,
) -> dict[str, Any]:
    """``origin_s`` and ``window_s`` count from the first sample, and ``view_s`` from the origin.

    ``layout.meta.height`` is the height that the figure needs [px].
    """
    times_s = record.times_s - origin_s
    panels = {
        unit: found
        for unit, roles in PANELS.items()
        if (found := [role for role in roles if role in record.roles])
    }
    heights = [PANEL_PIXELS] * len(panels) + [STATUS_PIXELS * len(status) + 10] * bool(status)
    layout = _frame(heights, "the disturbance" if origin_s else "the record", view_s)
    data = []
    for number, (unit, roles) in enumerate(panels.items(), start=1):
        title = f"{unit} RMS" if record.kind == "phasor" else unit
        layout[_axis("yaxis", number)]["title"] = {"text": title}
        traces = [_channel(record, role, times_s, _axis("y", number)) for role in roles]
        layout["annotations"] += _peak_labels(traces, view_s or (-np.inf, np.inf))
        data += traces
    if status:
        names = [plain(channel.name[:24]) for channel in status]
        layout[_axis("yaxis", len(heights))] |= _status_axis(names)
        data.append(_status_bars(status, times_s, _axis("y", len(heights))))
    if window_s:
        layout["shapes"] = [_window(*(1000 * (edge - origin_s) for edge in window_s))]
    return {"data": data, "layout": layout}


def changing_status(record: Record) -> list[StatusChannel]:
    """Return the digital channels that change: trips and breakers, then the rest as they do."""

    def rank(channel: StatusChannel) -> tuple[bool, int]:
        first_change = int(np.argmax(channel.values != channel.values[0]))
        return not TRIP_OR_BREAKER.search(channel.name), first_change

    return sorted((c for c in record.status if c.values.any() and not c.values.all()), key=rank)


def decimated(times_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Thin a long channel to each stretch's extremes, which keeps every peak and gap."""
    edges = [0, *np.searchsorted(times_s, NEAR_S), len(values)]
    kept = np.concatenate([a + extremes(values[a:b]) for a, b in pairwise(edges)])
    return times_s[kept], values[kept]


def extremes(values: Floats, budget: int = POINT_BUDGET) -> NDArray[np.intp]:
    if len(values) <= budget:
        return np.arange(len(values))
    step = -(-2 * len(values) // budget)
    stretches = np.pad(values, (0, -len(values) % step), mode="edge").reshape(-1, step)
    starts = step * np.arange(len(stretches))
    return np.union1d(starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))


def _axis(prefix: str, number: int) -> str:
    return prefix if number == 1 else f"{prefix}{number}"


def _frame(heights: list[int], zero: str, view_s: tuple[float, float] | None) -> dict[str, Any]:
    total = sum(heights) or PANEL_PIXELS
    layout: dict[str, Any] = {
        "meta": {"height": total + FRAME_PIXELS},
        "margin": {"l": 64, "r": 8, "t": 30, "b": 40},
        "annotations": [],
        "hovermode": "x unified",
        "legend": {"font": {"size": 11}},
        "xaxis": {
            "title": {"text": f"ms from the start of {zero}", "font": {"size": 11}},
            "anchor": _axis("y", max(len(heights), 1)),
            "range": [1000 * edge for edge in view_s] if view_s else None,
            "hoverformat": ".1f",
            "zerolinecolor": MUTED,
        },
    }
    for number, (bottom, height) in enumerate(zip(accumulate(heights), heights, strict=True), 1):
        domain = [1 - bottom / total, 1 - (bottom - height + 8) / total]
        layout[_axis("yaxis", number)] = {"domain": domain, "fixedrange": True, "nticks": 6}
    return layout


def _channel(record: Record, role: str, times_s: Floats, axis: str) -> dict[str, Any]:
    channel = record.analog[record.roles[role]]
    values = np.abs(channel.values) if record.kind == "phasor" else channel.values
    times_s, values = decimated(times_s + channel.skew_s, values.astype(float))
    phase = role[1].upper()
    label, colour = OTHER_ROLES.get(role) or (phase, PHASE_COLOURS[phase])
    return {
        "type": "scatter",
        "mode": "lines+markers" if record.kind == "phasor" else "lines",
        "name": label,
        "legendgroup": label,
        "showlegend": role not in CURRENTS or f"v{role[1]}" not in record.roles,
        "x": np.round(times_s * 1000, 3),
        "y": np.round(values / 1000, 4),
        "yaxis": axis,
        "line": {"color": colour, "width": 1.4},
        "marker": {"size": 3},
    }


def _peak_labels(traces: list[dict[str, Any]], view_s: tuple[float, float]) -> list[dict[str, Any]]:
    """Name each large trace where it first peaks, so that colour is not the only key."""
    peaks = []
    for trace in traces:
        x, y = trace["x"], trace["y"]
        seen = (x > 1000 * view_s[0] + 2) & (x < 1000 * view_s[1]) & np.isfinite(y)
        if seen.any():
            x, y = x[seen], y[seen]
            first = np.argmax((y >= 0.95 * y.max()) & (y >= np.roll(y, -1)))
            peaks.append((trace, x[first], y[first]))
    return [
        {
            "text": trace["name"],
            "font": {"color": trace["line"]["color"], "size": 10, "weight": 600},
            "x": x,
            "y": y,
            "yref": trace["yaxis"],
            "yshift": 7,
            "showarrow": False,
        }
        for trace, x, y in peaks
        if y > LABELLED_FROM * max(peak[2] for peak in peaks)
    ]


def _status_axis(names: list[str]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(names))),
        "ticktext": names,
        "tickfont": {"size": 10},
        "range": [len(names) - 0.4, -0.6],
        "zeroline": False,
    }


def _status_bars(status: Sequence[StatusChannel], times_s: Floats, axis: str) -> dict[str, Any]:
    """A bar wherever a channel is set."""
    x: list[float | None] = []
    y: list[int | None] = []
    for row, channel in enumerate(status):
        changes = np.flatnonzero(np.diff(channel.values.astype(int), prepend=0, append=0))
        edges_ms = np.round(1000 * times_s[np.minimum(changes, len(times_s) - 1)], 3)
        for start, end in edges_ms.reshape(-1, 2)[:POINT_BUDGET].tolist():
            x += [start, end, None]
            y += [row, row, None]
    style = {"line": {"color": MUTED, "width": 8}, "showlegend": False, "hoverinfo": "x"}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "Set",
        "x": x,
        "y": y,
        "yaxis": axis,
        **style,
    }


def _window(from_ms: float, to_ms: float) -> dict[str, Any]:
    return {
        "type": "rect",
        "name": "Window",
        "showlegend": True,
        "x0": from_ms,
        "x1": to_ms,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": ACCENT,
        "opacity": 0.13,
        "line": {"width": 0},
        "layer": "below",
    }
