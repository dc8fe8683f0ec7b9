"""Phasors that obey a line's equations while its currents swing below the fundamental.

The line obeys v = R·i + L·di/dt at every frequency. A filter turns that into V = (R + jωL)·I only
if it gives jω·I for di/dt. A fixed filter does so for a steady sinusoid and no other current, so
this one is shaped to the records: of all smooth filters with unit gain at ω, it is the one that
leaves the least of dx/dt − jω·x in any channel. One filter must serve every end.

It is Capon's minimum-variance filter (Proc. IEEE 57(8), 1969). Using it on dx/dt − jω·x is our own.
"""

from collections.abc import Sequence

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.priors import phasors as priors
from locators.reading import AMPS, VOLTS

QUADRATURE_POINTS = 200


def swing_phasors(
    ends: Sequence[tuple[Floats, Floats]], window_s: tuple[float, float], frequency_hz: float
) -> list[tuple[Phasors, Floats]]:
    """Return each end's RMS phasors, with angles at time zero, and what the swing leaves in them.

    ``ends`` holds each end's times [s], on one time base, and its samples in ``CHANNELS`` order.
    """
    omega, length_s = 2 * np.pi * frequency_hz, window_s[1] - window_s[0]
    orders = np.arange(1, 2 * priors.SWING_BANDWIDTH * length_s * frequency_hz + 2)[:, None]

    def shapes(times_s: Floats) -> tuple[Floats, Floats]:
        """Return tapers that start and end flat at zero, and their slopes per radian."""
        angle = np.pi * (times_s - window_s[0]) / length_s
        outer, inner = np.sin(angle), np.sin(orders * angle)
        slopes = np.cos(angle) * inner + orders * outer * np.cos(orders * angle)
        return outer * inner, slopes * np.pi / (omega * length_s)

    outputs, leftovers = [], []
    for times_s, samples in ends:
        carrier = np.sqrt(2) * np.exp(-1j * omega * times_s) * np.gradient(times_s) / length_s
        tapers, slopes = shapes(times_s)
        outputs.append((tapers * carrier) @ samples)
        # By parts, filtering dx/dt − jω·x is filtering x with the taper's slope.
        leftovers.append((slopes * carrier) @ samples)
    peaks = np.max([abs(samples).max(axis=0) for _, samples in ends], axis=0) + 1e-9
    scale = np.where(np.arange(len(peaks)) < AMPS.start, peaks[VOLTS].max(), peaks[AMPS].max())
    unwanted = np.hstack([leftover / scale for leftover in leftovers])

    grid_s = np.linspace(*window_s, QUADRATURE_POINTS + 1)[1:]
    tapers = shapes(grid_s)[0]
    noise = priors.SWING_NOISE_POWER * tapers @ tapers.T / QUADRATURE_POINTS
    # A real sinusoid holds +ω, which must pass whole, and −ω, which must not pass.
    gains = np.column_stack([tapers.mean(1), (tapers * np.exp(-2j * omega * grid_s)).mean(1)])
    directions = np.linalg.solve(unwanted @ unwanted.conj().T + noise, gains)
    weights = (directions @ np.linalg.solve(gains.conj().T @ directions, [1, 0])).conj()
    return [(weights @ o, abs(weights @ left)) for o, left in zip(outputs, leftovers, strict=True)]
