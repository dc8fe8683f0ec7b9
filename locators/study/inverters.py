"""A wind or solar plant: a limited, balanced current behind a grounded transformer.

It follows the usual grid code (VDE-AR-N 4120, without its negative-sequence support): reactive
current rises with the voltage's dip, and takes precedence over real current within the limit.
"""

import numpy as np

from locators.arrays import Phasors, balanced_matrix
from locators.line import Line
from locators.study.scenario import Conditions

#: Per unit of the plant's rating: its output before the fault, and the most current it can give.
LOADING_PU, LIMIT_PU = 0.8, 1.2
#: Reactive current for each per unit by which the positive-sequence voltage dips.
REACTIVE_GAIN = 2.0
#: The transformer's reactance to zero sequence, and the losses and filters that the others meet.
ZERO_SEQUENCE_PU, SHUNT_CONDUCTANCE_PU = 0.12, 0.02
#: A plant of no stated rating is as large as the natural load of a line of this surge impedance.
USUAL_SURGE_OHM = 400.0


def inverter_ratings_mva(line: Line, conditions: Conditions) -> dict[str, float]:
    usual_mva = line.nominal_kv**2 / USUAL_SURGE_OHM
    return {t.name: usual_mva for t in line.terminals if t.inverter} | {**conditions.inverter_mva}


def plant_admittance(line: Line, rating_mva: float, speed: float) -> Phasors:
    """Return what lies beside the current source [S], at ``speed`` times the rated frequency."""
    per_unit = balanced_matrix(SHUNT_CONDUCTANCE_PU, 1 / (1j * speed * ZERO_SEQUENCE_PU))
    return per_unit * rating_mva / line.nominal_kv**2


def plant_current_pu(volts_pu: Phasors, normal_pu: Phasors | None = None) -> Phasors:
    """Return the positive-sequence current that the plant gives at this positive-sequence voltage.

    In a fault, ``normal_pu`` is the voltage before it. The plant keeps to that voltage's angle.
    """
    if normal_pu is None:
        return LOADING_PU * np.exp(1j * np.angle(volts_pu))
    reactive = np.clip(REACTIVE_GAIN * (abs(normal_pu) - abs(volts_pu)), -LIMIT_PU, LIMIT_PU)
    real = np.minimum(LOADING_PU, np.sqrt(LIMIT_PU**2 - reactive**2))
    return np.asarray((real - 1j * reactive) * np.exp(1j * np.angle(normal_pu)))
