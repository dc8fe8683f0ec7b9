"""What the two cursors read: each trace's values and their difference, and each end's phasors."""

import math
from dataclasses import dataclass

import numpy as np

from frontend.events.phasors import PhasorDiagram, phasor_diagrams
from frontend.viewer.scene import Scene
from frontend.viewer.sources import Source
from frontend.viewer.traces import SETS, Trace, traces_at
from locators.arrays import Floats, Phasors
from locators.signals.sliding import LastCycle

NOTHING = "–"


@dataclass(frozen=True)
class Reading:
    trace: Trace
    first: str
    second: str
    difference: str


def readings_at_cursors(scene: Scene) -> list[Reading]:
    readings = []
    for first, second in zip(*(traces_at(scene, t) for t in scene.cursors_s), strict=True):
        one, two = float(first.values[0]), float(second.values[0])
        texts = (_written(value, first.unit) for value in (one, two, two - one))
        readings.append(Reading(first, *texts))
    return readings


def diagrams_at_cursors(scene: Scene) -> list[PhasorDiagram]:
    """The arrows are at cursor 2. Angles are from the first end's phase A voltage at cursor 1."""
    ends = []
    for source in scene.shown:
        phasors = {}
        for symbol, roles in SETS.items():
            for suffix, time_s in zip(("_pre", ""), scene.cursors_s, strict=True):
                (found,) = phasors_at(scene, source, roles, np.array([time_s]))
                phasors[symbol.lower() + suffix] = [[value.real, value.imag] for value in found]
        if np.isfinite([phasors["v"], phasors["i"]]).any():
            ends.append({"terminal": source.label, "phasors": phasors})
    return phasor_diagrams({"ends": ends}, scene.rotation)


def phasors_at(scene: Scene, source: Source, roles: tuple[str, ...], axis_s: Floats) -> Phasors:
    """Return times by roles, with angles from the axis's zero; NaN for a role that is missing."""
    cycle = LastCycle(source.samples, axis_s + source.origin_s, scene.frequency_hz)
    channels = map(source.samples.channel, roles)
    columns = [cycle.phasors(c) if c else np.full(len(axis_s), np.nan) for c in channels]
    turn = np.exp(2j * np.pi * scene.frequency_hz * source.origin_s)
    return np.asarray(np.column_stack(columns) * turn)


def _written(value: float, unit: str | None) -> str:
    if not math.isfinite(value):
        return NOTHING
    if unit in ("V", "A") and abs(value) >= 1000:
        value, unit = value / 1000, f"k{unit}"
    decimals = 0 if unit is None else 1 if abs(value) >= 100 else 2
    digits = f"z.{decimals}f" if unit in (None, "V", "A", "kV", "kA") else "z.5g"
    return f"{value:{digits}} {unit or ''}".strip().replace("-", "−")
