"""The whole line as one network, walked outwards from the reference terminal."""

import numpy as np

from locators.arrays import Floats, Phasors, or_zero
from locators.line import Section
from locators.model.conductors import Conductors, uneven_share
from locators.model.coupling import Neighbours, twin_circuit
from locators.model.equations import Equations
from locators.model.faults import FaultModel
from locators.model.loads import Load
from locators.model.parameters import Parameters
from locators.model.prefault import Prefault
from locators.model.priors.faults import POSITION_SIGMA
from locators.model.problem import BEFORE, Hypothesis, Problem
from locators.model.terminals import TerminalModel


class Network:
    """Predicts every row from the real parameters and the complex unknowns.

    The unknowns are the voltages and currents at the reference terminal, the currents into each
    further branch, the fault's own, and the 3I0 of each coupled circuit that is not modelled.
    The last parameter is the fault's position, in section lengths from its ``from`` node.
    """

    def __init__(self, problem: Problem, hypothesis: Hypothesis) -> None:
        self.problem, self.hypothesis, line = problem, hypothesis, problem.line
        self.root = problem.readings[0].terminal
        self.parameters = parameters = Parameters()
        twin_is_sound = hypothesis.section and not hypothesis.suspects_that("parallel_circuit")
        twin = twin_circuit(problem) if twin_is_sound else None
        self.width = 6 if twin else 3
        self.fault = FaultModel(problem, hypothesis, parameters, has_twin=bool(twin))
        self.neighbours = Neighbours(problem, hypothesis, parameters, twin)
        self.conductors = {
            s.name: Conductors(problem, s, parameters, twin, faulted=s is hypothesis.section)
            for s in line.sections
        }
        self.ends = {
            t.name: TerminalModel(problem, hypothesis, t, parameters, has_twin=bool(twin))
            for t in line.terminals
        }
        self.loads = {tap.node: Load(problem, tap, parameters) for tap in line.taps}
        self.position = int(parameters.add(("position",), "position", [POSITION_SIGMA], [0.5])[0])
        self.mean, self.sigma = np.array(parameters.mean), np.array(parameters.sigma)
        for suspect in hypothesis.suspects:
            for prefix, sigmas in suspect.widened.items():
                for indices in parameters.under(prefix):
                    self.sigma[indices] = np.maximum(self.sigma[indices], sigmas)
        self.prefault = Prefault(problem, hypothesis)
        self._describe()

    def _describe(self) -> None:
        line = self.problem.line
        branches = len(line.nodes) + len(line.terminals) + 1
        most = 2 * (self.width * branches + len(self.neighbours.z0m_errors))
        equations = self.evaluate(self.mean[None], np.zeros((1, most), complex), describe=True)
        targets = np.concatenate(equations.targets)
        self.unknown_count = equations.taken
        self.used, self.targets = np.isfinite(targets), or_zero(targets)
        self.errors = or_zero(np.concatenate(equations.errors))
        self.scales = np.concatenate(equations.scales)

    @property
    def spare_rows(self) -> int:
        """How many more real facts there are than real unknowns, parameters aside."""
        return 2 * (int(self.used.sum()) - self.unknown_count)

    def weights(self, floor: float) -> Floats:
        """Return each row's weight when no row is trusted beyond ``floor`` of its scale."""
        sigma = np.hypot(self.errors, floor * self.scales)
        return np.where(self.used, 1 / np.maximum(sigma, 1e-9), 0.0)

    def rows(self, values: Floats, unknowns: Phasors) -> Phasors:
        return np.concatenate(self.evaluate(values, unknowns).rows, axis=1)

    def evaluate(self, values: Floats, unknowns: Phasors, *, describe: bool = False) -> Equations:
        equations = Equations(values, unknowns, describe)
        volts = equations.take_in_both_states(self.width, self.problem.phase_volts)
        amps = equations.take_in_both_states(self.width, self.problem.change_amps)
        self.neighbours.introduce(equations, volts)
        self.prefault.require(equations, volts[:, BEFORE, :3], amps[:, BEFORE, :3])
        self._reach_end(equations, self.root, volts, amps)
        self._leave(equations, self.root, None, volts, amps)
        return equations

    def _reach_end(self, equations: Equations, name: str, volts: Phasors, amps: Phasors) -> None:
        parallel_3i0 = self.neighbours.recorded_3i0(equations, name)
        self.ends[name].require(equations, volts, amps, parallel_3i0)

    def _leave(
        self,
        equations: Equations,
        node: str,
        came_by: Section | None,
        volts: Phasors,
        amps: Phasors,
    ) -> None:
        """Share the current that reaches a node among its load, its bus and its further legs."""
        if load := self.loads.get(node):
            amps = amps.copy()
            amps[:, :, :3] -= load.amps(equations.values, volts[:, :, :3])
        outlets: list[Section | None] = [
            section for section in self.problem.line.sections_at(node) if section is not came_by
        ]
        if node in self.ends and node != self.root:
            outlets.append(None)
        if not outlets:
            equations.require(amps, scale=self.problem.change_amps / 3)
        for count, section in enumerate(outlets, start=1):
            share = amps
            if count < len(outlets):
                share = equations.take_in_both_states(self.width, self.problem.change_amps)
                amps = amps - share
            if section is None:
                self._reach_end(equations, node, volts, -share)
            else:
                far = self._travel(equations, node, section, np.concatenate([volts, share], axis=2))
                far_volts, far_amps = far[:, :, : self.width], far[:, :, self.width :]
                self._leave(equations, section.other_node(node), section, far_volts, far_amps)

    def _travel(
        self, equations: Equations, node: str, section: Section, phasors: Phasors
    ) -> Phasors:
        start_km = np.zeros(len(equations.values))
        end_km = start_km + section.length_km
        if section is not self.hypothesis.section:
            return self._carry(equations, section, phasors, start_km, end_km)
        position = equations.values[:, self.position]
        fault_km = position * section.length_km
        uneven_km = uneven_share(position) * section.length_km
        near, far = (start_km, fault_km, uneven_km), (fault_km, end_km, -uneven_km)
        if node != section.from_node:
            near, far = far, near
        phasors = self.fault.cross(equations, self._carry(equations, section, phasors, *near))
        return self._carry(equations, section, phasors, *far)

    def _carry(
        self,
        equations: Equations,
        section: Section,
        phasors: Phasors,
        low_km: Floats,
        high_km: Floats,
        uneven_km: Floats | None = None,
    ) -> Phasors:
        carry, values = self.conductors[section.name].carry, equations.values
        induced = self.neighbours.induced_volts(equations, section, low_km, high_km)
        if induced is None:
            return carry(phasors, values, low_km, high_km, uneven_km)
        # Half of the induced voltage at each end is right to the second order in charging.
        half = induced / 2 * (np.arange(2 * self.width) < self.width)
        return carry(phasors - half, values, low_km, high_km, uneven_km) - half
