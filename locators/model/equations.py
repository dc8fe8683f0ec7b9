"""The facts that the network must meet, collected as rows of one least-squares problem."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import Floats, Phasors
from locators.model.parameters import Name


@dataclass
class Equations:
    """One evaluation of the network, for a batch of parameters or a batch of unknowns.

    Every quantity is linear in ``unknowns``. Voltages and currents have the axes (batch, state,
    conductor), where the states are ``BEFORE`` and ``CHANGE``.
    """

    values: Floats
    unknowns: Phasors
    #: The first evaluation also notes what each row should equal, and how nearly.
    describe: bool = False
    taken: int = 0
    rows: list[Phasors] = field(default_factory=list)
    targets: list[Phasors] = field(default_factory=list)
    errors: list[Floats] = field(default_factory=list)
    scales: list[Floats] = field(default_factory=list)
    #: What the network says at named places, for those who ask.
    seen: dict[Name, Phasors] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.batch = max(len(self.values), len(self.unknowns))
        self.unknowns = self.unknowns.repeat(self.batch // len(self.unknowns), axis=0)

    @property
    def row_count(self) -> int:
        return sum(rows.shape[1] for rows in self.rows)

    def take(self, count: int, unit: float) -> Phasors:
        """Return the next ``count`` unknowns, in volts or amps of about the size ``unit``."""
        self.taken += count
        return self.unknowns[:, self.taken - count : self.taken] * unit

    def take_in_both_states(self, count: int, unit: float) -> Phasors:
        return self.take(2 * count, unit).reshape(-1, 2, count)

    def require(
        self, row: Phasors, *, scale: ArrayLike, error: ArrayLike = 0.0, equals: ArrayLike = 0.0
    ) -> None:
        """Ask that ``row`` be ``equals``, within ``error`` and a small fraction of ``scale``.

        A NaN in ``equals`` switches that row off.
        """
        self.rows.append(row.reshape(self.batch, -1))
        if self.describe:
            zeros = np.zeros(row.shape[1:])
            self.targets.append(np.add(zeros, equals).astype(complex).ravel())
            self.errors.append(np.add(zeros, error).ravel())
            self.scales.append(np.add(zeros, scale).ravel())
