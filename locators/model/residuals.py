"""A network's weighted residuals and their slopes, with its complex unknowns projected out.

Variable projection: Golub and Pereyra, SIAM J. Numer. Anal., 10(2), 413-432, 1973, with the
simpler Jacobian of Kaufman, BIT, 15, 49-57, 1975.
"""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.network import Network

#: In deviations of each parameter's prior.
DIFFERENCE_STEP = 1e-6
#: Keeps unknowns that no row reaches finite.
RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Residuals:
    """Real and imaginary parts, one after the other, in deviations of each row."""

    values: Floats
    #: A column for each parameter, per deviation of its prior.
    slopes: Floats
    unknowns: Phasors


def best_unknowns(network: Network, values: Floats, weights: Floats) -> tuple[Phasors, Phasors]:
    """Return the best unknowns for these parameters, and a basis of what unknowns can explain."""
    identity = np.eye(network.unknown_count, dtype=complex)
    design = network.rows(values[None], identity).T * weights[:, None]
    basis, triangle = np.linalg.qr(np.concatenate([design, RIDGE * identity]))
    basis = basis[: len(design)]
    return np.linalg.solve(triangle, basis.conj().T @ (network.targets * weights)), basis


def residuals(network: Network, values: Floats, weights: Floats) -> Residuals:
    unknowns, basis = best_unknowns(network, values, weights)
    # One batch holds a nudge to each parameter, and then the point itself.
    nudges = np.eye(len(values) + 1, len(values)) * (network.sigma * DIFFERENCE_STEP)
    rows = network.rows(values + nudges, unknowns[None]) * weights
    slopes = (rows[:-1] - rows[-1]).T / DIFFERENCE_STEP
    slopes -= basis @ (basis.conj().T @ slopes)
    left = rows[-1] - network.targets * weights
    return Residuals(
        np.concatenate([left.real, left.imag]), np.concatenate([slopes.real, slopes.imag]), unknowns
    )
