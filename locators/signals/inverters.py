"""Telling an end that an inverter feeds, whose currents do not have the fault's own pattern."""

import numpy as np

from locators.arrays import sequence
from locators.line import Line
from locators.model.priors.channels import ADMITTANCES_AGREE, INVERTER_LEAST_V2
from locators.reading import AMPS, VOLTS, Reading


def is_inverter_fed(line: Line, reading: Reading) -> bool:
    """Whether the line file says so, or ΔI/ΔV differs between positive and negative sequence.

    Behind machines the two are nearly one admittance. An inverter sets its own positive-sequence
    current, and passes little or no negative sequence.
    """
    if line.terminal(reading.terminal).inverter:
        return True
    if not (reading.has_prefault and reading.has_currents):
        return False
    (_, v1, v2), (_, i1, i2) = sequence(reading.change[VOLTS]), sequence(reading.change[AMPS])
    if np.isnan(v2) or abs(v2) <= INVERTER_LEAST_V2 * abs(reading.reference_volts()):
        return False
    return bool(abs(i1 * v2 - i2 * v1) > ADMITTANCES_AGREE * max(abs(i1 * v2), abs(i2 * v1)))
