"""The impedance that a distance relay would measure, over the times in view, against the line."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from frontend.figures import ACCENT, FAULT, INK, MUTED, plain
from frontend.viewer.cursors import phasors_at
from frontend.viewer.scene import Scene
from frontend.viewer.sources import Source
from locators.arrays import PHASES, Floats, Phasors
from locators.line import Section
from locators.record import PHASE_ROLES

MOST_POINTS = 400
#: With less than this share of the largest loop current, the breaker is open.
LEAST_CURRENT = 0.01
#: The plot reaches this many times the line's impedance.
REACH = 1.25


@dataclass(frozen=True)
class Locus:
    figure: dict[str, Any]
    #: The loop's impedance at each cursor; None where it has none.
    at_cursors_ohm: list[complex | None]
    #: The residual compensation; None if no Z0 is known.
    k0: complex | None


def locus_of(scene: Scene, source: Source) -> Locus:
    paths = _paths(scene, source)
    lines = {far: _ohms_along(path) for far, path in paths.items()}
    k0 = _k0(source, paths)
    if not lines and (relay := source.samples.relay) and relay.z1_ohm:
        lines = {"Relay's setting": np.array([0, relay.z1_ohm])}
    first_s, last_s = np.clip(scene.view_s, *source.span_s)
    ohms = _loop_ohms(scene, source, np.linspace(first_s, last_s, MOST_POINTS), k0 or 0)
    cursors = [
        complex(_loop_ohms(scene, source, np.array([t]), k0 or 0)[0]) for t in scene.cursors_s
    ]
    data = [_trace(ohms, "Locus", "lines", line={"color": ACCENT, "width": 1.3})]
    data += [_line(far, points) for far, points in lines.items()]
    if (fault_ohm := _fault_ohm(scene, source, paths)) is not None:
        marker = {"color": FAULT, "size": 9, "symbol": "x"}
        data.append(_trace(np.array([fault_ohm]), "Located fault", "markers", marker=marker))
    labels = {"text": ["1", "2"], "textposition": "middle right", "textfont": {"color": INK}}
    marker = {"color": ACCENT, "size": 8}
    data.append(_trace(np.array(cursors), "Cursors", "markers+text", marker=marker, **labels))
    sizes = np.abs(ohms[np.isfinite(ohms)])
    line_ohm = max((abs(points[-1]) for points in lines.values()), default=0)
    reach_ohm = REACH * (line_ohm or (2 * sizes.min() if len(sizes) else 0) or 1)
    figure = {"data": data, "layout": _layout(float(reach_ohm))}
    return Locus(figure, [z if np.isfinite(z) else None for z in cursors], k0)


def _loop_ohms(scene: Scene, source: Source, axis_s: Floats, k0: complex) -> Phasors:
    """V / (I + k0 3I0) for a phase and ground; the differences for two phases."""
    volts, amps = np.hsplit(phasors_at(scene, source, PHASE_ROLES, axis_s), 2)
    first = PHASES.index(scene.loop[0])
    if scene.loop[1] == "G":
        v, i = volts[:, first], amps[:, first] + k0 * amps.sum(axis=1)
    else:
        second = PHASES.index(scene.loop[1])
        v, i = volts[:, first] - volts[:, second], amps[:, first] - amps[:, second]
    flowing = np.abs(i) > LEAST_CURRENT * np.abs(np.nan_to_num(i)).max()
    return np.divide(v, i, out=np.full(len(v), complex(np.nan, np.nan)), where=flowing)


def _paths(scene: Scene, source: Source) -> dict[str, tuple[Section, ...]]:
    """Return the sections from the record's terminal to each far end."""
    line, near = scene.line, source.end.terminal
    if line is None or near not in line.nodes:
        return {}
    paths = line.paths_from(near)
    return {node: path for node, path in paths.items() if path and len(line.sections_at(node)) == 1}


def _k0(source: Source, paths: dict[str, tuple[Section, ...]]) -> complex | None:
    relay = source.samples.relay
    z1_ohm, z0_ohm = (relay.z1_ohm, relay.z0_ohm) if relay else (None, None)
    if paths:
        longest = max(paths.values(), key=lambda path: sum(s.length_km for s in path))
        z1_ohm = sum(section.z1_ohm_per_km * section.length_km for section in longest)
        z0_ohm = sum(section.z0_ohm_per_km * section.length_km for section in longest)
    return (z0_ohm - z1_ohm) / (3 * z1_ohm) if z1_ohm and z0_ohm else None


def _fault_ohm(
    scene: Scene, source: Source, paths: dict[str, tuple[Section, ...]]
) -> complex | None:
    """Return the line's impedance up to the located fault."""
    result = scene.location.result if scene.location else {}
    km = (result.get("distances_km") or {}).get(source.end.terminal)
    for path in paths.values():
        if km is not None and any(section.name == result["section"] for section in path):
            lengths_km = np.cumsum([0, *(section.length_km for section in path)])
            return complex(np.interp(km, lengths_km, _ohms_along(path)))
    return None


def _ohms_along(path: tuple[Section, ...]) -> Phasors:
    return np.cumsum([0, *(section.z1_ohm_per_km * section.length_km for section in path)])


def _line(far: str, points: Phasors) -> dict[str, Any]:
    label = {"text": [""] * (len(points) - 1) + [plain(far)], "textposition": "top center"}
    return _trace(points, "Line", "lines+text", line={"color": INK, "width": 3}, **label)


def _trace(ohms: Phasors, name: str, mode: str, **style: Any) -> dict[str, Any]:
    hover = "%{x:.2f} + j%{y:.2f} Ω"
    place = {"x": ohms.real.round(3).tolist(), "y": ohms.imag.round(3).tolist()}
    return {"type": "scatter", "name": name, "mode": mode, "hovertemplate": hover, **place, **style}


def _layout(reach_ohm: float) -> dict[str, Any]:
    axis = {"zerolinecolor": MUTED, "constrain": "domain"}
    return {
        "showlegend": False,
        "margin": {"t": 8},
        "xaxis": {"title": {"text": "R (Ω)"}, "range": [-reach_ohm / 2, reach_ohm], **axis},
        "yaxis": {
            "title": {"text": "X (Ω)"},
            "range": [-reach_ohm / 4, reach_ohm],
            "scaleanchor": "x",
            **axis,
        },
    }
