"""The least-squares fit of a line's lasting parameters to all its events at once.

Each event's own parameters are eliminated by a Schur complement, so the work grows only in
proportion to the number of events.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import sqrt

import numpy as np

from locators.arrays import Floats
from locators.learning.event import EventModel, Key, Linearised

MOST_STEPS, MOST_HALVINGS, SETTLED_COST = 40, 10, 0.02


@dataclass(frozen=True, eq=False)
class Solution:
    """Parameters and covariance in standard deviations of the priors."""

    lasting: Floats
    covariance: Floats
    own: Mapping[EventModel, Floats]
    #: Each event's squared residuals, with its own priors'.
    costs: Mapping[EventModel, float]
    #: How many standard deviations each finding lies from where all else would put it.
    finding_scores: Mapping[EventModel, float]


class _Trial:
    """All the events at one set of parameters, and the Gauss-Newton step from there."""

    def __init__(
        self, sigmas: Mapping[Key, float], lasting: Floats, own: Mapping[EventModel, Floats]
    ) -> None:
        self.sigmas, self.lasting, self.own = sigmas, lasting, own
        self.costs: dict[EventModel, float] = {}
        #: For each event: its own covariance, its step alone, and its answer to a lasting step.
        self.eliminated: dict[EventModel, tuple[Floats, Floats, Floats]] = {}
        self.information, self.gradient = np.eye(len(lasting)), lasting.copy()
        for event, values in own.items():
            self._add(event, values, event.linearise(sigmas, lasting, values))
        self.cost = float(lasting @ lasting) + sum(self.costs.values())

    def _add(self, event: EventModel, own: Floats, at: Linearised) -> None:
        self.costs[event] = float(at.residuals @ at.residuals + own @ own)
        covariance = np.linalg.inv(at.by_own.T @ at.by_own + np.eye(len(own))).astype(float)
        joint = at.by_own.T @ at.by_lasting
        alone, answer = covariance @ (at.by_own.T @ at.residuals + own), covariance @ joint
        self.information += at.by_lasting.T @ at.by_lasting - joint.T @ answer
        self.gradient += at.by_lasting.T @ at.residuals - joint.T @ alone
        self.eliminated[event] = covariance, alone, answer

    def stepped(self, share: float) -> "_Trial":
        step = -np.linalg.solve(self.information, self.gradient)
        own = {
            event: self.own[event] - share * (alone + answer @ step)
            for event, (_, alone, answer) in self.eliminated.items()
        }
        return _Trial(self.sigmas, self.lasting + share * step, own)

    def solution(self) -> Solution:
        covariance, scores = np.linalg.inv(self.information).astype(float), {}
        for event, (own_covariance, _, answer) in self.eliminated.items():
            if event.observation.found:
                at = event.network.position
                variance = own_covariance[at, at] + answer[at] @ covariance @ answer[at]
                scores[event] = abs(self.own[event][at]) / sqrt(max(1 - variance, 1e-6))
        return Solution(self.lasting, covariance, self.own, self.costs, scores)


def solve(
    sigmas: Mapping[Key, float], events: Sequence[EventModel], start: Solution | None = None
) -> Solution:
    """Return the most probable parameters, by Gauss-Newton steps from ``start`` or the priors."""
    lasting = start.lasting if start else np.zeros(len(sigmas))
    known = start.own if start else {}
    trial = _Trial(sigmas, lasting, {event: known.get(event, event.start) for event in events})
    for _ in range(MOST_STEPS):
        previous, trial = trial, _improved(trial)
        if previous.cost - trial.cost < SETTLED_COST:
            break
    return trial.solution()


def _improved(trial: _Trial) -> _Trial:
    for halvings in range(MOST_HALVINGS):
        # A wild step overflows, and is then refused.
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            if (stepped := trial.stepped(0.5**halvings)).cost < trial.cost + SETTLED_COST / 2:
                return stepped
    return trial
