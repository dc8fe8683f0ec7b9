"""The least-squares fit of a line's parameters to all its observations at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from locators.arrays import Floats
from locators.learning.misfit import POSITION, Misfit
from locators.learning.parameters import Key, Trials

DIFFERENCE_STEP = 1e-5
MAX_ITERATIONS = 40
SETTLED_COST = 0.02
MAX_HALVINGS = 10


@dataclass(frozen=True, eq=False)
class Solution:
    """Parameters and covariance in standard deviations of the priors."""

    shared: Floats
    covariance: Floats
    own: Mapping[Misfit, Floats]
    #: Each observation's squared residuals, with its own priors'.
    costs: Mapping[Misfit, float]
    #: How many standard deviations each finding lies from where all else would put it.
    finding_scores: Mapping[Misfit, float]


class _Problem:
    """The shared parameters come first in the vector, then each observation's own."""

    def __init__(self, sigmas: Mapping[Key, float], misfits: Sequence[Misfit]) -> None:
        self.sigmas, self.count = sigmas, len(sigmas)
        self.columns: dict[Misfit, np.ndarray] = {}
        self.size = self.count
        for misfit in misfits:
            own = np.arange(self.size, self.size + len(misfit.sigmas))
            self.columns[misfit] = np.concatenate([np.arange(self.count), own])
            self.size += len(own)

    def residuals(self, misfit: Misfit, trials: Floats) -> Floats:
        shared, own = np.hsplit(np.atleast_2d(trials), [self.count])
        return misfit.residuals(Trials(self.sigmas, shared), Trials(misfit.sigmas, own))

    def data_cost(self, misfit: Misfit, x: Floats) -> float:
        return float(np.sum(self.residuals(misfit, x[self.columns[misfit]]) ** 2))

    def cost(self, x: Floats) -> float:
        with np.errstate(all="ignore"):  # a wild step overflows, and is then refused
            return float(x @ x) + sum(self.data_cost(misfit, x) for misfit in self.columns)

    def normal_equations(self, x: Floats) -> tuple[Floats, Floats]:
        hessian, gradient = np.eye(self.size), x.copy()
        for misfit, columns in self.columns.items():
            nudges = DIFFERENCE_STEP * np.eye(len(columns) + 1, len(columns), -1)
            residuals = self.residuals(misfit, x[columns] + nudges)
            jacobian = (residuals[1:] - residuals[0]) / DIFFERENCE_STEP
            hessian[np.ix_(columns, columns)] += jacobian @ jacobian.T
            gradient[columns] += jacobian @ residuals[0]
        return hessian, gradient


def solve(
    sigmas: Mapping[Key, float], misfits: Sequence[Misfit], start: Solution | None = None
) -> Solution:
    """Return the most probable parameters, by Gauss–Newton steps from ``start`` or the priors."""
    problem = _Problem(sigmas, misfits)
    shared = start.shared if start else np.zeros(problem.count)
    known = start.own if start else {}
    x = np.concatenate([shared, *(known.get(m, np.zeros(len(m.sigmas))) for m in misfits)])
    cost = problem.cost(x)
    for _ in range(MAX_ITERATIONS):
        hessian, gradient = problem.normal_equations(x)
        step = -np.linalg.solve(hessian, gradient)
        previous = cost
        for halvings in range(MAX_HALVINGS):
            trial = x + step / 2**halvings
            if (trial_cost := problem.cost(trial)) < cost:
                x, cost = trial, trial_cost
                break
        if not previous - cost > SETTLED_COST:
            break
    return _solution(problem, x, np.linalg.inv(hessian).astype(float))


def _solution(problem: _Problem, x: Floats, covariance: Floats) -> Solution:
    count = problem.count
    own = {misfit: x[columns[count:]] for misfit, columns in problem.columns.items()}
    costs = {m: problem.data_cost(m, x) + float(own[m] @ own[m]) for m in own}
    scores = {}
    for misfit, columns in problem.columns.items():
        if POSITION in misfit.sigmas:
            at = columns[count + list(misfit.sigmas).index(POSITION)]
            scores[misfit] = abs(x[at]) / sqrt(max(1 - covariance[at, at], 1e-6))
    return Solution(x[:count], covariance[:count, :count], own, costs, scores)
