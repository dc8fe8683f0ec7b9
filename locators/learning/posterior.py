"""What all the events together say of the lasting parameters, once outliers are left out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import sqrt
from statistics import fmean, median

import numpy as np

from locators.learning.event import EventModel, Key
from locators.learning.solver import Solution, solve
from locators.model.priors import learning as priors
from locators.model.priors.decisions import POOR_MISFIT
from locators.model.priors.suspects import WRONG_CHARGING_SIGMA, WRONG_Z0_SIGMA, WRONG_Z1_SIGMA

#: The priors that the fit gives each of these when it suspects the line data.
IF_SUSPECT = {"z1": WRONG_Z1_SIGMA, "z0": WRONG_Z0_SIGMA, "susceptance": WRONG_CHARGING_SIGMA}


class Posterior:
    """``first`` is the solution with every event and the stated priors: a start for others."""

    def __init__(
        self, sigmas: Mapping[Key, float], events: Sequence[EventModel], start: Solution | None
    ) -> None:
        self.stated, self.events = sigmas, list(events)
        #: The label of each event that contradicts the rest, and how it does.
        self.left_out: dict[str, str] = {}
        self.first = solve(sigmas, self.events, start)
        self._widen_suspects(self.first)
        while outlier := _outlier(self._solution):
            self.left_out[outlier.observation.label] = _reason(self._solution, outlier)
            self.events.remove(outlier)
            self._widen_suspects(solve(sigmas, self.events))
        solution = self._solution
        freedom = sum(event.degrees_of_freedom for event in self.events)
        findings = fmean([score**2 for score in solution.finding_scores.values()] or [0.0])
        # Events that scatter more than their error bars allow widen every interval.
        self._variance_factor = max(1.0, sum(solution.costs.values()) / max(freedom, 1), findings)

    def _widen_suspects(self, solution: Solution) -> None:
        """Free the value that is pulled furthest, and again until none is pulled too far."""
        self._sigmas, self._solution = dict(self.stated), solution
        while suspect := self._suspect():
            (name, place), lasting = suspect, self._solution.lasting.copy()
            wider = IF_SUSPECT[name[0]][place]
            lasting[list(self._sigmas).index(suspect)] *= self._sigmas[suspect] / wider
            self._sigmas[suspect] = wider
            start = replace(self._solution, lasting=lasting)
            self._solution = solve(self._sigmas, self.events, start)

    def _suspect(self) -> Key | None:
        solution = self._solution
        # The prior holds a value back, so its move is judged by the share that the events explain.
        explained = np.maximum(1 - np.diag(solution.covariance), 1e-6)
        pulled = {
            (name, place): abs(moved)
            for ((name, place), sigma), moved, share in zip(
                self._sigmas.items(), solution.lasting, explained, strict=True
            )
            if name[0] in IF_SUSPECT
            and sigma < IF_SUSPECT[name[0]][place]
            and abs(moved) > priors.SUSPECT_SIGMAS * sqrt(share)
        }
        return max(pulled, key=pulled.__getitem__, default=None)

    def of(self, weights: Mapping[Key, float]) -> tuple[float, float, bool]:
        """Return a weighted sum's move from the line data, its deviation, and if that is news.

        It is news if the events narrowed the stated prior, or proved the line data wrong.
        """
        each = np.array([weights.get(key, 0.0) for key in self.stated])
        vector = each * [*self._sigmas.values()]
        moved = float(vector @ self._solution.lasting)
        sigma = sqrt(vector @ self._solution.covariance @ vector * self._variance_factor)
        narrowed = sigma < priors.INFORMED_SHARE * np.linalg.norm(each * [*self.stated.values()])
        return moved, sigma, bool(narrowed or abs(moved) > priors.SUSPECT_SIGMAS * sigma)


def _outlier(solution: Solution) -> EventModel | None:
    scores = {
        event: max(
            cost / event.degrees_of_freedom / POOR_MISFIT,
            (solution.finding_scores.get(event, 0.0) / priors.FINDING_SIGMAS) ** 2,
        )
        for event, cost in solution.costs.items()
    }
    for event in sorted(scores, key=scores.__getitem__, reverse=True):
        kind = event.observation.kind
        peers = [s for e, s in scores.items() if e is not event and e.observation.kind == kind]
        if scores[event] > max(1.0, priors.TIMES_PEERS * median(peers or [0.0])):
            return event
    return None


def _reason(solution: Solution, outlier: EventModel) -> str:
    by_finding = solution.finding_scores.get(outlier, 0.0) ** 2
    if by_finding > priors.FINDING_BLAME_SHARE * solution.costs[outlier]:
        return "its records put the fault far from where it was reported found"
    return "its records do not fit the line that the other events show"
