"""One mode of a transposed line: how to pick it from the phases, and how it travels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import FROM_SEQUENCE, TO_SEQUENCE, Floats, Phasors
from locators.line import Section

ZERO: Phasors = TO_SEQUENCE[0]
POSITIVE: Phasors = TO_SEQUENCE[1]
NEGATIVE: Phasors = TO_SEQUENCE[2]
#: Voloh's generalised Clarke mode, which sees every fault type and no zero sequence.
CLARKE: Phasors = np.array([2, -(1 + 1j), -(1 - 1j)]) / 3
#: Stands for a susceptance that is not given; the long-line equations then reduce to lumped ones.
NEGLIGIBLE_SIEMENS_PER_KM = 1e-13j


@dataclass(frozen=True, eq=False)
class Mode:
    """A mode's series impedance [Ω/km] and shunt admittance [S/km]."""

    z: Phasors | complex
    y: Phasors | complex

    @property
    def gamma_per_km(self) -> Phasors:
        return self.surge_ohm * self.y

    @property
    def surge_ohm(self) -> Phasors:
        return np.sqrt(np.divide(self.z, self.y))

    def carry(self, v: Phasors, i: Phasors, km: ArrayLike) -> tuple[Phasors, Phasors]:
        """Return the voltage, and the current flowing onward, ``km`` along a healthy line."""
        angle, surge_ohm = self.gamma_per_km * np.asarray(km), self.surge_ohm
        cosh, sinh = np.cosh(angle), np.sinh(angle)
        return v * cosh - surge_ohm * i * sinh, i * cosh - v * sinh / surge_ohm


def sequence_modes(section: Section) -> Mode:
    """Return the zero, positive and negative sequence together, on the last axis."""
    y = np.diag(TO_SEQUENCE @ section.shunt_siemens_per_km() @ FROM_SEQUENCE)
    z = np.array([section.z0_ohm_per_km, section.z1_ohm_per_km, section.z1_ohm_per_km])
    return Mode(z, 1j * y.imag + NEGLIGIBLE_SIEMENS_PER_KM)


def aerial_mode(section: Section) -> Mode:
    """Return the constants that all modes without zero sequence share."""
    return Mode(section.z1_ohm_per_km, np.asarray(sequence_modes(section).y)[1])


def park(theta_rad: ArrayLike) -> Floats:
    """Return the weights of the Park mode at θ, on a new last axis. θ = 0 is Clarke's α."""
    return 2 / 3 * np.cos(np.asarray(theta_rad)[..., None] - np.radians([0, 120, -120]))


def project(weights: Phasors | Floats, abc: Phasors) -> Phasors:
    return np.einsum("...k,...k->...", weights, abc)
