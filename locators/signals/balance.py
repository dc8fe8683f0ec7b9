"""Rough tests on a lumped line: the angle between clocks, current balance and direction.

They run before the fit, to give it a start and to decide whether there is anything to fit.
"""

from typing import Literal

import numpy as np

from locators.arrays import Phasors, or_zero, quotient, sequence
from locators.line import Line
from locators.model.charging import charging_siemens, reactor_siemens
from locators.model.priors import zone as priors
from locators.model.priors.line import LONG_LINE_KM
from locators.reading import AMPS, VOLTS, Reading

Direction = Literal["forward", "reverse", "unknown"]


def turns_rad(line: Line, readings: list[Reading]) -> list[float]:
    """Return the angles that bring each end to the first's clock, by the voltage they share."""
    paths = line.paths_from(readings[0].terminal)
    shared = [n for n in paths if len(line.sections_at(n)) > 2 or n in {t.node for t in line.taps}]
    hub = shared[0] if shared else readings[0].terminal
    steady = all(reading.has_prefault for reading in readings)
    volts = [_carried_volts(line, reading, hub, steady) for reading in readings]
    return [
        float(np.angle(volts[0] / own)) if own and volts[0] else reading.trusted_turn_rad or 0.0
        for own, reading in zip(volts, readings, strict=True)
    ]


def on_one_clock(line: Line, readings: list[Reading]) -> list[Reading]:
    return [r.turned(turn) for r, turn in zip(readings, turns_rad(line, readings), strict=True)]


def _carried_volts(line: Line, reading: Reading, hub: str, steady: bool) -> complex:
    if not steady:
        return complex(sequence(or_zero(reading.during[VOLTS]))[1])
    volts = reading.reference_volts()
    if not volts or not reading.has_currents:
        return volts
    terminal, path = line.terminal(reading.terminal), line.paths_from(reading.terminal)[hub]
    amps = complex(sequence(reading.before[AMPS])[1])
    if (capacitor := terminal.series_capacitor) and capacitor.voltage_measured == "bus_side":
        volts += 1j * capacitor.xc_ohm * amps
    amps -= 1j * (charging_siemens(line, path) / 2 - reactor_siemens(line, terminal)) * volts
    return volts - amps * sum(s.z1_ohm_per_km * s.length_km for s in path)


def is_closed(line: Line, readings: list[Reading]) -> bool:
    """Whether every terminal's currents were measured."""
    return sum(reading.has_currents for reading in readings) == len(line.terminals)


def lost_amps(line: Line, states: list[Phasors], *, change: bool) -> tuple[Phasors, float]:
    """Return the current that enters the line and does not leave, and how much of it is normal.

    Both are in amperes: Kirchhoff's current law around a nominal π, with ``states`` on one clock.
    With ``change`` they are what a disturbance added, and otherwise the whole.
    """
    table = np.array(states)
    measured = np.isfinite(table[:, VOLTS])
    volts = or_zero(table[:, VOLTS]).sum(axis=0) / np.maximum(measured.sum(axis=0), 1)
    charging = charging_siemens(line)
    net = charging - sum(reactor_siemens(line, terminal) for terminal in line.terminals)
    lost = or_zero(table[:, AMPS]).sum(axis=0) - 1j * net * volts
    doubtful = charging * (1.0 if line.length_km > LONG_LINE_KM else priors.CHARGING_DOUBT)
    for tap in line.taps:
        grounded = tap.winding == "grounded_wye"
        response = priors.GROUNDED_TAP_RESPONSE if grounded else priors.TAP_RESPONSE
        doubtful += (response if change else 1.0) * tap.rating_mva / line.nominal_kv**2
    return lost, doubtful * float(or_zero(abs(table[:, VOLTS])).max())


def source_ohm(reading: Reading) -> complex | None:
    """Return −ΔV/ΔI: the impedance behind this end if the fault is in front of it."""
    whole = np.isfinite(reading.during[VOLTS] * reading.during[AMPS])
    volts, amps = reading.change[VOLTS][whole], reading.change[AMPS][whole]
    if whole.all():
        used = slice(1, 3) if reading.has_prefault else slice(2, 3)
        volts, amps = sequence(volts)[used], sequence(amps)[used]
    else:
        # Healthy phases say nothing of direction.
        sizes = or_zero(abs(reading.change))
        if not (
            reading.has_prefault and whole[[sizes[VOLTS].argmax(), sizes[AMPS].argmax()]].all()
        ):
            return None
    noise = np.hypot(reading.before_error, reading.during_error)
    noise += priors.DIRECTION_NOISE * or_zero(abs(reading.during))
    least_amps = priors.DIRECTION_SIGMAS * np.sort(noise[AMPS])[1] + 1e-9
    if abs(volts).max() < noise[VOLTS].max() or abs(amps).max() < least_amps:
        return None
    return -quotient(volts, amps)


def feeds_a_fault(line: Line, phasors: Phasors) -> bool:
    """Whether a balanced current is too heavy and too inductive to be load."""
    volts, amps = (or_zero(phasors[channels]) for channels in (VOLTS, AMPS))
    ohms = quotient(volts, amps)
    line_ohm = sum(abs(section.z1_ohm_per_km) * section.length_km for section in line.sections)
    lengths, arc_ohm = priors.FAULT_REACH
    inductive = ohms.imag > priors.FAULT_X_OVER_R * abs(ohms.real)
    return bool(inductive and abs(ohms) < lengths * line_ohm + arc_ohm)


def direction(line: Line, reading: Reading) -> Direction:
    """Return where the disturbance lies, by the angle of −ΔV/ΔI, as a directional relay does."""
    ohms = source_ohm(reading)
    if ohms is None:
        return "unknown"
    capacitor = line.terminal(reading.terminal).series_capacitor
    if capacitor and capacitor.voltage_measured == "line_side":
        ohms += 1j * capacitor.xc_ohm
    alignment = np.cos(np.angle(ohms) - priors.USUAL_SOURCE_ANGLE_RAD)
    # A fault behind pulls the voltage down; one beyond an unlisted capacitor can push it up.
    faulted = or_zero(abs(reading.change[AMPS])).argmax()
    swelled = abs(reading.during[faulted]) > priors.SWELL * abs(reading.before[faulted])
    if alignment < priors.REVERSE_ALIGNMENT and not swelled:
        return "reverse"
    return "forward" if alignment > priors.FORWARD_ALIGNMENT else "unknown"


def fault_share(line: Line, readings: list[Reading]) -> float:
    """Return the share of the added current that stays in the line: 1 inside, 0 outside."""
    states = [reading.change for reading in on_one_clock(line, readings)]
    lost, normal = lost_amps(line, states, change=True)
    return float((abs(lost).max() - normal) / (sum(abs(s[AMPS]).max() for s in states) + 1e-9))


def load_mismatch(line: Line, readings: list[Reading]) -> float:
    """Return the load that goes missing, over what may: under 1 is normal."""
    if not all(reading.has_prefault for reading in readings):
        return 0.0
    states = [reading.before for reading in on_one_clock(line, readings)]
    lost, normal = lost_amps(line, states, change=False)
    through = sum(abs(state[AMPS]).max() for state in states)
    noise = priors.LOAD_SIGMAS * sum(reading.before_error[AMPS].max() for reading in readings)
    return float(abs(sequence(lost)[1]) / (normal + priors.LOAD_LOSS * through + noise + 1))
