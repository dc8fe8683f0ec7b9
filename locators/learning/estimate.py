"""From observations to estimates with error bars, and to a corrected line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import degrees, exp, sqrt
from statistics import fmean, median

import numpy as np

from locators.arrays import PHASES, balanced_matrix
from locators.learning.evidence import Observation
from locators.learning.misfit import Misfit
from locators.learning.parameters import (
    QUANTITIES,
    Key,
    kinds,
    shared_sigmas,
    starting_values,
)
from locators.learning.solver import Solution, solve
from locators.line import Line, Matrix, Section
from locators.model.charging import has_susceptance

Z_95 = 1.96
#: A value is changed only if the evidence cuts its uncertainty to this share or less.
INFORMED_SHARE = 0.8
DOUBTED_SIGMAS = 3.0
#: An observation is left out when it misfits beyond these limits, and far more than its peers.
FINDING_SIGMAS, COST_PER_DEGREE, TIMES_PEERS = 3.5, 4.0, 4.0


@dataclass(frozen=True)
class Estimate:
    """A quantity per km (Ω or µS), averaged over the sections of one kind."""

    quantity: str
    kind: str
    #: None for a susceptance that the line's data lack.
    given: float | None
    learnt: float
    #: Half the 95 % interval.
    margin: float
    #: False if the evidence says little beyond the tolerances; the value is then kept.
    informed: bool

    @property
    def is_proposed(self) -> bool:
        """A given value that the evidence merely confirms is kept too."""
        agrees = self.given is not None and abs(self.learnt - self.given) < self.margin / 4
        return self.informed and not agrees


@dataclass(frozen=True)
class InstrumentError:
    """How much more a terminal's ``vt`` or ``ct`` reads than the reference terminal's."""

    terminal: str
    reference: str
    instrument: str
    ratio_percent: float
    ratio_margin_percent: float
    angle_degrees: float
    angle_margin_degrees: float


@dataclass(frozen=True)
class Lesson:
    #: The line with every proposed estimate in place.
    line: Line
    estimates: tuple[Estimate, ...]
    instruments: tuple[InstrumentError, ...]
    used: tuple[str, ...]
    #: The label of each observation that contradicts the rest, and how it does.
    left_out: Mapping[str, str]


def learn(line: Line, observations: Sequence[Observation]) -> Lesson:
    """Return what these observations teach about the line. With none, nothing is informed."""
    return Learner(line, observations).lesson()


class Learner:
    """Keeps its first solution as a start, so that leaving out each observation is quick."""

    def __init__(self, line: Line, observations: Sequence[Observation]) -> None:
        self._line = line
        self._sigmas = shared_sigmas(line)
        self._misfits = [Misfit(line, seen) for seen in observations if seen.usable]
        self._start: Solution | None = None

    def lesson(self, without: Observation | None = None) -> Lesson:
        misfits = [misfit for misfit in self._misfits if misfit.observation is not without]
        sigmas, solution = self._solve(misfits, self._start)
        left_out = {}
        while outlier := _outlier(solution):
            left_out[outlier.observation.label] = _reason(solution, outlier)
            misfits.remove(outlier)
            sigmas, solution = self._solve(misfits, None)
        posterior = _Posterior(sigmas, solution)
        estimates = tuple(
            _estimate(self._line, name, kind, posterior)
            for kind in kinds(self._line)
            for name in QUANTITIES
        )
        factors = {
            (e.quantity, e.kind): exp(posterior.mean({(e.quantity, e.kind): 1})[0])
            for e in estimates
            if e.is_proposed
        }
        sections = tuple(_revised(s, factors, self._line.frequency_hz) for s in self._line.sections)
        return Lesson(
            replace(self._line, sections=sections),
            estimates,
            _instruments(self._line, misfits, posterior),
            tuple(misfit.observation.label for misfit in misfits),
            left_out,
        )

    def _solve(
        self, misfits: Sequence[Misfit], start: Solution | None
    ) -> tuple[Mapping[Key, float], Solution]:
        """Solve; where the data prove a value far outside its tolerance, again without it."""
        solution = solve(self._sigmas, misfits, start)
        self._start = self._start or solution
        doubted = {
            key: sigma * abs(moved)
            for (key, sigma), moved in zip(self._sigmas.items(), solution.shared, strict=True)
            if key[0] in QUANTITIES and abs(moved) > DOUBTED_SIGMAS
        }
        sigmas = self._sigmas | doubted
        return sigmas, solve(sigmas, misfits) if doubted else solution


def _outlier(solution: Solution) -> Misfit | None:
    scores = {
        misfit: max(
            cost / misfit.degrees_of_freedom / COST_PER_DEGREE,
            (solution.finding_scores.get(misfit, 0.0) / FINDING_SIGMAS) ** 2,
        )
        for misfit, cost in solution.costs.items()
    }
    for misfit in sorted(scores, key=scores.__getitem__, reverse=True):
        kind = misfit.observation.kind
        peers = [s for m, s in scores.items() if m is not misfit and m.observation.kind == kind]
        if scores[misfit] > max(1.0, TIMES_PEERS * median(peers or [0.0])):
            return misfit
    return None


def _reason(solution: Solution, outlier: Misfit) -> str:
    if solution.finding_scores.get(outlier, 0.0) ** 2 > solution.costs[outlier] / 3:
        return "its records put the fault far from where it was reported found"
    return "its records do not fit the line that the other events show"


class _Posterior:
    def __init__(self, sigmas: Mapping[Key, float], solution: Solution) -> None:
        self.sigmas, self._solution = sigmas, solution
        freedom = sum(misfit.degrees_of_freedom for misfit in solution.costs)
        findings = fmean([score**2 for score in solution.finding_scores.values()] or [0.0])
        # Observations that scatter more than their error bars allow widen every interval.
        self._widening = max(1.0, sum(solution.costs.values()) / max(freedom, 1), findings)

    def mean(self, weights: Mapping[Key, float]) -> tuple[float, float]:
        """Return a weighted sum of parameters and its standard deviation."""
        vector = np.array([weights.get(key, 0.0) * sigma for key, sigma in self.sigmas.items()])
        variance = vector @ self._solution.covariance @ vector * self._widening
        return float(vector @ self._solution.shared), sqrt(variance)


def _estimate(line: Line, name: str, kind: str, posterior: _Posterior) -> Estimate:
    sections = [section for section in line.sections if section.kind == kind]
    start = fmean(
        [starting_values(section, line.frequency_hz)[name] for section in sections],
        [section.length_km for section in sections],
    )
    change, sigma = posterior.mean({(name, kind): 1})
    given = not name.startswith("b") or all(map(has_susceptance, sections))
    learnt = start * exp(change)
    informed = sigma < INFORMED_SHARE * posterior.sigmas[name, kind]
    return Estimate(name, kind, start if given else None, learnt, Z_95 * sigma * learnt, informed)


def _instruments(
    line: Line, misfits: Sequence[Misfit], posterior: _Posterior
) -> tuple[InstrumentError, ...]:
    compared = {n for m in misfits if len(m.observation.ends) > 1 for n in m.observation.ends}
    names = [terminal.name for terminal in line.terminals if terminal.name in compared]

    def relative(parameter: str, name: str) -> tuple[float, float]:
        shares = {name: 1 / 3, names[0]: -1 / 3}
        return posterior.mean({(parameter, n, p): w for n, w in shares.items() for p in PHASES})

    errors = []
    for name in names[1:]:
        for instrument in ("vt", "ct"):
            ratio, ratio_sigma = relative(f"{instrument}_ratio", name)
            angle, angle_sigma = relative(f"{instrument}_angle", name)
            sizes = 100 * ratio, 100 * Z_95 * ratio_sigma
            angles = degrees(angle), degrees(Z_95 * angle_sigma)
            errors.append(InstrumentError(name, names[0], instrument, *sizes, *angles))
    return tuple(errors)


def _revised(section: Section, factors: Mapping[tuple[str, str], float], hz: float) -> Section:
    start = starting_values(section, hz)
    learnt = {name: factor for (name, kind), factor in factors.items() if kind == section.kind}

    def scaled(name: str, value: float) -> float:
        return _rounded(value * learnt[name]) if name in learnt else value

    def shifted(matrix: Matrix | None, part: str) -> Matrix | None:
        positive, zero = (start[part + s] * (learnt.get(part + s, 1) - 1) for s in "10")
        if matrix is None or not (positive or zero):
            return matrix
        moved = np.array(matrix) + balanced_matrix(positive, zero).real
        return tuple(tuple(_rounded(value) for value in row) for row in moved)

    z1, z0 = section.z1_ohm_per_km, section.z0_ohm_per_km
    b1, b0 = section.b1_us_per_km, section.b0_us_per_km
    return replace(
        section,
        z1_ohm_per_km=complex(scaled("r1", z1.real), scaled("x1", z1.imag)),
        z0_ohm_per_km=complex(scaled("r0", z0.real), scaled("x0", z0.imag)),
        b1_us_per_km=scaled("b1", b1 or start["b1"]) if "b1" in learnt else b1,
        b0_us_per_km=scaled("b0", b0 or start["b0"]) if "b0" in learnt else b0,
        r_abc_ohm_per_km=shifted(section.r_abc_ohm_per_km, "r"),
        x_abc_ohm_per_km=shifted(section.x_abc_ohm_per_km, "x"),
        b_abc_us_per_km=shifted(section.b_abc_us_per_km, "b"),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
