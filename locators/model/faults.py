"""The shapes that a fault takes: arcs, a second circuit in them, and a parted conductor."""

import numpy as np

from locators.arrays import FROM_SEQUENCE, Floats, Phasors, faulted_phases
from locators.model.equations import Equations
from locators.model.parameters import Parameters, complex_at
from locators.model.priors import faults as priors
from locators.model.problem import BEFORE, CHANGE, Hypothesis, OpenPhase, Problem

#: Two independent differences among three phases.
CLARKE_LOOPS = np.array([[2, -1, -1], [0, np.sqrt(3), -np.sqrt(3)]]) / np.sqrt(6)
#: A start outside this range leads nowhere.
START_OHMS = (0.01, 2000.0)


class FaultModel:
    """What happens to [V, I] (batch, state, conductor) at the fault, walking from the reference."""

    def __init__(
        self, problem: Problem, hypothesis: Hypothesis, parameters: Parameters, *, has_twin: bool
    ) -> None:
        self.problem, self.open_phase = problem, hypothesis.open_phase
        self.arcs = Arcs(problem, hypothesis.fault_type, parameters)
        self.other = None
        if hypothesis.joins_other_circuit:
            self.other = OtherCircuit(problem, parameters, has_twin=has_twin)

    def cross(self, equations: Equations, phasors: Phasors) -> Phasors:
        """Return the phasors just beyond the fault."""
        if self.other:
            foot_volts = self.other.foot_volts(equations.values, phasors)
            beyond = self.arcs.cross(equations, phasors, foot_volts)
            return self.other.cross(equations.values, beyond)
        if not self.open_phase:
            return self.arcs.cross(equations, phasors)
        if self.open_phase.grounded_side == "near":
            phasors = self.arcs.cross(equations, phasors)
        phasors = cross_break(equations, self.problem, self.open_phase, phasors)
        if self.open_phase.grounded_side == "far":
            phasors = self.arcs.cross(equations, phasors)
        return phasors


class Arcs:
    """Resistances [Ω] from each faulted phase to a common point, and from there to ground.

    Equation 8 of docs/fit.md: current leaves only the faulted phases, and V = R·I round each loop.
    With no type, any current may leave, and nothing is asked of the voltage.

    Anderson, Analysis of Faulted Power Systems, 1973, chapter 3: shunt faults.
    """

    def __init__(self, problem: Problem, fault_type: str | None, parameters: Parameters) -> None:
        self.problem, self.fault_type = problem, fault_type
        self.phases = faulted_phases(fault_type or "ABC")
        self.grounded_pair = len(self.phases) == 2 and (fault_type or "").endswith("G")
        self.current_paths = np.eye(3)[self.phases]
        #: Each row is a loop of phases whose voltage the resistances explain.
        self.loops = self.current_paths
        if len(self.phases) == 3:
            # Whether the star point is grounded cannot be told, so only differences are used.
            self.loops = CLARKE_LOOPS
        elif len(self.phases) == 2 and not self.grounded_pair:
            self.loops = self.current_paths = self.current_paths[:1] - self.current_paths[1:]
        add, origin, scale = parameters.add, "fault resistance", problem.deviations.unstated_scale
        count = 0 if fault_type is None else 1 + self.grounded_pair
        self.ohms = add(("resistance",), origin, [priors.RESISTANCE_SIGMA_OHM] * count)
        self.reactance = add(("arc reactance",), origin, [priors.ARC_REACTANCE_SIGMA * scale])
        self.unequal = add(("unequal arcs",), origin, [priors.UNEQUAL_ARCS_SIGMA * scale] * 3)
        self.error_volts = priors.ARC_VOLTS_SIGMA * scale * problem.phase_volts
        #: Where its rows stand among the network's.
        self.rows = slice(0)

    def cross(
        self, equations: Equations, phasors: Phasors, foot_volts: Phasors | float = 0.0
    ) -> Phasors:
        """``foot_volts`` is what others add to the voltage of the common point."""
        problem, values = self.problem, equations.values
        amps = equations.take(len(self.current_paths), problem.change_amps) @ self.current_paths
        volts = phasors[:, :, :3].sum(axis=1)
        equations.seen["fault", "volts"], equations.seen["fault", "amps"] = volts, amps
        if self.fault_type:
            self.rows = slice(equations.row_count, equations.row_count + len(self.loops))
            unexplained = volts - foot_volts - self._drop_volts(values, values[:, self.ohms], amps)
            equations.require(
                unexplained @ self.loops.T, scale=problem.change_volts, error=self.error_volts
            )
        beyond, first_current = phasors.copy(), phasors.shape[2] // 2
        beyond[:, CHANGE, first_current : first_current + 3] -= amps
        return beyond

    def best_ohms(self, values: Floats, volts: Phasors, amps: Phasors) -> Floats:
        """Return the resistances that best explain a voltage and current at the fault."""
        each = np.eye(len(self.ohms))
        drops = self._drop_volts(values[None], each, amps[None]) @ self.loops.T
        wanted = self.loops @ volts
        columns = np.concatenate([drops.real, drops.imag], axis=1).T
        ohms = np.linalg.lstsq(columns, np.concatenate([wanted.real, wanted.imag]))[0]
        return np.clip(ohms, *START_OHMS)

    def _drop_volts(self, values: Floats, ohms: Floats, amps: Phasors) -> Phasors:
        unequal = values[:, self.unequal[self.phases]]
        share = np.zeros((len(values), 3))
        share[:, self.phases] = 1 + unequal - unequal.sum(axis=1, keepdims=True) / len(self.phases)
        drop = ohms[:, :1] * share * amps / (2 if len(self.phases) == 2 else 1)
        if self.grounded_pair:
            drop = drop + ohms[:, 1:] * amps.sum(axis=1, keepdims=True)
        return drop * (1 + 1j * values[:, self.reactance])


class OtherCircuit:
    """A second circuit that feeds the same fault, at the same tower.

    Equation 9 of docs/fit.md. It raises the foot of this circuit's arcs by an unknown voltage. A
    twin also loses unknown currents there; any other circuit induces an unknown voltage, large in
    the zero sequence. The position then rests on the other two, which hardly couple.

    Each unknown is a multiple of the pre-fault voltage, so that it has a prior and its freedom is
    paid for when hypotheses are compared.
    """

    def __init__(self, problem: Problem, parameters: Parameters, *, has_twin: bool) -> None:
        add, origin, self.has_twin = parameters.add, "the other circuit", has_twin
        self.foot = add(("common point",), origin, [priors.COMMON_POINT_SIGMA] * 2)
        self.siemens = problem.change_amps / problem.phase_volts
        line_drop_pu = problem.line_ohm * self.siemens
        sigmas = [priors.INDUCED_VOLTS_SIGMA] * 2 + [priors.AERIAL_COUPLING * line_drop_pu] * 4
        if has_twin:
            sigmas = [priors.OTHER_CIRCUIT_AMPS_SIGMA] * 6
        self.effect = add(("other circuit",), origin, sigmas)

    def foot_volts(self, values: Floats, phasors: Phasors) -> Phasors:
        return complex_at(values, self.foot) * phasors[:, BEFORE, :1]

    def cross(self, values: Floats, phasors: Phasors) -> Phasors:
        beyond, effect = phasors.copy(), complex_at(values, self.effect) * phasors[:, BEFORE, :1]
        if self.has_twin:
            beyond[:, CHANGE, -3:] -= effect * self.siemens
        else:
            beyond[:, CHANGE, :3] -= effect @ FROM_SEQUENCE.T
        return beyond


def cross_break(
    equations: Equations, problem: Problem, open_phase: OpenPhase, phasors: Phasors
) -> Phasors:
    """Return the phasors beyond a gap in one conductor, which carries no current [A].

    Equation 10 of docs/fit.md. The voltage across the gap is unknown: in both states if the
    conductor parted before the fault, and otherwise only in the change.

    Anderson, Analysis of Faulted Power Systems, 1973, chapter 3: one line open.
    """
    phase, beyond = open_phase.phase, phasors.copy()
    through = phasors[:, :, phasors.shape[2] // 2 + phase]
    if open_phase.before_fault:
        equations.require(through, scale=problem.load_amps)
        beyond[:, :, phase] -= equations.take(2, problem.phase_volts)
    else:
        equations.require(through.sum(axis=1), scale=problem.change_amps)
        beyond[:, CHANGE, phase] -= equations.take(1, problem.phase_volts)[:, 0]
    return beyond
