"""One section's conductors: exact distributed propagation, with the errors of its data."""

from functools import cached_property

import numpy as np

from locators.arrays import Floats, Phasors, balanced_matrix
from locators.line import Section
from locators.model.charging import has_susceptance, shunt_siemens_per_km
from locators.model.coupling import coupled_km
from locators.model.parameters import Indices, LinearMatrix, Name, Parameters, Terms
from locators.model.priors import line as priors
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
#: Which circuits a term joins: each to itself, each to the other, or the twin alone.
OWN, ACROSS, TWIN_ONLY = np.eye(2), np.eye(2)[::-1], np.diag([0.0, 1.0])
#: The exponential's series needs more terms on an electrically longer section.
LEAST_TERMS, TERMS_PER_ROOT_RAD = 3, 7


class Conductors:
    """A section's telegrapher's equations, d[V, I]/dx = −[V, I]·M, with M linear in parameters.

    Equation 1 of docs/fit.md. M holds Z [Ω/km] and Y [S/km] at the measured frequency, for three
    conductors, or six with a twin circuit. An error of Z1 or Z0 is a complex factor 1 + a + jb.
    The faulted section also has ``uneven`` errors, which are opposite on the two sides of the
    fault and cancel over the whole section.

    Paul, Analysis of Multiconductor Transmission Lines, 2nd ed., 2008: the chain-parameter matrix.
    """

    def __init__(
        self,
        problem: Problem,
        section: Section,
        parameters: Parameters,
        twin_name: str | None,
        *,
        faulted: bool,
    ) -> None:
        self.problem, self.section, self.parameters = problem, section, parameters
        self.circuits = 2 if twin_name else 1
        self.twin = next((m for m in section.mutuals if m.line == twin_name), None)
        speed = problem.frequency_hz / problem.line.frequency_hz
        series = section.series_ohm_per_km()
        self.shunt = shunt_siemens_per_km(section, problem.line.frequency_hz) * speed
        self.matrix = self._series(series + 1j * series.imag * (speed - 1))
        self.matrix += self._shunt(self.shunt)
        z0m = self.twin.z0m_ohm_per_km if self.twin else 0j
        self.coupling = self._series(EARTH * complex(z0m.real, z0m.imag * speed), ACROSS)
        self.even = LinearMatrix.of(self._series_terms() + self._shunt_terms() + self._twin_terms())
        self.uneven = LinearMatrix.of(self._uneven_terms()) if faulted else None
        electrical_rad = section.length_km * np.sqrt(2 * abs(series[0].sum() * self.shunt[0, 0]))
        self.exponential_terms = int(LEAST_TERMS + TERMS_PER_ROOT_RAD * np.sqrt(electrical_rad))

    def carry(
        self,
        phasors: Phasors,
        values: Floats,
        from_km: Floats,
        to_km: Floats,
        uneven_km: Floats | None,
    ) -> Phasors:
        """Return ``phasors`` (batch, state, [V, I]) times exp(−M·(to_km − from_km))."""
        step = (self.matrix + self.even.at(values)) * (from_km - to_km)[:, None, None]
        if self.uneven and uneven_km is not None:
            step -= self.uneven.at(values) * uneven_km[:, None, None]
        if self.twin:
            shared_km = coupled_km(self.twin, self.section, from_km, to_km)
            step -= self.coupling * shared_km[:, None, None]
        carried = phasors
        for order in range(self.exponential_terms, 0, -1):
            carried = phasors + carried @ step * (1 / order)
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

    @cached_property
    def _own_asymmetries(self) -> list[Phasors]:
        return self._asymmetries(OWN)

    def _asymmetries(self, circuits: Floats) -> list[Phasors]:
        reactance = 1j * self.section.z1_ohm_per_km.imag
        return [self._series(reactance * shape, circuits) for shape in ASYMMETRIES]

    @property
    def _asymmetry_sigma(self) -> float:
        share = priors.STATED_ASYMMETRY_SHARE if self.section.x_abc_ohm_per_km else 1.0
        return self.problem.deviations.unstated_scale * priors.ASYMMETRY_SIGMA * share

    def _impedance(self, name: Name, origin: str, sigma: float, *, lasting: bool) -> Indices:
        sigmas = (sigma, priors.ANGLE_OVER_SIZE * sigma)
        return self.parameters.add(name, origin, sigmas, lasting=lasting)

    def _asymmetry(self, name: Name, shares: list[float], *, lasting: bool = True) -> Indices:
        sigmas = [self._asymmetry_sigma * share for share in shares]
        return self.parameters.add(name, "asymmetry", sigmas, lasting=lasting)

    def _series_terms(self) -> Terms:
        z1, z0, kind = self.problem.deviations.z1, self.problem.deviations.z0, self.section.kind
        shares = [1.0, 1.0, *[priors.SELF_ASYMMETRY_SHARE] * 2]
        terms = [
            (self._impedance(("z1", kind), "Z1", z1, lasting=True), self._z1),
            (
                self._impedance(("z0", kind), "Z0", z0 * priors.Z0_MEAN_SHARE, lasting=True),
                self._z0,
            ),
            (self._asymmetry(("asymmetry",), shares), self._own_asymmetries),
        ]
        if len(self.problem.line.sections) > 1:
            shares = [priors.Z1_SECTION_SHARE, priors.Z0_SECTION_SHARE, 1.0]
            terms += self._local_terms("section", self.section.name, shares=shares)
        return terms

    def _uneven_terms(self) -> Terms:
        shares = [priors.Z1_UNEVEN_SHARE, priors.Z0_UNEVEN_SHARE, priors.UNEVEN_ASYMMETRY_SHARE]
        return self._local_terms("uneven", shares=shares)

    def _local_terms(self, what: str, *where: str, shares: list[float]) -> Terms:
        """Return errors of Z1, Z0 and the asymmetry that hold on part of the line only."""
        z1, z0 = self.problem.deviations.z1 * shares[0], self.problem.deviations.z0 * shares[1]
        asymmetry = self._asymmetry((what, "asymmetry", *where), [shares[2]] * 2, lasting=False)
        return [
            (self._impedance((what, "z1", *where), "Z1", z1, lasting=False), self._z1),
            (self._impedance((what, "z0", *where), "Z0", z0, lasting=False), self._z0),
            (asymmetry, self._own_asymmetries[:2]),
        ]

    def _shunt_terms(self) -> Terms:
        """The first parameter scales all of Y, and the second its zero sequence again."""
        kind = self.section.kind
        sigma = priors.GUESSED_SUSCEPTANCE_SIGMA[kind]
        if all(has_susceptance(s) for s in self.problem.line.sections if s.kind == kind):
            sigma = priors.SUSCEPTANCE_SHARE * self.problem.deviations.z1
        sigmas = (sigma, priors.B0_OVER_B1_SIGMA * sigma)
        sizes = self.parameters.add(("susceptance", kind), "susceptance", sigmas, lasting=True)
        asymmetry = self._asymmetry(("shunt asymmetry",), [priors.SHUNT_ASYMMETRY_SHARE] * 4)
        return [
            (sizes, [self._shunt(self.shunt), self._shunt(EARTH @ self.shunt)]),
            (asymmetry, [self._shunt(self.shunt[0, 0] * shape) for shape in ASYMMETRIES]),
        ]

    def _twin_terms(self) -> Terms:
        if not self.twin:
            return []
        add, origin = self.parameters.add, "mutual coupling"
        z0m_sigma = priors.Z0M_SHARE * self.problem.deviations.z0
        b0m_mean, b0m_sigma = priors.B0M_MEAN_AND_SIGMA
        aerial = self._series(AERIAL * 1j * self.section.z1_ohm_per_km.imag, ACROSS)
        shapes = [*self._asymmetries(ACROSS), *self._asymmetries(TWIN_ONLY)[:2]]
        capacitance = self._shunt(EARTH @ self.shunt, ACROSS)
        return [
            (add(("z0m", self.twin.line), origin, [z0m_sigma], lasting=True), [self.coupling]),
            (self._asymmetry(("z1m",), [1.0]), [aerial]),
            (self._asymmetry(("twin asymmetry",), [1.0] * len(shapes)), shapes),
            (add(("b0m",), origin, [b0m_sigma], [b0m_mean], lasting=True), [capacitance]),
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


def uneven_share(position: Floats) -> Floats:
    """Return √(x·(1 − x)), rounded off so that it stays smooth and positive past the ends.

    Errors that vary at random along a route add up like a walk that is tied at both ends (a
    Brownian bridge), whose deviation at a share x of the way is this.
    """
    inner = position * (1 - position)
    return np.asarray(np.sqrt((inner + np.hypot(inner, priors.UNEVEN_ROUNDING)) / 2))
