"""Phase selection: the fault types that are worth fitting, from all the ends together."""

import numpy as np

from locators.arrays import or_zero
from locators.line import Line
from locators.model.priors.channels import ROUGH_CURRENT_SHARE
from locators.reading import AMPS, VOLTS, Reading
from locators.signals.balance import is_closed, lost_amps
from locators.signals.classify import fault_types, fault_types_by_voltage, fault_types_under_load
from locators.signals.inverters import is_inverter_fed


def likely_types(line: Line, readings: list[Reading]) -> list[str]:
    types = _by_pattern(line, readings)
    rough = any(
        reading.during_error[AMPS].max()
        > ROUGH_CURRENT_SHARE * or_zero(abs(reading.during[AMPS])).max()
        for reading in readings
    )
    # A saturated CT makes up ground current.
    if rough and len(types[0]) == 3 and types[0].endswith("G") and types[0][:2] not in types:
        types.append(types[0][:2])
    return types


def _by_pattern(line: Line, readings: list[Reading]) -> list[str]:
    """Classify by currents with the fault's own pattern, as nearly as the measured ends give it."""
    if is_closed(line, readings):
        return fault_types(lost_amps(line, [r.change for r in readings], change=True)[0])
    whole = [reading for reading in readings if reading.has_currents]
    if not whole:
        return _by_voltages(readings)
    strongest = max(whole, key=lambda reading: abs(reading.change[AMPS]).max())
    if not strongest.has_prefault:
        return fault_types_under_load(strongest.during[AMPS])
    by_currents = fault_types(strongest.change[AMPS])
    if is_inverter_fed(line, strongest):
        return list(dict.fromkeys(_by_voltages(readings) + by_currents))
    if by_currents[0].endswith("G"):
        # An inverter at another end upsets the positive sequence, but not the other two.
        return list(dict.fromkeys(by_currents + _by_zero_and_negative(strongest, by_currents[0])))
    return by_currents


def _by_zero_and_negative(reading: Reading, first: str) -> list[str]:
    """Return the types that these two sequences allow, unless they agree with ``first``."""
    types = fault_types_under_load(reading.change[AMPS])
    return [] if first in types else types


def _by_voltages(readings: list[Reading]) -> list[str]:
    """Classify by the end whose voltages changed most, of those with the most of them."""
    reading = max(
        readings,
        key=lambda r: (np.isfinite(r.during[VOLTS]).sum(), or_zero(abs(r.change[VOLTS])).max()),
    )
    if not (reading.has_prefault and reading.has_voltages):
        # The voltage that a fault takes away has the pattern of its current.
        types = fault_types(reading.change[VOLTS])
        return types if reading.has_voltages else _with_or_without_ground(types)
    return fault_types_by_voltage(reading.before[VOLTS], reading.during[VOLTS])


def _with_or_without_ground(types: list[str]) -> list[str]:
    grounded = [name + "G" for name in types if len(name) == 2 and not name.endswith("G")]
    return list(dict.fromkeys(types + grounded))
