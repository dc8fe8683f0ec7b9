"""Array types and the symmetrical components, shared by all the physics."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Flags = NDArray[np.bool_]

PHASES = "ABC"
TURN_120 = complex(np.exp(2j * np.pi / 3))
#: Columns are the zero, positive and negative sequence, for ABC rotation.
FROM_SEQUENCE: Phasors = np.array(
    [[1, 1, 1], [1, TURN_120**2, TURN_120], [1, TURN_120, TURN_120**2]], dtype=complex
)
TO_SEQUENCE: Phasors = FROM_SEQUENCE.conj().T / 3


def sequence(abc: Phasors) -> Phasors:
    """Return the zero, positive and negative sequence of the phases on the last axis."""
    return np.asarray(abc) @ TO_SEQUENCE.T


def quotient(above: Phasors, below: Phasors) -> complex:
    """Return the least-squares ratio of two sets of phasors; zero if ``below`` is all zeros."""
    power = float(np.vdot(below, below).real)
    return complex(np.vdot(below, above)) / power if power else 0j


def balanced_matrix(positive: complex, zero: complex) -> Phasors:
    """Return the 3×3 phase matrix of a transposed element with these sequence values."""
    return np.eye(3) * complex(positive) + (zero - positive) / 3


def sequence_values(matrix: Phasors) -> tuple[complex, complex]:
    """Return the positive- and zero-sequence values of a 3×3 phase matrix, as if transposed."""
    own, total = complex(matrix.trace()), complex(matrix.sum())
    return own / 2 - total / 6, total / 3


def or_zero(values: NDArray[Any]) -> NDArray[Any]:
    """Return the values with zero for each NaN, ten times faster than ``np.nan_to_num``."""
    return np.where(np.isnan(values), 0, values)


def faulted_phases(fault_type: str) -> list[int]:
    return [PHASES.index(letter) for letter in fault_type.removesuffix("G")]
