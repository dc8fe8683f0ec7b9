"""Each end's phasors during the fault, as a diagram and a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontend.figures import PHASE_COLOURS
from locators.arrays import PHASES, Phasors, sequence

#: Currents are drawn shorter than voltages, so that the two sets of labels stay apart.
RADII = {"V": 1.0, "I": 0.72}
UNITS = {"V": "kV", "I": "kA"}
LABELLED_FROM = 0.15


@dataclass(frozen=True)
class PhasorRow:
    name: str
    unit: str
    before: float | None
    magnitude: float
    angle_deg: float


@dataclass(frozen=True)
class PhasorDiagram:
    terminal: str
    figure: dict[str, Any]
    rows: list[PhasorRow]


def phasor_diagrams(result: Mapping[str, Any], rotation: str) -> list[PhasorDiagram]:
    """Angles are from the first end's phase A voltage, before the fault if that was recorded."""
    ends = {end["terminal"]: end["phasors"] for end in result["ends"] if end["phasors"]}
    if not ends:
        return []
    first = next(iter(ends.values()))
    reference = np.nan_to_num(_complex(first["v_pre"] or first["v"])[0])
    turn = np.exp(-1j * np.angle(reference)) / 1000
    diagrams = []
    for terminal, phasors in ends.items():
        traces, rows = [], []
        for symbol in "VI":
            during = _complex(phasors[symbol.lower()]) * turn
            before = _complex(phasors[f"{symbol.lower()}_pre"]) * turn
            traces += _arrows(symbol, during)
            rows += _rows(symbol, before, during, rotation)
        diagrams.append(PhasorDiagram(terminal, {"data": traces, "layout": _layout()}, rows))
    return diagrams


def _complex(pairs: list[list[float | None]] | None) -> Phasors:
    """What was not measured becomes NaN."""
    parts = np.array(pairs or [[None, None]] * 3, dtype=float)
    return np.asarray(parts[:, 0] + 1j * parts[:, 1])


def _rows(symbol: str, before: Phasors, during: Phasors, rotation: str) -> list[PhasorRow]:
    order = [PHASES.index(phase) for phase in rotation]
    values = (np.append(abc, np.roll(sequence(abc[order]), -1)) for abc in (before, during))
    return [
        PhasorRow(
            symbol + name,
            UNITS[symbol],
            float(abs(was)) if np.isfinite(was) else None,
            float(abs(now)),
            float(np.angle(now, deg=True)),
        )
        for name, was, now in zip(f"{PHASES}120", *values, strict=True)
        if np.isfinite(now)
    ]


def _arrows(symbol: str, abc: Phasors) -> list[dict[str, Any]]:
    largest = np.nan_to_num(np.abs(abc)).max()
    return [
        _arrow(symbol, phase, value, abs(value) / largest)
        for phase, value in zip(PHASES, abc, strict=True)
        if abs(value) > 0
    ]


def _arrow(symbol: str, phase: str, value: complex, share: float) -> dict[str, Any]:
    angle, length = float(np.angle(value, deg=True)), RADII[symbol] * float(share)
    name, colour = symbol + phase, PHASE_COLOURS[phase]
    label = name if share >= LABELLED_FROM else ""
    return {
        "type": "scatterpolar",
        "mode": "lines+markers+text",
        # The last point is unseen, and only carries the label beyond the tip.
        "r": [0, length, None, length + 0.17],
        "theta": [angle, angle, None, angle],
        "text": ["", "", "", label],
        "textfont": {"color": colour, "size": 11, "weight": 600},
        "line": {"color": colour, "width": 2, "dash": "solid" if symbol == "V" else "3px,3px"},
        "marker": {
            "color": colour,
            "size": [0, 9, 0, 0],
            "symbol": "arrow",
            "angleref": "previous",
            "line": {"width": 0},
            "opacity": 1,
        },
        "hoverinfo": "text",
        "hovertext": f"{name} {abs(value):.3g} {UNITS[symbol]} at {angle:.0f}°",
    }


def _layout() -> dict[str, Any]:
    radial = {"range": [0, 1.35], "tickvals": [0.5, 1], "showticklabels": False, "showline": False}
    return {
        "showlegend": False,
        "dragmode": False,
        "margin": {"l": 34, "r": 24, "t": 22, "b": 22},
        "polar": {
            "radialaxis": {**radial, "ticks": ""},
            "angularaxis": {"dtick": 90, "ticks": "", "tickfont": {"size": 10}},
        },
    }
