"""Other circuits on the same towers or right of way."""

import numpy as np

from locators.arrays import Floats, Phasors, or_zero
from locators.line import Mutual, Section
from locators.model.equations import Equations
from locators.model.parameters import Parameters, complex_at
from locators.model.priors import line as priors
from locators.model.problem import BEFORE, CHANGE, Hypothesis, Problem
from locators.reading import AMPS


def twin_circuit(problem: Problem) -> str | None:
    """Return the circuit that shares this line's buses and parameters, if it can be modelled."""
    line = problem.line
    if problem.far_ends_opened or any(terminal.series_capacitor for terminal in line.terminals):
        return None
    return next((m.line for s in line.sections for m in s.mutuals if m.same_buses), None)


def coupled_km(mutual: Mutual, section: Section, from_km: Floats, to_km: Floats) -> Floats:
    """Return how much of a stretch is coupled; negative where the stretch runs backwards."""
    # A coupling that reaches a section's end carries on past it, so that the cost stays smooth.
    start = mutual.from_km if mutual.from_km > 0 else -np.inf
    end = np.inf if mutual.to_km is None or mutual.to_km >= section.length_km else mutual.to_km
    return np.clip(to_km, start, end) - np.clip(from_km, start, end)


class Neighbours:
    """The coupled circuits other than the twin, each known only by its 3I0.

    Equation 2 of docs/fit.md: each induces z0m·I0 [V/km] in all three phases. Its 3I0 [A] flows
    away from the reference terminal, and is taken as equal all along it.

    Anderson, Analysis of Faulted Power Systems, 1973, on mutual coupling in the zero sequence.
    """

    def __init__(
        self, problem: Problem, hypothesis: Hypothesis, parameters: Parameters, twin: str | None
    ) -> None:
        self.problem, line = problem, problem.line
        self.unlisted = None
        if hypothesis.suspects_that("unlisted_circuit"):
            self.unlisted = parameters.add(("unlisted 3i0",), "mutual coupling", [1.0, 1.0])
        coupled = [(s, m) for s in line.sections for m in s.mutuals if m.line != twin]
        sigma = [priors.Z0M_SHARE * problem.deviations.z0]
        self.z0m_errors = {
            m.line: parameters.add(("z0m", m.line), "mutual coupling", sigma, lasting=True)
            for _, m in coupled
        }
        #: The circuit whose 3I0 each terminal would record.
        self.nearest = {
            t.name: min((line.distance_km(t.name, s, m.from_km), m.line) for s, m in coupled)[1]
            for t in line.terminals
            if coupled
        }
        share = priors.NEIGHBOUR_FAULT_3I0_SHARE
        if not hypothesis.section:
            share = priors.NEIGHBOUR_THROUGH_3I0_SHARE
        own_3i0 = max(abs(or_zero(reading.change[AMPS]).sum()) for reading in problem.readings)
        self.likely_amps = priors.NEIGHBOUR_LEAST_3I0_A + np.array(
            [[priors.NEIGHBOUR_LOAD_3I0_SHARE * problem.load_amps], [share * own_3i0]]
        )

    def introduce(self, equations: Equations, volts: Phasors) -> None:
        """Make each circuit's 3I0 an unknown of a likely size, given the reference's voltages."""
        if self.unlisted is not None:
            # A parameter, so that its freedom is paid for when hypotheses are compared.
            per_unit = volts[:, BEFORE, :1] / self.problem.phase_volts
            change = (
                complex_at(equations.values, self.unlisted) * per_unit * self.likely_amps[CHANGE]
            )
            equations.seen["unlisted 3i0",] = np.stack([0 * change, change], axis=1)
        for name in self.z0m_errors:
            amps = equations.take_in_both_states(1, self.problem.change_amps)
            equations.require(amps, scale=self.problem.change_amps, error=self.likely_amps)
            equations.seen["3i0", name] = amps

    def induced_volts(
        self, equations: Equations, section: Section, from_km: Floats, to_km: Floats
    ) -> Phasors | None:
        """Return the drop in each phase over a stretch; None if nothing is coupled to it."""
        drops = [
            mutual.z0m_ohm_per_km
            * coupled_km(mutual, section, from_km, to_km)[:, None, None]
            * (1 + equations.values[:, self.z0m_errors[mutual.line], None])
            * equations.seen["3i0", mutual.line]
            for mutual in section.mutuals
            if mutual.line in self.z0m_errors
        ]
        if self.unlisted is not None and section.kind == "overhead":
            z0m_ohm = priors.UNLISTED_Z0M_SHARE * section.z0_ohm_per_km * (to_km - from_km)
            drops.append(z0m_ohm[:, None, None] * equations.seen["unlisted 3i0",])
        return np.sum(drops, axis=0) / 3 if drops else None

    def recorded_3i0(self, equations: Equations, terminal: str) -> Phasors:
        """Return what this terminal's ``parallel_3i0`` channel should show."""
        if not self.nearest:
            return np.zeros((equations.batch, 2, 1), dtype=complex)
        amps = equations.seen["3i0", self.nearest[terminal]]
        return amps if terminal == self.problem.readings[0].terminal else -amps
