"""A stretch of conductor: exact distributed propagation, with the doubts about its data."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from locators.arrays import Floats, Phasors, balanced_matrix
from locators.charging import has_susceptance, shunt_siemens_per_km
from locators.fit.priors import Doubts, Indices, Priors
from locators.line import Mutual, Section

AERIAL, EARTH = balanced_matrix(1, 0), balanced_matrix(0, 1)
#: Ways for a tower's geometry to depart from a transposed line that leave Z1 and Z0 alone.
ASYMMETRIES = np.array(
    [
        [[0, 1, -2], [1, 0, 1], [-2, 1, 0]] / np.sqrt(6),
        [[0, 1, 0], [1, 0, -1], [0, -1, 0]] / np.sqrt(2),
        np.diag([1, -2, 1]) / np.sqrt(6) / 3,
        np.diag([1, 0, -1]) / np.sqrt(2) / 3,
    ]
)


def coupled_km(mutual: Mutual, section: Section, from_km: Floats, to_km: Floats) -> Floats:
    """Return how much of a stretch is coupled; negative where the stretch runs backwards."""
    # A coupling that reaches a section's end carries on past it, so that the cost stays smooth.
    start = mutual.from_km if mutual.from_km > 0 else -np.inf
    end = np.inf if mutual.to_km is None or mutual.to_km >= section.length_km else mutual.to_km
    return np.clip(to_km, start, end) - np.clip(from_km, start, end)


@dataclass(frozen=True, eq=False)
class Leg:
    """The telegrapher's equations d[V, I]/dx = −[V, I]·M, with M linear in the parameters."""

    section: Section
    matrix: Phasors
    indices: Indices
    derivatives: Phasors
    #: M's term for the twin circuit's coupling, which may cover only part of the leg.
    twin: Mutual | None
    terms: int

    def carry(self, wave: Phasors, values: Floats, from_km: Floats, to_km: Floats) -> Phasors:
        """Return ``wave`` (batch, state, [V, I]) carried over ``to_km − from_km``."""
        matrix = self.matrix + (values[:, self.indices] @ self.derivatives).reshape(
            -1, *self.matrix.shape
        )
        step = matrix * (from_km - to_km)[:, None, None]
        if self.twin:
            length_km = coupled_km(self.twin, self.section, from_km, to_km)
            step -= _twin_coupling() * (self.twin.z0m_ohm_per_km * length_km)[:, None, None]
        carried = wave
        for order in range(self.terms, 0, -1):
            carried = wave + carried @ step / order
        return carried


@dataclass(frozen=True)
class LegMaker:
    """Builds the legs of one network. With a twin circuit they have six conductors."""

    priors: Priors
    doubts: Doubts
    rated_hz: float
    frequency_hz: float
    twin_name: str | None

    def make(self, section: Section, side: str) -> Leg:
        """Return a leg with errors of its own, on top of those that the whole line shares."""
        twin = next((m for m in section.mutuals if m.line == self.twin_name), None)
        series = section.series_ohm_per_km()
        series = series.real + 1j * series.imag * self.frequency_hz / self.rated_hz
        shunt = shunt_siemens_per_km(section, self.rated_hz) * self.frequency_hz / self.rated_hz
        errors = [*self._series_errors(section, side, twin), self._shunt_error(section, shunt)]
        electrical_rad = section.length_km * np.sqrt(abs(series[0].sum()) * abs(shunt[0, 0]) * 2)
        return Leg(
            section,
            matrix=self._system(series=series) + self._system(shunt=shunt),
            indices=np.concatenate([indices for indices, _ in errors]),
            derivatives=np.array([d.ravel() for _, group in errors for d in group]),
            twin=twin,
            terms=int(3 + 7 * np.sqrt(electrical_rad)),
        )

    def _series_errors(
        self, section: Section, side: str, twin: Mutual | None
    ) -> list[tuple[Indices, list[Phasors]]]:
        add, doubts, own = self.priors.add, self.doubts, f"{section.name} {side}"
        aerial = self._system(series=AERIAL * section.z1_ohm_per_km)
        earth = self._system(series=EARTH * section.z0_ohm_per_km)
        if twin:
            # Both circuits return through the same soil.
            earth = earth + _twin_coupling() * twin.z0m_ohm_per_km
        shapes = [self._system(series=1j * a * section.z1_ohm_per_km.imag) for a in ASYMMETRIES]
        asymmetry = doubts.realism * (0.05 if section.x_abc_ohm_per_km is None else 0.01)
        errors = [
            (add("z1", "Z1", [doubts.z1, doubts.z1 / 2]), [aerial, 1j * aerial]),
            (add("z0", "Z0", [doubts.z0, doubts.z0 / 3]), [earth, 1j * earth]),
            (add("asymmetry", "asymmetry", [asymmetry * 1.5] * 4), shapes),
            (add(f"z1 {own}", "Z1", [doubts.z1 * 0.6, doubts.z1 * 0.3]), [aerial, 1j * aerial]),
            (add(f"z0 {own}", "Z0", [doubts.z0 * 1.3, doubts.z0 * 0.6]), [earth, 1j * earth]),
            (add(f"asymmetry {own}", "asymmetry", [asymmetry * 0.6] * 2), shapes[:2]),
        ]
        if twin:
            coupling = _twin_coupling() * twin.z0m_ohm_per_km
            errors.append((add("z0m", "mutual coupling", doubts.z0 / 2), [coupling]))
        return errors

    def _shunt_error(self, section: Section, shunt: Phasors) -> tuple[Indices, list[Phasors]]:
        known = has_susceptance(section)
        guess = 0.5 if section.kind == "cable" else 0.1
        sigma = 2 * self.doubts.z1 if known else guess
        name = "susceptance" if known else f"guessed susceptance {section.kind}"
        parts = [self._system(shunt=shunt), self._system(shunt=EARTH @ shunt @ EARTH)]
        return self.priors.add(name, "susceptance", [sigma, 2 * sigma]), parts

    def _system(self, series: Phasors | None = None, shunt: Phasors | None = None) -> Phasors:
        size = 6 if self.twin_name else 3
        system = np.zeros((2 * size, 2 * size), dtype=complex)
        for first in range(0, size, 3):
            volts, amps = slice(first, first + 3), slice(size + first, size + first + 3)
            if series is not None:
                system[amps, volts] = series
            if shunt is not None:
                system[volts, amps] = shunt
        return system


@lru_cache
def _twin_coupling() -> Phasors:
    system = np.zeros((12, 12), dtype=complex)
    system[6:9, 3:6] = system[9:12, 0:3] = EARTH
    return system
