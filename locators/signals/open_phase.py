"""Finding a phase that is live but carries no load through the line: a parted conductor."""

from math import sqrt

import numpy as np

from locators.arrays import Floats, Phasors, or_zero, sequence
from locators.line import Line
from locators.model.charging import charging_siemens
from locators.model.priors import channels as priors
from locators.model.problem import OpenPhase
from locators.reading import AMPS, VOLTS, Reading


def find_open_phase(line: Line, readings: list[Reading]) -> OpenPhase | None:
    """Return the phase that the currents leave no doubt about, and whether it opened earlier."""
    whole = [reading for reading in readings if reading.has_currents]
    for phase in range(3) if whole else ():
        if _was_open(line, whole, phase):
            return OpenPhase(phase, before_fault=True)
        if _opened(line, whole, phase):
            return OpenPhase(phase, before_fault=False)
    return None


def is_idle(line: Line, state: Phasors, errors: Floats, phase: int) -> bool:
    """Whether a phase carries no more than its own charging, while the other two carry load."""
    amps, others = abs(state[AMPS]), [(phase + 1) % 3, (phase + 2) % 3]
    if amps[phase] > amps[others].max():
        return False
    clear_amps = priors.CLEAR_LOAD_ERRORS * errors[AMPS].min() + priors.CLEAR_LOAD_A
    if amps[phase] > _most_charging_amps(line) + priors.OPEN_PHASE_CROSSTALK * amps.max():
        return False
    # On a long line charging hides the loss of a light load, but not of its active part.
    active = abs((state[AMPS] * np.exp(-1j * np.angle(state[VOLTS]))).real)
    return any(
        clear_amps < part[others].min() > part[phase] / priors.OPEN_PHASE_SHARE
        for part in (amps, active)
    )


def _is_only_charging(line: Line, state: Phasors, phase: int) -> bool:
    """Whether a phase stands out from the others, and charging could explain all its current.

    Under a light load, the end that charges most of a long open phase sees the most in that one.
    """
    _, positive, negative = abs(sequence(state[AMPS]))
    stands_out = min(positive, negative) > priors.REWIRED_UNBALANCE * max(positive, negative)
    return bool(stands_out and abs(state[AMPS][phase]) < _most_charging_amps(line))


def _most_charging_amps(line: Line) -> float:
    return priors.OPEN_PHASE_CHARGING * charging_siemens(line) * _phase_volts(line)


def _phase_volts(line: Line) -> float:
    return line.nominal_kv * 1e3 / sqrt(3)


def _is_live(line: Line, states: list[Phasors], phase: int) -> bool:
    volts = [abs(state[phase]) for state in states if np.isfinite(state[phase])]
    return not volts or max(volts) > priors.LIVE_PHASE_VOLTS * _phase_volts(line)


def _was_open(line: Line, readings: list[Reading], phase: int) -> bool:
    steady = [reading for reading in readings if reading.has_prefault]
    idle = [is_idle(line, reading.before, reading.before_error, phase) for reading in steady]
    lopsided = [_is_only_charging(line, reading.before, phase) for reading in steady]
    if not any(idle) or not all(map(max, idle, lopsided)):
        return False
    # At a lone end a dead CT reads the same, but stays dead and leaves the other phases alone.
    during = abs(steady[0].during[AMPS])
    real = (
        len(steady) > 1
        or _others_shifted(steady[0].before, phase)
        or during[phase] > priors.OPEN_PHASE_SHARE * during.max()
    )
    return bool(real and _is_live(line, [reading.before for reading in steady], phase))


def _others_shifted(state: Phasors, phase: int) -> bool:
    """Whether the other two currents are neither 120° apart, nor opposed as in a fault."""
    amps = state[AMPS]
    apart_deg = abs(np.angle(amps[phase - 1] / amps[phase - 2], deg=True))
    return bool(min(abs(apart_deg - 120), 180 - apart_deg) > priors.SHIFTED_DEGREES)


def _opened(line: Line, readings: list[Reading], phase: int) -> bool:
    """Whether the phase lost its load, while the others kept theirs."""
    idle = [is_idle(line, r.during, r.before_error, phase) for r in readings]
    if not any(idle) or not _is_live(line, [reading.during for reading in readings], phase):
        return False
    if not all(reading.has_prefault for reading in readings):
        least_volts = priors.HEALTHY_VOLTS * _phase_volts(line)
        healthy = all(or_zero(abs(r.during[VOLTS])).min() > least_volts for r in readings)
        if len(readings) == 1:
            return healthy and _others_shifted(readings[0].during, phase)
        return all(idle) and healthy and _passes_through(readings)
    low, high = priors.SOUND_PHASES_RANGE
    for reading, is_now_idle in zip(readings, idle, strict=True):
        kept = abs(reading.during[AMPS]) / np.maximum(abs(reading.before[AMPS]), 1e-9)
        was_idle = is_idle(line, reading.before, reading.before_error, phase)
        sound = all(low < share < high for share in np.delete(kept, phase))
        if was_idle or not sound or (kept[phase] > 1 and not is_now_idle):
            return False
    return True


def _passes_through(readings: list[Reading]) -> bool:
    """Whether power enters at one end and leaves at another, as it does not into a fault."""
    watts = [float(np.vdot(r.during[AMPS], r.during[VOLTS]).real) for r in readings]
    return abs(sum(watts)) < priors.OPEN_PHASE_SHARE * max(map(abs, watts))
