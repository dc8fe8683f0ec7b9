"""Finding a CT that saturated, and taking weight from its current."""

from dataclasses import replace

import numpy as np

from locators.arrays import PHASES, or_zero, sequence
from locators.model.priors import phasors as priors
from locators.model.priors.timeline import MARGIN_CYCLES
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Notice
from locators.signals.ends import EndRecord
from locators.signals.windows import Measurement, Period, stage_edges_s


def discount_saturation(
    ends: list[EndRecord], measured: Measurement
) -> tuple[list[Reading], list[Notice]]:
    """Return the readings, with a wider error for each current whose CT saturated."""
    if any(end.timeline.swings for end in ends):
        # A swing leaks into the harmonics, and a capacitor's varistor adds real ones.
        return measured.readings, []
    edges_s = stage_edges_s(ends)
    found = [
        _discounted(end, reading, edges_s, measured.windows_s[end.terminal])
        for end, reading in zip(ends, measured.readings, strict=True)
    ]
    return [reading for reading, _ in found], [n for _, notices in found for n in notices]


def _discounted(
    end: EndRecord, reading: Reading, edges_s: list[float], window_s: Period
) -> tuple[Reading, list[Notice]]:
    stage = int(np.clip(np.searchsorted(edges_s, window_s[0] - end.origin_s), 1, len(edges_s) - 1))
    # A core that the fault's first offset drove into saturation is slow to come out of it.
    stages_s = {(edges_s[k - 1], edges_s[k]) for k in (1, stage)}
    phases = sorted({p for stage_s in stages_s for p in _saturated_phases(end, reading, stage_s)})
    if not phases:
        return reading, []
    of_residual, of_current, of_harmonics = priors.SATURATED_ERROR
    channels, errors = AMPS.start + np.array(phases), reading.during_error.copy()
    errors[channels] = of_residual * errors[channels] + of_current * abs(reading.during[channels])
    if (harmonics := end.trace.harmonics(*window_s)) is not None:
        errors[channels] += of_harmonics * np.hypot(*harmonics)[channels]
    names = " and ".join(PHASES[phase] for phase in phases)
    message = (
        f"{end.terminal}'s CT saturated on phase {names}, so that current was given little weight. "
        "Check its burden and its ratio against the fault level."
    )
    return replace(reading, during_error=errors), [Notice("ct_saturation", message)]


def _saturated_phases(end: EndRecord, reading: Reading, stage_s: tuple[float, float]) -> list[int]:
    """Return the phases whose current is distorted although the voltages are not.

    A real harmonic current drops a harmonic voltage across the source, relatively larger by its
    order. One made inside a CT drops none.
    """
    cycle_s = end.trace.cycle_s
    from_s, to_s = stage_s[0] + np.multiply(priors.SATURATION_CYCLES, cycle_s)
    to_s = min(to_s, stage_s[1] - MARGIN_CYCLES * cycle_s)
    if (orders := end.trace.harmonics(end.origin_s + from_s, end.origin_s + to_s)) is None:
        return []
    harmonics, least = np.hypot(*orders), priors.LEAST_DISTORTION
    amps, volts = or_zero(abs(reading.during[AMPS])), or_zero(reading.change[VOLTS])
    sag_volts = abs(volts).max() if reading.has_prefault else 2 * abs(sequence(volts)[1:]).min()
    in_volts = harmonics[VOLTS].max() / sag_volts if sag_volts else 2 * least
    distorted = harmonics[AMPS] > amps.max() * max(least, priors.DISTORTION_MARGIN * in_volts)
    heavy = amps > max(priors.LEAST_SATURATING_AMPS, priors.SATURATING_PHASE_SHARE * amps.max())
    return [int(phase) for phase in np.flatnonzero(distorted & heavy)]
