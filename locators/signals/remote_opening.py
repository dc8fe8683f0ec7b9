"""Telling from one end that the far breakers have opened, and their infeed is gone."""

from locators.arrays import Phasors, faulted_phases, or_zero
from locators.line import Line
from locators.model.charging import charging_siemens, reactor_siemens
from locators.model.priors import channels as priors
from locators.reading import AMPS, VOLTS, Reading
from locators.signals.classify import fault_types_under_load


def far_ends_opened(line: Line, readings: list[Reading], earlier: list[Reading]) -> bool:
    """Whether a lone end's healthy phases stopped carrying current through the line.

    ``earlier`` holds its reading of an earlier stage, if any. A three-phase fault leaves no phase
    to tell by, and a single-pole trip leaves the healthy phases loaded.
    """
    reading = readings[0]
    if len(readings) > 1 or len(line.terminals) < 2 or not reading.is_complete:
        return False
    faulted = faulted_phases(fault_types_under_load(reading.during[AMPS])[0])
    if not (healthy := [phase for phase in range(3) if phase not in faulted]):
        return False
    charging = charging_siemens(line)
    net_siemens = charging - sum(reactor_siemens(line, terminal) for terminal in line.terminals)

    def through_amps(state: Phasors) -> float:
        return float(or_zero(abs(state[AMPS] - 1j * net_siemens * state[VOLTS]))[healthy].max())

    taps_siemens = sum(tap.rating_mva for tap in line.taps) / line.nominal_kv**2
    slack_amps = (
        (priors.CHARGING_SLACK * charging + taps_siemens) * abs(reading.during[VOLTS]).max()
        + priors.INDUCED_SHARE * abs(reading.during[AMPS]).max()
        + priors.CLEAR_RATIO_ERRORS * reading.during_error[AMPS][healthy].max()
    )
    now_amps = through_amps(reading.during)
    before_amps = max(map(through_amps, [reading.before, *(each.during for each in earlier)]))
    fell = before_amps > max(slack_amps, priors.THROUGH_CURRENT_FACTOR * now_amps)
    return bool(now_amps < slack_amps and fell)
