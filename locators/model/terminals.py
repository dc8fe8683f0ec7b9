"""A terminal: from the line's conductors, past reactor and capacitor, to what feeds its bus."""

from dataclasses import replace

import numpy as np

from locators.arrays import Phasors, or_zero
from locators.line import SeriesCapacitor, Tap, Terminal
from locators.model.compensation import CapacitorBank, Shunt
from locators.model.equations import Equations
from locators.model.instruments import Instruments
from locators.model.loads import Load
from locators.model.parameters import Parameters
from locators.model.priors.ends import SURGE_IMPEDANCE_OHM, USUAL_COMPENSATION
from locators.model.priors.line import NEIGHBOUR_CHARGING_SHARE
from locators.model.problem import EndKind, Hypothesis, Problem
from locators.model.sources import InverterSource, TheveninSource, UnrecordedLoadFlow
from locators.reading import AMPS, PARALLEL, VOLTS, Reading


class TerminalModel:
    """The rows of one end: what it recorded, and what stands behind it where that is too little."""

    def __init__(
        self,
        problem: Problem,
        hypothesis: Hypothesis,
        terminal: Terminal,
        parameters: Parameters,
        *,
        has_twin: bool,
    ) -> None:
        self.problem, self.name, name = problem, terminal.name, terminal.name
        self.instruments = self.load = self.bank = None
        if reading := problem.reading(name):
            reading = reading.without(hypothesis.ignored(name))
            if not has_twin:
                reading = _with_neighbours_3i0(problem, hypothesis, reading)
            synchronised = name in hypothesis.synchronised
            self.instruments = Instruments(problem, reading, parameters, synchronised=synchronised)
        self.kind = hypothesis.end_kind(name) or _stated_kind(problem, terminal)
        self.behind: list[TheveninSource | InverterSource | UnrecordedLoadFlow] = []
        if self.kind == "load":
            natural_mva = problem.line.nominal_kv**2 / SURGE_IMPEDANCE_OHM
            self.load = Load(problem, Tap(name, natural_mva), parameters)
        elif self.kind in ("source", "inverter") and needs_source(problem, hypothesis, name):
            source = InverterSource if self.kind == "inverter" else TheveninSource
            self.behind.append(source(problem, terminal, parameters))
        if self.kind not in ("load", "open") and _shares_unknown_load(problem, name):
            self.behind.append(UnrecordedLoadFlow(problem, terminal, parameters))
        self.shunt = Shunt(problem, terminal, parameters)
        capacitor = terminal.series_capacitor
        if hypothesis.suspects_that("unlisted_capacitor", name):
            capacitor = SeriesCapacitor(USUAL_COMPENSATION * problem.line_ohm)
        if capacitor:
            self.bank = CapacitorBank(capacitor, name, parameters)

    def require(
        self, equations: Equations, volts: Phasors, amps: Phasors, parallel_3i0: Phasors
    ) -> None:
        """Add this end's rows, given the conductors' voltages and the currents into them."""
        problem, values = self.problem, equations.values
        shunt, line_volts = self.shunt.siemens(values), volts[:, :, :3]
        bus_amps = own_amps = amps[:, :, :3] + line_volts @ shunt
        bus_volts = vt_volts = line_volts
        if self.bank:
            bus_volts = line_volts + self.bank.drop_volts(values, own_amps)
            if self.bank.capacitor.voltage_measured == "bus_side":
                vt_volts = bus_volts
        if volts.shape[2] == 6:
            equations.require(volts[:, :, 3:] - line_volts, scale=problem.change_volts)
            twin_amps = amps[:, :, 3:] + volts[:, :, 3:] @ shunt
            bus_amps, parallel_3i0 = own_amps + twin_amps, twin_amps.sum(axis=2, keepdims=True)
        channels = np.concatenate([vt_volts, own_amps, parallel_3i0], axis=2)
        equations.seen["end", self.name] = channels
        if self.instruments:
            self.instruments.require(equations, channels)
        for part in self.behind:
            part.require(equations, bus_volts, bus_amps)
        if self.load:
            drawn = self.load.amps(values, bus_volts)
            equations.require(bus_amps + drawn, scale=problem.change_amps)
        elif self.kind == "open":
            equations.require(own_amps, scale=problem.change_amps)
        elif self.kind == "opened":
            equations.require(own_amps.sum(axis=1), scale=problem.change_amps)


def needs_source(problem: Problem, hypothesis: Hypothesis, terminal: str) -> bool:
    """Whether an end recorded too little to do without a model of the network behind it."""
    reading = problem.reading(terminal)
    if not hypothesis.section:
        return False
    return not reading or not (
        reading.is_complete or hypothesis.ignored(terminal) or problem.carries_nothing(reading)
    )


def _shares_unknown_load(problem: Problem, terminal: str) -> bool:
    """Whether this end and at least one other lack the currents that would show the load."""
    seen = {r.terminal for r in problem.readings if r.is_own[AMPS].any()}
    return terminal not in seen and len(problem.line.terminals) - len(seen) > 1


def _stated_kind(problem: Problem, terminal: Terminal) -> EndKind:
    if problem.far_ends_opened and terminal.name in problem.unrecorded:
        return "opened"
    return "inverter" if terminal.inverter else "source"


def _with_neighbours_3i0(problem: Problem, hypothesis: Hypothesis, reading: Reading) -> Reading:
    """Keep a neighbour's measured 3I0 only if it is the same all along, but for its charging."""
    may_be_faulted = hypothesis.joins_other_circuit or not hypothesis.section
    if may_be_faulted or not any(section.mutuals for section in problem.line.sections):
        return reading.without(PARALLEL)
    charging_amps = problem.charging_siemens * abs(or_zero(reading.change[VOLTS]).sum())
    errors = reading.during_error.copy()
    errors[PARALLEL] += NEIGHBOUR_CHARGING_SHARE * charging_amps
    return replace(reading, during_error=errors)
