"""The fit's real parameters, each with a Gaussian prior, and how far each input is doubted."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locators.arrays import Floats
from locators.line import Tolerances

Indices = NDArray[np.intp]


@dataclass
class Priors:
    """Grows as the network is built. ``source`` names the input that a parameter stands for."""

    mean: list[float] = field(default_factory=list)
    sigma: list[float] = field(default_factory=list)
    source: list[str] = field(default_factory=list)
    by_name: dict[str, Indices] = field(default_factory=dict)

    def add(self, name: str, source: str, sigma: ArrayLike, mean: ArrayLike = 0.0) -> Indices:
        """Register parameters under ``name``, once however often it is asked for."""
        if name not in self.by_name:
            sigmas = np.atleast_1d(np.asarray(sigma, dtype=float))
            self.by_name[name] = len(self.mean) + np.arange(len(sigmas))
            self.mean += np.broadcast_to(mean, len(sigmas)).astype(float).tolist()
            self.sigma += np.maximum(sigmas, 1e-7).tolist()
            self.source += [source] * len(sigmas)
        return self.by_name[name]


def complex_at(values: Floats, pairs: Indices) -> NDArray[np.complex128]:
    """Return the complex numbers whose real and imaginary parts alternate in ``pairs``."""
    return values[..., pairs[0::2]] + 1j * values[..., pairs[1::2]]


@dataclass(frozen=True)
class Doubts:
    """Standard deviations, as fractions and radians. A tolerance is taken as two of them.

    Z0's bound is taken as four for the mean over the line, because it has to cover the far larger
    errors of parts of the route as well.
    """

    z1: float
    z0: float
    vt: tuple[float, float]
    ct: tuple[float, float]
    #: Scales what no line file states (asymmetry, arcs, load behaviour): 1 at the default
    #: tolerances, and near 0 for a line that is declared exact.
    realism: float
    #: The part of a phasor's error that no fixed gain describes, as a fraction of the phasor.
    floor: float

    @classmethod
    def of(cls, tolerances: Tolerances) -> "Doubts":
        usual = Tolerances()
        instruments = tolerances.ct_percent / usual.ct_percent
        return cls(
            z1=tolerances.z1_percent / 200,
            z0=tolerances.z0_percent / 400,
            vt=(tolerances.vt_percent / 200, float(np.radians(tolerances.vt_degrees)) / 2),
            ct=(tolerances.ct_percent / 200, float(np.radians(tolerances.ct_degrees)) / 2),
            realism=min(1.0, max(tolerances.z1_percent / usual.z1_percent, instruments)),
            floor=1e-4 + 2e-3 * min(instruments, 2.0),
        )
