"""A section's impedance and admittance as one event sees them, in each trial."""

import numpy as np

from locators.arrays import PHASES, Floats, balanced_matrix
from locators.learning.network import Conductor
from locators.learning.parameters import Key, Trials, starting_values
from locators.line import Section
from locators.model.charging import shunt_siemens_per_km

POSITIVE, ZERO = balanced_matrix(1, 0), balanced_matrix(0, 1)
#: Temperature and the soil's moisture make each event see other values than the line's mean.
EVENT_SCATTER: dict[Key, float] = {("r1",): 0.05, ("x1",): 0.007, ("r0",): 0.06, ("x0",): 0.03}
#: Soil and towers change along a route, so one side of a fault is higher and the other lower.
SIDE_SCATTER: dict[Key, float] = {("x1", "side"): 0.01, ("r0", "side"): 0.1, ("x0", "side"): 0.06}
#: For each phase, the mutual between the other two, less the mean of all three.
MUTUAL_PATTERNS = np.array(
    [np.outer(others, others) - np.diag(others) - (1 - np.eye(3)) / 3 for others in (1 - np.eye(3))]
)


def conductor(
    section: Section, frequency_hz: float, shared: Trials, own: Trials, side: int = 0
) -> Conductor:
    """``side`` is +1 before a fault in this section and −1 beyond it."""
    values = starting_values(section, frequency_hz)

    def change(name: str) -> Floats:
        log_factor = shared[name, section.kind]
        if (name,) in EVENT_SCATTER:
            log_factor = log_factor + own[name,]
        if side and (name, "side") in SIDE_SCATTER:
            log_factor = log_factor + side * own[name, "side"]
        return values[name] * np.expm1(log_factor)[:, None, None]

    z = section.series_ohm_per_km()
    if section.x_abc_ohm_per_km is None:
        shares = np.stack([shared["asymmetry", phase] for phase in PHASES], axis=1)
        z = z + 1j * values["x1"] * np.tensordot(shares, MUTUAL_PATTERNS, 1)
    y = shunt_siemens_per_km(section, frequency_hz)
    return Conductor(
        z
        + (change("r1") + 1j * change("x1")) * POSITIVE
        + (change("r0") + 1j * change("x0")) * ZERO,
        y + 1e-6j * (change("b1") * POSITIVE + change("b0") * ZERO),
    )
