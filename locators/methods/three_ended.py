"""Which leg of a three-terminal line is faulted.

Voloh, Zhang and Premerlani, Fault Locator Based on Line Current Differential Relay Synchronized
Measurements.
"""

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Phasors
from locators.line import Line, Section
from locators.model.priors.methods import AGREEMENT_RATIO, AGREEMENT_V

AT_THE_TEE = -1


def faulted_leg(tee_voltages: Phasors) -> NDArray[np.intp]:
    """Return the index of the faulted leg, or ``AT_THE_TEE``.

    The last axis holds the tee's Clarke voltage [V] as carried from each of the three ends, on
    one clock. The two that agree best came over healthy legs.
    """
    gap_between_others = abs(np.roll(tee_voltages, 1, -1) - np.roll(tee_voltages, -1, -1))
    best, worst = gap_between_others.min(axis=-1), gap_between_others.max(axis=-1)
    all_agree = worst <= AGREEMENT_RATIO * best + AGREEMENT_V
    return np.where(all_agree, AT_THE_TEE, gap_between_others.argmin(axis=-1))


def find_tee(line: Line) -> tuple[str, dict[str, Section]] | None:
    """Return a three-terminal line's tee, and the first section of the leg to each terminal."""
    if len(line.terminals) != 3:
        return None
    for node in line.nodes:
        paths = line.paths_from(node)
        legs = {t.name: paths[t.name][0] for t in line.terminals if paths[t.name]}
        if len({section.name for section in legs.values()}) == 3:
            return node, legs
    return None
