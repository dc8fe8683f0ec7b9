"""Whether one stage of a disturbance is a fault on this line at all.

A real fault must never be dismissed, so each test here can only prove that there is none. Whatever
it leaves goes to the fit.
"""

import numpy as np

from locators.arrays import or_zero, sequence
from locators.line import Line
from locators.model.priors import zone as priors
from locators.reading import AMPS, VOLTS, Reading
from locators.result import Result
from locators.signals.balance import (
    direction,
    feeds_a_fault,
    is_closed,
    lost_amps,
    on_one_clock,
    source_ohm,
)


def result_if_outside(line: Line, readings: list[Reading], *, typeless: bool) -> Result | None:
    """Return the result if there is no fault on the line to fit, or None if there may be one.

    ``typeless`` readings hold the positive sequence alone, so every fault looks balanced.
    """
    if any(_has_an_open_phase(reading) for reading in readings):
        return None
    behind = [r for r in readings if direction(line, r) == "reverse"]
    where = f" It lies behind {' and '.join(r.terminal for r in behind)}." if behind else ""
    if is_closed(line, readings):
        if not current_lost_a(line, readings, behind=bool(behind)):
            reason = "The current that entered the line also left it: the cause is elsewhere."
            return Result("not_on_line", reason + where)
        if not line.taps:
            return None
    elif any(_is_surely_behind(line, reading) for reading in behind):
        return Result("not_on_line", f"The disturbance is not in front of the CTs.{where}")
    if not typeless and all(_is_switching(line, reading) for reading in readings):
        reason = "The change is balanced and the voltage held: this looks like switching."
        return Result("not_on_line", reason)
    return None


def current_lost_a(line: Line, readings: list[Reading], *, behind: bool) -> float:
    """Return the current [A] that stays in the line, or 0 if the errors can explain it.

    This is a percentage differential element, phase by phase, on what the disturbance added. It
    needs every end's currents. A series capacitor or the other circuit of the tower may send more
    current through the line than into the fault, so the slope is no steeper than the errors ask.
    An end that sees the fault ``behind`` it only settles what is within those errors.
    """
    states = [reading.change for reading in on_one_clock(line, readings)]
    lost, normal = lost_amps(line, states, change=True)
    through = np.sum([abs(state[AMPS]) for state in states], axis=0)
    restraint = np.maximum(through, priors.CROSS_RESTRAINT * through.max()) + 1e-9
    errors = np.sum([reading.during_error[AMPS] for reading in readings], axis=0)
    slope = priors.THROUGH_LOSS + ct_error_share(line) + priors.LOSS_SIGMAS * errors / restraint
    loaded = all(reading.has_prefault for reading in readings)
    if not (loaded and all(reading.reference_volts() for reading in readings)):
        slope += priors.UNKNOWN_ANGLE_LOSS
    sure = priors.SURE_LOSS if loaded else priors.SURE_LOSS_UNDER_LOAD
    slope = np.minimum(slope, priors.SURE_LOSS_IF_BEHIND if behind else sure)
    return float(abs(lost)[abs(lost) - normal > slope * restraint].max(initial=0.0))


def ct_error_share(line: Line) -> float:
    """Return the most that a CT within its tolerances gets wrong, as a share of its current."""
    return float(line.tolerances.ct_percent / 100 + np.radians(line.tolerances.ct_degrees))


def _has_an_open_phase(reading: Reading) -> bool:
    """Whether one phase has lost its load beside two that kept theirs: a conductor may be broken.

    The end that lies on the ground may draw next to nothing, so no lost current need show.
    """
    if not reading.has_currents:
        return False
    during = np.sort(abs(reading.during[AMPS]))
    load_a = abs(reading.before[AMPS]).max() if reading.has_prefault else during[1]
    noise_a = priors.LOAD_SIGMAS * reading.during_error[AMPS].max()
    kept = noise_a + load_a / priors.OPEN_PHASE_OTHERS < during[1]
    kept &= during[2] < priors.OPEN_PHASE_OTHERS * load_a
    return bool(kept and during[0] < priors.OPEN_PHASE_SHARE * min(load_a, during[1]))


def _is_surely_behind(line: Line, reading: Reading) -> bool:
    """Whether an end that looks backwards measures what a fault behind it would show.

    That is the line and all beyond it, in each sequence that the fault has. A capacitor that turns
    the current round gives too small an impedance. An inverter behind the end gives no negative
    sequence, and its transformer a zero sequence that looks forwards.
    """
    if line.terminal(reading.terminal).inverter:
        return False
    if not reading.has_currents or (ohms := source_ohm(reading)) is None:
        return False
    section = line.sections_at(reading.terminal)[0]
    capacitors_ohm = sum(t.series_capacitor.xc_ohm for t in line.terminals if t.series_capacitor)
    line_ohm = abs(section.z1_ohm_per_km) * section.length_km - capacitors_ohm
    if abs(ohms) < priors.LEAST_REVERSE_IMPEDANCE * line_ohm:
        return False
    if not reading.has_voltages:
        return True
    volts, amps = sequence(reading.change[VOLTS]), sequence(reading.change[AMPS])
    in_volts, in_amps = (abs(x) > priors.SEQUENCE_SAY * abs(x).max() for x in (volts, amps))
    alignment = np.cos(np.angle(-volts * amps.conj()) - priors.USUAL_SOURCE_ANGLE_RAD)
    if in_amps[0] and in_volts[0]:
        return bool(alignment[0] < priors.FORWARD_ALIGNMENT)
    return bool(in_amps[2] or not in_volts[2])


def _is_switching(line: Line, reading: Reading) -> bool:
    if not reading.has_prefault:
        return False
    states = (reading.before, reading.during)
    before, during = (abs(sequence(or_zero(state[VOLTS]))[1]) for state in states)
    zero, positive, negative = abs(sequence(or_zero(reading.change[AMPS])))
    held = during > priors.SWITCHING_VOLTS * before and not feeds_a_fault(line, reading.during)
    return bool(held and max(zero, negative) < priors.SWITCHING_UNBALANCE * positive)
