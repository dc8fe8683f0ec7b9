"""The quantities that learning may move, and how far the line's tolerances let each one go."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import radians

import numpy as np

from locators.arrays import PHASES, Floats
from locators.line import Line, Section
from locators.model.charging import has_susceptance, shunt_siemens_per_km

Key = tuple[str, ...]
#: Resistance, reactance and susceptance; each is learnt as a factor on all sections of one kind.
QUANTITIES = ("r1", "x1", "r0", "x0", "b1", "b0")
#: A tolerance is read as a 95 % bound.
SIGMAS_PER_BOUND = 2.0
#: On an untransposed line the mutual reactances differ by up to this share of X1.
ASYMMETRY_BOUND = 0.06


@dataclass(frozen=True, eq=False)
class Trials:
    """Trial values of named parameters: a row per trial, in standard deviations of the prior."""

    sigmas: Mapping[Key, float]
    steps: Floats

    def __getitem__(self, key: Key) -> Floats:
        return self.steps[:, list(self.sigmas).index(key)] * self.sigmas[key]


def shared_sigmas(line: Line) -> dict[Key, float]:
    """Return the prior of each parameter common to all events: log-factors and radians."""
    bounds = line.tolerances
    z1, z0 = bounds.z1_percent / 100, bounds.z0_percent / 100
    result: dict[Key, float] = {}
    for kind in kinds(line):
        given = all(has_susceptance(s) for s in line.sections if s.kind == kind)
        b1 = 0.1 if given else 2.0 if kind == "cable" else 0.2
        # A conductor's resistance moves 4 % for every 10 K, whatever the tolerance says.
        limits = {"r1": max(z1, 0.2), "x1": z1, "r0": z0, "x0": z0, "b1": b1, "b0": max(b1, 0.3)}
        result |= {(name, kind): limit for name, limit in limits.items()}
    result |= {("asymmetry", phase): ASYMMETRY_BOUND for phase in PHASES}
    for terminal in line.terminals:
        for phase in PHASES:
            result["vt_ratio", terminal.name, phase] = bounds.vt_percent / 100
            result["vt_angle", terminal.name, phase] = radians(bounds.vt_degrees)
            result["ct_ratio", terminal.name, phase] = bounds.ct_percent / 100
            result["ct_angle", terminal.name, phase] = radians(bounds.ct_degrees)
        if terminal.shunt_reactor:
            result["reactor", terminal.name] = 0.05
    return {key: bound / SIGMAS_PER_BOUND for key, bound in result.items()}


def kinds(line: Line) -> list[str]:
    return list(dict.fromkeys(section.kind for section in line.sections))


def starting_values(section: Section, frequency_hz: float) -> dict[str, float]:
    """Return each quantity per km (Ω, µS) as given, with a usual susceptance where none is."""
    z1, z0 = _sequence_values(section.series_ohm_per_km())
    y1, y0 = _sequence_values(shunt_siemens_per_km(section, frequency_hz))
    b1, b0 = 1e6 * y1.imag, 1e6 * y0.imag
    return {"r1": z1.real, "x1": z1.imag, "r0": z0.real, "x0": z0.imag, "b1": b1, "b0": b0}


def _sequence_values(matrix: np.ndarray) -> tuple[complex, complex]:
    own = np.trace(matrix) / 3
    mutual = (matrix.sum() - 3 * own) / 6
    return complex(own - mutual), complex(own + 2 * mutual)
