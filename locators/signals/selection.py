"""Phase selection: the fault types that are worth fitting, from all the ends together."""

import numpy as np

from locators.line import Line
from locators.reading import AMPS, VOLTS, Reading
from locators.signals.balance import is_closed, lost_amps
from locators.signals.classify import fault_types, fault_types_under_load


def likely_types(line: Line, readings: list[Reading]) -> list[str]:
    types = _by_pattern(line, readings)
    rough = any(
        reading.during_error[AMPS].max() > 0.02 * np.nan_to_num(abs(reading.during[AMPS])).max()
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
        # The voltage that a fault takes away has the pattern of its current.
        return fault_types(next((r for r in readings if r.has_voltages), readings[0]).change[VOLTS])
    strongest = max(whole, key=lambda reading: abs(reading.change[AMPS]).max())
    if strongest.has_prefault:
        return fault_types(strongest.change[AMPS])
    return fault_types_under_load(strongest.during[AMPS])
