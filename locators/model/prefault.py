"""What is assumed of the load before a fault, where the records do not show it."""

import numpy as np

from locators.arrays import Phasors, sequence
from locators.model.equations import Equations
from locators.model.priors import ends as priors
from locators.model.problem import Hypothesis, Problem
from locators.reading import AMPS, VOLTS

#: The zero and the negative sequence.
UNBALANCED = [0, 2]


class Prefault:
    """Balanced load at the reference terminal: V0, V2, I0 and I2 are near zero [V, A].

    Equation 11 of docs/fit.md. Without it, a phase that no end recorded could have had any value
    before the fault, and so could the fault's loop. With no pre-fault at all, the voltage is also
    near rated and the load ordinary.
    """

    def __init__(self, problem: Problem, hypothesis: Hypothesis) -> None:
        self.problem = problem
        self.is_recorded = any(reading.has_prefault for reading in problem.readings)
        used = [r.without(hypothesis.ignored(r.terminal)) for r in problem.readings]
        self.lacks_volts, self.lacks_amps = (
            not (hypothesis.open_phase or any(r.is_own[channels].all() for r in used))
            for channels in (VOLTS, AMPS)
        )

    def require(self, equations: Equations, volts: Phasors, amps: Phasors) -> None:
        problem = self.problem
        if not self.is_recorded:
            self._assume_all(equations, volts, amps)
            return
        if self.lacks_volts:
            error_volts = priors.PREFAULT_UNBALANCE * problem.phase_volts
            rows = sequence(volts)[:, UNBALANCED]
            equations.require(rows, error=error_volts, scale=problem.phase_volts)
        if self.lacks_amps:
            error_amps = priors.MEASURED_LOAD_UNBALANCE * max(
                problem.load_amps, problem.natural_amps
            )
            rows = sequence(amps)[:, UNBALANCED]
            equations.require(rows, error=error_amps, scale=problem.change_amps)

    def _assume_all(self, equations: Equations, volts: Phasors, amps: Phasors) -> None:
        problem = self.problem
        rated = problem.phase_volts * np.exp(1j * np.angle(problem.readings[0].reference_volts()))
        unbalance = priors.PREFAULT_UNBALANCE * problem.deviations.unstated_scale
        shares = np.array([unbalance, priors.PREFAULT_VOLTS_SIGMA, unbalance])
        equations.require(
            sequence(volts), equals=[0, rated, 0], error=abs(rated) * shares, scale=abs(rated)
        )
        error_amps = problem.natural_amps * np.array([2 * unbalance, 1, 2 * unbalance])
        equations.require(sequence(amps), error=error_amps, scale=problem.change_amps)
