"""The classic plots of one fault."""

from typing import Any

import numpy as np

from frontend.figures import FAULT, INK, MUTED, SEARCH, SERIES, plain
from frontend.units import current_units
from locators.methods.estimates import estimate_all
from locators.methods.review import Review
from locators.methods.titles import title
from locators.methods.windows import Windows

Figure = dict[str, Any]
DASHES = ("solid", "dash", "dot", "dashdot", "12px,4px", "12px,3px,2px,3px,2px,3px", "2px,6px")
#: The distance axis opens at least this share of the line either side of the fit.
LEAST_REACH = 0.02


def stroke(index: int) -> dict[str, Any]:
    """Return a line style that differs from its neighbours' in more than colour."""
    return {"color": SERIES[index % len(SERIES)], "dash": DASHES[index % len(DASHES)], "width": 2}


def distance_figure(
    review: Review, windows: Windows, terminal: str | None, interval_km: list[float] | None
) -> Figure:
    """Plot one terminal's methods, or else the two-ended ones, against the window's position."""
    units, times_ms = current_units(), 1e3 * windows.times_s
    estimates = estimate_all(
        review.line,
        windows.ends,
        fault_type=review.fault_type,
        from_terminal=review.from_terminal,
        section=review.section.name,
    )
    shown = [e for e in estimates if e.terminal == terminal and np.isfinite(e.distance_km).any()]
    fit_km, length_km = _fit_km(review), review.line.length_km
    settled = np.searchsorted(windows.times_s, windows.fitted_s[1]) - 1
    gaps_km = np.nan_to_num([abs(e.distance_km[settled] - fit_km) for e in shown])
    low_km, high_km = interval_km or (fit_km, fit_km)
    reach_km = min(length_km, max(LEAST_REACH * length_km, high_km - low_km, *(2 * gaps_km)))
    across = {"xref": "paper", "x0": 0, "x1": 1}
    from_ms, to_ms = (1e3 * time_s for time_s in windows.fitted_s)
    return {
        "data": [
            {
                "x": times_ms.round(2),
                "y": units.from_km(1) * e.distance_km,
                "name": title(e.name),
                "mode": "lines",
                "line": stroke(index),
            }
            for index, e in enumerate(shown)
        ],
        "layout": {
            "showlegend": True,
            "hovermode": "x unified",
            "xaxis": {
                "title": {"text": "End of the window, ms into the fault"},
                "hoverformat": ".1f",
            },
            "yaxis": {
                "title": {"text": _distance_title(review)},
                "range": [units.from_km(fit_km - reach_km), units.from_km(fit_km + reach_km)],
                "hoverformat": ".2f",
            },
            "shapes": [
                _band(across | {"y0": units.from_km(low_km), "y1": units.from_km(high_km)}, SEARCH),
                _band({"x0": from_ms, "x1": to_ms, "yref": "paper", "y0": 0, "y1": 1}, MUTED, 0.1),
                _rule(across | {"y0": units.from_km(fit_km), "y1": units.from_km(fit_km)}),
            ],
        },
    }


def locus_figure(review: Review, windows: Windows) -> Figure:
    """Plot each end's loop impedance as the window moves into the fault, over the line's."""
    data, in_view = [], [0j]
    during = windows.times_s <= windows.fitted_s[1]
    for index, (terminal, end) in enumerate(windows.ends.items()):
        nodes_ohm, fault_ohm = review.line_ohm(terminal)
        locus_ohm = review.apparent_ohm(terminal, end)[during]
        in_view += [*nodes_ohm, *locus_ohm[np.isfinite(locus_ohm)][-1:]]
        name, colour = plain(terminal), stroke(index)["color"]
        sizes = [3] * (len(locus_ohm) - 1) + [9]
        data += [
            _rx(nodes_ohm, "Line", mode="lines", line={"color": MUTED, "width": 3})
            | {"showlegend": index == 0, "legendgroup": "line"},
            _rx(np.array([fault_ohm]), f"Fault from {name}", mode="markers", showlegend=False)
            | {"marker": {"symbol": "x-thin", "size": 10, "line": {"color": colour, "width": 2.5}}},
            _rx(locus_ohm, name, mode="lines+markers", line=stroke(index) | {"width": 1.5})
            | {"marker": {"size": sizes, "opacity": 1, "line": {"width": 0}}},
        ]
    corners, margin = np.array(in_view), 0.2 * abs(np.array(in_view)).max()
    r_range, x_range = ([x.min() - margin, x.max() + margin] for x in (corners.real, corners.imag))
    layout = {
        "xaxis": {"title": {"text": "R, Ω"}, "range": r_range},
        "yaxis": {"title": {"text": "X, Ω"}, "range": x_range, "scaleanchor": "x"},
    }
    return {"data": data, "layout": layout}


def profile_figure(review: Review) -> Figure:
    units, data = current_units(), []
    for index, terminal in enumerate(review.ends):
        distances_km, volts = review.voltage_profile(terminal)
        data.append(
            {
                "x": units.from_km(1) * distances_km,
                "y": volts / 1e3,
                "name": f"From {plain(terminal)}",
                "mode": "lines",
                "line": stroke(index),
                "hovertemplate": f"%{{y:.1f}} kV at %{{x:.1f}} {units.label}",
            }
        )
    fault = units.from_km(_fit_km(review))
    layout = {
        "showlegend": True,
        "xaxis": {"title": {"text": _distance_title(review)}},
        "yaxis": {"title": {"text": "Faulted loop, kV"}, "rangemode": "tozero"},
        "shapes": [_rule({"x0": fault, "x1": fault, "yref": "paper", "y0": 0, "y1": 1}, FAULT)],
    }
    return {"data": data, "layout": layout}


def _fit_km(review: Review) -> float:
    return review.line.distance_km(review.from_terminal, review.section, review.section_km)


def _distance_title(review: Review) -> str:
    return f"{current_units().label} from {plain(review.from_terminal)}"


def _rx(ohm: Any, name: str, **style: Any) -> Figure:
    hover = "%{x:.2f} + j%{y:.2f} Ω"
    return {
        "x": ohm.real.tolist(),
        "y": ohm.imag.tolist(),
        "name": name,
        "hovertemplate": hover,
    } | style


def _band(extent: Figure, colour: str, opacity: float = 0.25) -> Figure:
    style = {"fillcolor": colour, "opacity": opacity, "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", **extent, **style}


def _rule(extent: Figure, colour: str = INK) -> Figure:
    return {"type": "line", **extent, "line": {"color": colour, "width": 1}}
