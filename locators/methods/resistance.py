"""A fault's resistance, once its distance is known. Neglects shunt capacitance.

Voloh, Zhang and Premerlani, Fault Locator Based on Line Current Differential Relay Synchronized
Measurements.
"""

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import Floats, Phasors
from locators.line import Section
from locators.methods.loops import faulted_phases, loop_weights, weighted
from locators.methods.modes import POSITIVE, project
from locators.methods.reduction import coupling_ohm
from locators.record import EndPhasors


def fault_voltages(end: EndPhasors, section: Section, node: str, km: ArrayLike) -> Phasors:
    """Return the phase voltages [V] ``km`` along ``section`` from ``end``, which is at ``node``.

    Only the part of a coupled circuit that lies before that point induces a voltage.
    """
    i0 = end.i.mean(axis=-1, keepdims=True)
    per_km = (end.i - i0) * section.z1_ohm_per_km + i0 * section.z0_ohm_per_km
    parallel_i0 = 0 if end.parallel_3i0 is None else end.parallel_3i0 / 3
    induced = coupling_ohm(section, node, km) * parallel_i0
    return end.v - np.asarray(km)[..., None] * per_km - np.asarray(induced)[..., None]


def fault_resistances_ohm(
    s: EndPhasors, r: EndPhasors, section: Section, section_km: ArrayLike, fault_type: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the fault's resistance, and the ground resistance of two phases to ground, else NaN.

    ``s`` is at the section's ``from`` node. The resistance is to ground for one phase, between
    the phases for two, and per phase for three.
    """
    v = fault_voltages(s, section, section.from_node, section_km)
    far_v = fault_voltages(r, section, section.to_node, section.length_km - np.asarray(section_km))
    i = s.i + r.i
    faulted, loop = faulted_phases(fault_type), loop_weights(fault_type)
    count = faulted.sum(axis=-1)
    with np.errstate(all="ignore"):
        loop_ohm = count * (weighted(loop, v) / weighted(loop, i)).real
        balanced_ohm = (project(POSITIVE, v + far_v) / 2 / project(POSITIVE, i)).real
        common_ohm = (weighted(abs(loop), v) / weighted(abs(loop), i)).real
    grounded = (count == 2) & np.strings.endswith(np.asarray(fault_type, dtype=str), "G")
    return (
        np.where(count == 3, balanced_ohm, loop_ohm),
        np.where(grounded, common_ohm / 2 - loop_ohm / 4, np.nan),
    )
