"""The whole line as one network, walked outwards from the reference terminal."""

from functools import cached_property

import numpy as np

from locators.arrays import Floats, Phasors, sequence
from locators.line import Section
from locators.model.conductors import Leg, coupled_km
from locators.model.equations import Sheet
from locators.model.faults import Fault
from locators.model.parameters import Priors
from locators.model.problem import BEFORE, Hypothesis, Problem
from locators.model.sources import SURGE_IMPEDANCE_OHM, Load
from locators.model.terminals import End
from locators.reading import AMPS

#: The position's prior is flat for all practical purposes; in section lengths.
POSITION_SIGMA = 3.0
REACH_PAST_END = 0.5


class Network:
    """Predicts every row from the real parameters and the complex unknowns.

    The unknowns are the voltages and currents at the reference terminal, the currents into each
    further branch, the fault currents, and the 3I0 of each coupled circuit that is not modelled.
    """

    def __init__(self, problem: Problem, hypothesis: Hypothesis) -> None:
        self.problem, self.hypothesis, line = problem, hypothesis, problem.line
        self.root = problem.readings[0].terminal
        self.priors = priors = Priors()
        self.fault = Fault(problem, hypothesis.fault_type, priors)
        twin = None if hypothesis.suspects_that("parallel_circuit") else twin_circuit(problem)
        self.conductors = 6 if twin else 3
        coupled = (mutual.line for section in line.sections for mutual in section.mutuals)
        self.neighbours = [name for name in dict.fromkeys(coupled) if name != twin]
        self.coupling = {
            name: priors.add(f"z0m {name}", "mutual coupling", 2 * problem.doubts.z0)
            for name in self.neighbours
        }
        self.legs = {
            section.name: Leg(problem, section, priors, twin, faulted=section is hypothesis.section)
            for section in line.sections
        }
        self.ends = {
            t.name: End(problem, hypothesis, t, priors, has_twin=bool(twin)) for t in line.terminals
        }
        self.loads = {tap.node: Load(problem, tap, priors) for tap in line.taps}
        self.position = int(priors.add("position", "position", POSITION_SIGMA, 0.5)[0])
        # Past a joint is another section's business; past the line's end means "not on the line".
        ends = (hypothesis.section.from_node, hypothesis.section.to_node)
        before, beyond = (REACH_PAST_END * (len(line.sections_at(node)) == 1) for node in ends)
        self.bounds = (-before, 1.0 + beyond)
        self.mean, self.sigma = np.array(priors.mean), np.array(priors.sigma)
        for suspect in hypothesis.suspects:
            for name, sigmas in suspect.widened.items():
                indices = priors.by_name[name]
                self.sigma[indices] = np.maximum(self.sigma[indices], sigmas)

        most_unknowns = 12 * (len(line.nodes) + len(line.terminals)) + 2 * len(self.neighbours)
        sheet = self.evaluate(self.mean[None], np.zeros((1, most_unknowns), complex), describe=True)
        self.unknown_count = sheet.taken
        targets = np.concatenate(sheet.targets)
        self.used, self.targets = np.isfinite(targets), np.nan_to_num(targets)
        self.errors, self.scales = np.concatenate(sheet.errors), np.concatenate(sheet.scales)

    def weights(self, floor: float) -> Floats:
        """Return each row's weight when no row is trusted beyond ``floor`` of its scale."""
        sigma = np.hypot(np.nan_to_num(self.errors), floor * self.scales)
        return np.where(self.used, 1 / np.maximum(sigma, 1e-9), 0.0)

    def rows(self, values: Floats, unknowns: Phasors) -> Phasors:
        return np.concatenate(self.evaluate(values, unknowns).rows, axis=1)

    def evaluate(self, values: Floats, unknowns: Phasors, *, describe: bool = False) -> Sheet:
        problem, sheet = self.problem, Sheet(values, unknowns, describe)
        volts = sheet.take_wave(self.conductors, problem.phase_volts)
        amps = sheet.take_wave(self.conductors, problem.change_amps)
        for name in self.neighbours:
            sheet.seen[f"3I0 {name}"] = self._neighbour_amps(sheet)
        if not any(reading.has_prefault for reading in problem.readings):
            self._assume_normal_load(sheet, volts[:, BEFORE, :3], amps[:, BEFORE, :3])
        self.ends[self.root].require(sheet, volts, amps, self._parallel_3i0(sheet, self.root))
        self._leave(sheet, self.root, None, volts, amps)
        return sheet

    def _leave(
        self, sheet: Sheet, node: str, came_by: Section | None, volts: Phasors, amps: Phasors
    ) -> None:
        """Share the current that reaches a node among its load, its bus and its further legs."""
        if load := self.loads.get(node):
            amps = amps.copy()
            amps[:, :, :3] -= load.amps(sheet.values, volts[:, :, :3])
        outlets: list[Section | None] = [
            section for section in self.problem.line.sections_at(node) if section is not came_by
        ]
        if node in self.ends and node != self.root:
            outlets.append(None)
        if not outlets:
            sheet.require(amps, scale=self.problem.change_amps / 3)
        for count, section in enumerate(outlets, start=1):
            share = amps
            if count < len(outlets):
                share = sheet.take_wave(self.conductors, self.problem.change_amps)
                amps = amps - share
            if section is None:
                self.ends[node].require(sheet, volts, -share, self._parallel_3i0(sheet, node))
            else:
                wave = self._travel(sheet, node, section, np.concatenate([volts, share], axis=2))
                far_volts, far_amps = wave[:, :, : self.conductors], wave[:, :, self.conductors :]
                self._leave(sheet, section.other_node(node), section, far_volts, far_amps)

    def _travel(self, sheet: Sheet, node: str, section: Section, wave: Phasors) -> Phasors:
        start_km = np.zeros(len(sheet.values))
        end_km, leg = start_km + section.length_km, self.legs[section.name]
        if section is not self.hypothesis.section:
            return self._carry(sheet, leg, wave, start_km, end_km)
        position = sheet.values[:, self.position]
        fault_km = position * section.length_km
        # Errors that vary at random along a route add up like a walk that is tied at both ends.
        uneven_km = section.length_km * _tied_walk(position)
        near, far = (start_km, fault_km, uneven_km), (fault_km, end_km, -uneven_km)
        if node != section.from_node:
            near, far = far, near
        wave = self.fault.cross(sheet, self._carry(sheet, leg, wave, *near))
        return self._carry(sheet, leg, wave, *far)

    def _carry(
        self,
        sheet: Sheet,
        leg: Leg,
        wave: Phasors,
        low: Floats,
        high: Floats,
        uneven_km: Floats | None = None,
    ) -> Phasors:
        induced = [
            mutual.z0m_ohm_per_km
            * coupled_km(mutual, leg.section, low, high)[:, None, None]
            * (1 + sheet.values[:, self.coupling[mutual.line], None])
            * sheet.seen[f"3I0 {mutual.line}"]
            for mutual in leg.section.mutuals
            if mutual.line in self.neighbours
        ]
        if not induced:
            return leg.carry(wave, sheet.values, low, high, uneven_km)
        # Half of the induced voltage at each end is right to the second order in charging.
        half = sum(induced) / 6 * (np.arange(2 * self.conductors) < self.conductors)
        return leg.carry(wave - half, sheet.values, low, high, uneven_km) - half

    def _neighbour_amps(self, sheet: Sheet) -> Phasors:
        """Return a coupled circuit's 3I0, flowing away from the reference terminal."""
        amps = sheet.take_wave(1, self.problem.change_amps)
        sheet.require(amps, scale=self.problem.change_amps, error=self._likely_3i0_amps)
        return amps

    @cached_property
    def _likely_3i0_amps(self) -> list[list[float]]:
        """How large an unmeasured neighbour's 3I0 may be, before and during the fault."""
        readings = self.problem.readings
        load = max(np.nan_to_num(abs(reading.before[AMPS])).max() for reading in readings)
        own_3i0 = max(abs(np.nansum(reading.change[AMPS])) for reading in readings)
        return [[5 + 0.05 * load], [5 + 0.4 * own_3i0]]

    def _parallel_3i0(self, sheet: Sheet, terminal: str) -> Phasors:
        """Return what this terminal's ``parallel_3i0`` channel should show."""
        if not self.neighbours:
            return np.zeros((sheet.batch, 2, 1), dtype=complex)
        amps = sheet.seen[f"3I0 {self._nearest_neighbours[terminal]}"]
        return amps if terminal == self.root else -amps

    @cached_property
    def _nearest_neighbours(self) -> dict[str, str]:
        line = self.problem.line
        coupled = [(s, m) for s in line.sections for m in s.mutuals if m.line in self.neighbours]
        return {
            name: min((line.distance_km(name, s, m.from_km), m.line) for s, m in coupled)[1]
            for name in self.ends
        }

    def _assume_normal_load(self, sheet: Sheet, volts: Phasors, amps: Phasors) -> None:
        """Stand in for a missing pre-fault: balanced, near rated voltage, with ordinary load."""
        problem = self.problem
        rated = problem.phase_volts * np.exp(1j * np.angle(problem.readings[0].reference_volts()))
        unbalance = 0.005 * problem.doubts.realism
        spread = np.array([unbalance, 0.15, unbalance]) * problem.phase_volts
        sheet.require(sequence(volts), equals=[0, rated, 0], error=spread, scale=abs(rated))
        natural_amps = (
            problem.phase_volts / SURGE_IMPEDANCE_OHM * np.array([2 * unbalance, 1, 2 * unbalance])
        )
        sheet.require(sequence(amps), error=natural_amps, scale=problem.change_amps)


def _tied_walk(position: Floats) -> Floats:
    """Return √(x·(1 − x)), rounded off so that it stays smooth and positive past the ends."""
    inner = position * (1 - position)
    return np.asarray(np.sqrt((inner + np.hypot(inner, 0.03)) / 2))


def twin_circuit(problem: Problem) -> str | None:
    """Return the circuit that shares this line's buses and parameters, if it can be modelled."""
    line = problem.line
    if any(terminal.series_capacitor for terminal in line.terminals):
        return None
    return next((m.line for s in line.sections for m in s.mutuals if m.same_buses), None)
