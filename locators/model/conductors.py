"""A stretch of conductor: exact distributed propagation, with the doubts about its data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locators.arrays import Floats, Phasors, balanced_matrix
from locators.line import Mutual, Section
from locators.model.charging import has_susceptance, shunt_siemens_per_km
from locators.model.parameters import Indices, Priors
from locators.model.problem import Problem

AERIAL, EARTH, IDENTITY = balanced_matrix(1, 0), balanced_matrix(0, 1), balanced_matrix(1, 1)
#: Ways for a tower's geometry to depart from a transposed line that leave Z1 and Z0 alone:
#: two among the mutual terms, then two among the self terms.
ASYMMETRIES = np.array(
    [
        [[0, 1, -2], [1, 0, 1], [-2, 1, 0]] / np.sqrt(6),
        [[0, 1, 0], [1, 0, -1], [0, -1, 0]] / np.sqrt(2),
        np.diag([1, -2, 1]) / np.sqrt(6),
        np.diag([1, 0, -1]) / np.sqrt(2),
    ]
)
#: Of the positive-sequence value. A flat line that is never transposed reaches about 0.1.
ASYMMETRY_SIGMA = 0.05
#: Which circuits a term joins: each to itself, each to the other, or the twin alone.
OWN, ACROSS, TWIN_ONLY = np.eye(2), np.eye(2)[::-1], np.diag([0.0, 1.0])

#: Parameters, and what one unit of each adds to a leg's matrix.
Errors = list[tuple[Indices, list[Phasors]]]


def coupled_km(mutual: Mutual, section: Section, from_km: Floats, to_km: Floats) -> Floats:
    """Return how much of a stretch is coupled; negative where the stretch runs backwards."""
    # A coupling that reaches a section's end carries on past it, so that the cost stays smooth.
    start = mutual.from_km if mutual.from_km > 0 else -np.inf
    end = np.inf if mutual.to_km is None or mutual.to_km >= section.length_km else mutual.to_km
    return np.clip(to_km, start, end) - np.clip(from_km, start, end)


class Leg:
    """A section's equations d[V, I]/dx = −[V, I]·M, with M linear in the parameters.

    With a twin circuit there are six conductors. The faulted section also has ``uneven`` errors,
    which are opposite on the two sides of the fault and cancel over the whole section.
    """

    def __init__(
        self,
        problem: Problem,
        section: Section,
        priors: Priors,
        twin_name: str | None,
        *,
        faulted: bool,
    ) -> None:
        self.problem, self.section, self.priors = problem, section, priors
        self.circuits = 2 if twin_name else 1
        self.twin = next((m for m in section.mutuals if m.line == twin_name), None)
        speed = problem.frequency_hz / problem.line.frequency_hz
        series = section.series_ohm_per_km()
        self.shunt = shunt_siemens_per_km(section, problem.line.frequency_hz) * speed
        self.matrix = self._series(series + 1j * series.imag * (speed - 1)) + self._shunt(
            self.shunt
        )
        z0m = self.twin.z0m_ohm_per_km if self.twin else 0j
        self.coupling = self._series(EARTH * complex(z0m.real, z0m.imag * speed), ACROSS)
        self.even = Terms.of([*self._series_errors(), *self._shunt_errors(), *self._twin_errors()])
        self.uneven = Terms.of(self._uneven_errors()) if faulted else None
        electrical_rad = section.length_km * np.sqrt(2 * abs(series[0].sum() * self.shunt[0, 0]))
        self.series_terms = int(3 + 7 * np.sqrt(electrical_rad))

    def carry(
        self,
        wave: Phasors,
        values: Floats,
        from_km: Floats,
        to_km: Floats,
        uneven_km: Floats | None,
    ) -> Phasors:
        """Return ``wave`` (batch, state, [V, I]) carried over ``to_km − from_km``."""
        step = (self.matrix + self.even.at(values)) * (from_km - to_km)[:, None, None]
        if self.uneven and uneven_km is not None:
            step -= self.uneven.at(values) * uneven_km[:, None, None]
        if self.twin:
            step -= (
                self.coupling * coupled_km(self.twin, self.section, from_km, to_km)[:, None, None]
            )
        carried = wave
        for order in range(self.series_terms, 0, -1):
            carried = wave + carried @ step / order
        return carried

    @cached_property
    def _z1(self) -> list[Phasors]:
        aerial = self._series(AERIAL * self.section.z1_ohm_per_km)
        return [aerial, 1j * aerial]

    @cached_property
    def _z0(self) -> list[Phasors]:
        # Both circuits return through the same soil.
        earth = self._series(EARTH * self.section.z0_ohm_per_km) + self.coupling
        return [earth, 1j * earth]

    def _shapes(self, circuits: Floats = OWN) -> list[Phasors]:
        reactance = 1j * self.section.z1_ohm_per_km.imag
        return [self._series(reactance * shape, circuits) for shape in ASYMMETRIES]

    @property
    def _asymmetry(self) -> float:
        stated = self.section.x_abc_ohm_per_km is not None
        return self.problem.doubts.realism * ASYMMETRY_SIGMA * (0.2 if stated else 1.0)

    def _series_errors(self) -> Errors:
        add, doubts, name = self.priors.add, self.problem.doubts, self.section.name
        errors = [
            (add("z1", "Z1", [doubts.z1, doubts.z1 / 2]), self._z1),
            (add("z0", "Z0", [doubts.z0, doubts.z0 / 2]), self._z0),
            (
                add("asymmetry", "asymmetry", self._asymmetry * np.array([1, 1, 0.3, 0.3])),
                self._shapes(),
            ),
        ]
        if len(self.problem.line.sections) > 1:
            errors += [
                (add(f"z1 {name}", "Z1", [doubts.z1 * 0.8, doubts.z1 * 0.4]), self._z1),
                (add(f"z0 {name}", "Z0", [doubts.z0 * 1.5, doubts.z0 * 0.7]), self._z0),
                (add(f"asymmetry {name}", "asymmetry", [self._asymmetry] * 2), self._shapes()[:2]),
            ]
        return errors

    def _uneven_errors(self) -> Errors:
        add, doubts = self.priors.add, self.problem.doubts
        return [
            (add("uneven z1", "Z1", [doubts.z1 * 0.5, doubts.z1 * 0.25]), self._z1),
            (add("uneven z0", "Z0", [doubts.z0 * 2, doubts.z0]), self._z0),
            (add("uneven asymmetry", "asymmetry", [self._asymmetry * 0.6] * 2), self._shapes()[:2]),
        ]

    def _shunt_errors(self) -> Errors:
        add, known = self.priors.add, has_susceptance(self.section)
        guess = 0.5 if self.section.kind == "cable" else 0.1
        sigma = 2 * self.problem.doubts.z1 if known else guess
        name = "susceptance" if known else f"guessed susceptance {self.section.kind}"
        sizes = [self._shunt(self.shunt), self._shunt(EARTH @ self.shunt)]
        shapes = [self._shunt(self.shunt[0, 0] * shape) for shape in ASYMMETRIES]
        return [
            (add(name, "susceptance", [sigma, 2 * sigma]), sizes),
            (add("shunt asymmetry", "asymmetry", [1.5 * self._asymmetry] * 4), shapes),
        ]

    def _twin_errors(self) -> Errors:
        if not self.twin:
            return []
        add, sigma = self.priors.add, self._asymmetry
        aerial = self._series(AERIAL * 1j * self.section.z1_ohm_per_km.imag, ACROSS)
        shapes = [aerial, *self._shapes(ACROSS), *self._shapes(TWIN_ONLY)[:2]]
        # No line file states the capacitance between two circuits on one tower.
        capacitance = self._shunt(EARTH @ self.shunt, ACROSS)
        return [
            (add("z0m", "mutual coupling", 2 * self.problem.doubts.z0), [self.coupling]),
            (add("twin asymmetry", "asymmetry", [sigma] * len(shapes)), shapes),
            (add("b0m", "mutual coupling", 0.15, -0.25), [capacitance]),
        ]

    def _series(self, ohms: Phasors, circuits: Floats = OWN) -> Phasors:
        return self._placed(ohms, circuits, row=1)

    def _shunt(self, siemens: Phasors, circuits: Floats = OWN) -> Phasors:
        return self._placed(siemens, circuits, row=0)

    def _placed(self, block: Phasors, circuits: Floats, row: int) -> Phasors:
        count = self.circuits
        system = np.zeros((2, count, 3, 2, count, 3), dtype=complex)
        system[row, :, :, 1 - row] = circuits[:count, None, :count, None] * block[:, None]
        return system.reshape(6 * count, 6 * count)


@dataclass(frozen=True, eq=False)
class Terms:
    """A matrix that is linear in some of the parameters."""

    indices: Indices
    #: Real and imaginary parts side by side, so that real parameters need a real product.
    flat: Floats
    size: int

    @classmethod
    def of(cls, errors: Errors) -> "Terms":
        matrices = np.array([matrix for _, group in errors for matrix in group])
        flat = matrices.reshape(len(matrices), -1).view(float)
        return cls(np.concatenate([indices for indices, _ in errors]), flat, matrices.shape[1])

    def at(self, values: Floats) -> Phasors:
        return (values[:, self.indices] @ self.flat).view(complex).reshape(-1, self.size, self.size)
