"""Finding a CT that saturated."""

import numpy as np

from locators.arrays import PHASES
from locators.record import Notice
from locators.signals.ends import End
from locators.signals.reading import AMPS, VOLTS, Reading

LEAST_DISTORTION = 0.02
SEARCHED_CYCLES = 3.0


def saturated_phases(end: End, reading: Reading, stage_s: float) -> list[int]:
    """Return the phases whose current is distorted although the voltages are not.

    A real harmonic current drops a harmonic voltage across the source, relatively larger by its
    order. One made inside a CT drops none.
    """
    cycle_s = end.trace.cycle_s
    until_s = end.origin_s + min(stage_s - 0.1 * cycle_s, SEARCHED_CYCLES * cycle_s)
    harmonics = end.trace.harmonics(end.origin_s + 0.2 * cycle_s, until_s)
    if harmonics is None:
        return []
    amps, volts = (
        np.nan_to_num(abs(reading.during[AMPS])),
        np.nan_to_num(abs(reading.change[VOLTS])),
    )
    in_volts = harmonics[VOLTS].max() / volts.max() if volts.max() else 2 * LEAST_DISTORTION
    distorted = harmonics[AMPS] > amps.max() * max(LEAST_DISTORTION, 1.5 * in_volts)
    return [int(phase) for phase in np.flatnonzero(distorted & (amps > 0.4 * amps.max()))]


def saturation_notice(terminal: str, phases: list[int]) -> Notice:
    names = " and ".join(PHASES[phase] for phase in phases)
    return Notice(
        "ct_saturation",
        f"{terminal}'s CT saturated on phase {names}, so that current was given little weight. "
        "Check its burden and its ratio against the fault level.",
    )
