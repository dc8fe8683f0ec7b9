"""Finding a CT that saturated, and taking weight from its current."""

from dataclasses import replace

import numpy as np

from locators.arrays import PHASES, sequence
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Notice
from locators.signals.ends import EndRecord

LEAST_DISTORTION = 0.02
SEARCHED_CYCLES = 3.0
#: No CT on a transmission line saturates below this; what looks like it is noise or charging.
LEAST_AMPS = 300.0


def discount_saturation(
    end: EndRecord, reading: Reading, stage_s: float, window_s: tuple[float, float]
) -> tuple[Reading, list[Notice]]:
    phases = _saturated_phases(end, reading, stage_s)
    if not phases:
        return reading, []
    # A saturated core loses more of the fundamental than its harmonics let on.
    channels, errors = AMPS.start + np.array(phases), reading.during_error.copy()
    errors[channels] = 4 * errors[channels] + 0.01 * abs(reading.during[channels])
    if (harmonics := end.trace.harmonics(*window_s)) is not None:
        errors[channels] += 2 * harmonics[channels]
    names = " and ".join(PHASES[phase] for phase in phases)
    message = (
        f"{end.terminal}'s CT saturated on phase {names}, so that current was given little weight. "
        "Check its burden and its ratio against the fault level."
    )
    return replace(reading, during_error=errors), [Notice("ct_saturation", message)]


def _saturated_phases(end: EndRecord, reading: Reading, stage_s: float) -> list[int]:
    """Return the phases whose current is distorted although the voltages are not.

    A real harmonic current drops a harmonic voltage across the source, relatively larger by its
    order. One made inside a CT drops none.
    """
    cycle_s = end.trace.cycle_s
    until_s = end.origin_s + min(stage_s - 0.1 * cycle_s, SEARCHED_CYCLES * cycle_s)
    harmonics = end.trace.harmonics(end.origin_s + 0.2 * cycle_s, until_s)
    if harmonics is None:
        return []
    amps, volts = np.nan_to_num(abs(reading.during[AMPS])), np.nan_to_num(reading.change[VOLTS])
    sag_volts = abs(volts).max() if reading.has_prefault else 2 * abs(sequence(volts)[1:]).min()
    in_volts = harmonics[VOLTS].max() / sag_volts if sag_volts else 2 * LEAST_DISTORTION
    distorted = harmonics[AMPS] > amps.max() * max(LEAST_DISTORTION, 1.5 * in_volts)
    distorted &= amps > LEAST_AMPS
    return [int(phase) for phase in np.flatnonzero(distorted & (amps > 0.4 * amps.max()))]
