"""The model's real parameters, each with a Gaussian prior."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Floats, Phasors

Indices = NDArray[np.intp]
#: What a parameter is, then whose: ``("ct", "ALDER")``.
Name = tuple[str, ...]
#: Parameters, and what one unit of each adds to a matrix.
Terms = list[tuple[Indices, list[Phasors]]]
#: Stands for a deviation of zero.
FIXED = 1e-7


@dataclass
class Parameters:
    """Grows as the network is built."""

    mean: list[float] = field(default_factory=list)
    sigma: list[float] = field(default_factory=list)
    #: The input that each stands for, as ``Result.uncertainty_shares`` names it.
    origin: list[str] = field(default_factory=list)
    by_name: dict[Name, Indices] = field(default_factory=dict)
    #: Those that are the same in every event on the line, and so can be learnt.
    lasting: list[Name] = field(default_factory=list)

    def add(
        self,
        name: Name,
        origin: str,
        sigma: Sequence[float],
        mean: Sequence[float] = (),
        *,
        lasting: bool = False,
    ) -> Indices:
        """Register parameters under ``name``, once however often it is asked for."""
        if name not in self.by_name:
            self.by_name[name] = np.arange(len(self.mean), len(self.mean) + len(sigma))
            self.mean += mean or [0.0] * len(sigma)
            self.sigma += [max(each, FIXED) for each in sigma]
            self.origin += [origin] * len(sigma)
            self.lasting += [name] * lasting
        return self.by_name[name]

    def under(self, prefix: Name) -> list[Indices]:
        """Return the parameters of each name that starts so."""
        return [indices for name, indices in self.by_name.items() if name[: len(prefix)] == prefix]


def complex_at(values: Floats, pairs: Indices) -> Phasors:
    """Return the complex numbers whose real and imaginary parts alternate in ``pairs``."""
    return values.take(pairs, axis=-1).view(complex)


@dataclass(frozen=True, eq=False)
class LinearMatrix:
    """A square matrix that is linear in some of the parameters."""

    indices: Indices
    #: Real and imaginary parts side by side, so that real parameters need a real product.
    flat: Floats
    size: int

    @classmethod
    def of(cls, terms: Terms) -> "LinearMatrix":
        matrices = np.array([matrix for _, group in terms for matrix in group])
        flat = matrices.reshape(len(matrices), -1).view(float)
        return cls(np.concatenate([indices for indices, _ in terms]), flat, matrices.shape[1])

    def at(self, values: Floats) -> Phasors:
        product = values.take(self.indices, axis=1) @ self.flat
        return product.view(complex).reshape(-1, self.size, self.size)
