"""A terminal: its reactor, its series capacitor, and what is known of its bus."""

from dataclasses import replace

import numpy as np

from locators.arrays import Floats, Phasors
from locators.line import SeriesCapacitor, Tap, Terminal
from locators.model.charging import charging_siemens, reactor_siemens
from locators.model.conductors import AERIAL, EARTH, IDENTITY, Terms
from locators.model.equations import Sheet
from locators.model.instruments import Instruments
from locators.model.parameters import Priors, complex_at
from locators.model.priors.line import LONG_LINE_KM
from locators.model.problem import BEFORE, Hypothesis, Problem
from locators.model.sources import SURGE_IMPEDANCE_OHM, Infeed, Load
from locators.reading import PARALLEL, VOLTS, Reading


class End:
    """A terminal: from the line's conductors, past reactor and capacitor, to the bus."""

    def __init__(
        self,
        problem: Problem,
        hypothesis: Hypothesis,
        terminal: Terminal,
        priors: Priors,
        *,
        has_twin: bool,
    ) -> None:
        self.problem, self.terminal, name = problem, terminal, terminal.name
        self.kind = hypothesis.end_kind(name)
        self.instruments = self.infeed = self.load = None
        if reading := problem.reading(name):
            reading = reading.without(hypothesis.ignored(name))
            if not has_twin:
                reading = _with_loose_parallel(problem, reading)
            synchronised = name in hypothesis.synchronised
            self.instruments = Instruments(problem, reading, priors, synchronised=synchronised)
        if self.kind == "load":
            rating_mva = problem.line.nominal_kv**2 / SURGE_IMPEDANCE_OHM
            self.load = Load(problem, Tap(name, rating_mva), priors)
        elif self.kind == "source" and not (reading and _is_enough(problem, reading)):
            self.infeed = Infeed(problem, terminal, priors)
        self._add_reactor(priors)
        self.capacitor = terminal.series_capacitor
        if hypothesis.suspects_that("unlisted_capacitor", name):
            self.capacitor = SeriesCapacitor(0.4 * problem.line_ohm)
        if self.capacitor:
            # Per unit of its reactance. Under fault current the varistor or a bypass takes over.
            self.bank = priors.add(f"capacitor {name}", "series capacitor", 0.3, 1.0)
            self.varistor = priors.add(f"varistor {name}", "series capacitor", [0.15, 0.35] * 3)
            self.varistors = priors.add(
                f"varistors {name}", "series capacitor", [0.15, 0.35], [0.12, -0.65]
            )

    def _add_reactor(self, priors: Priors) -> None:
        line, realism = self.problem.line, self.problem.doubts.realism
        rated = reactor_siemens(line, self.terminal)
        self.reactor_siemens = -1j * rated * line.frequency_hz / self.problem.frequency_hz
        charging = charging_siemens(line)
        unlisted = 0.3 if line.length_km > LONG_LINE_KM and not rated else 0.0
        sigma = realism * (0.03 * rated / charging + unlisted)
        # A neutral reactor takes up to half of the zero-sequence admittance away.
        zero_sigma = sigma + realism * 0.3 * rated / charging
        name = f"reactor {self.terminal.name}"
        shunt = priors.add(name, "shunt reactors", [sigma, zero_sigma])
        # A reactor's losses, and corona.
        losses = 0.003 * rated / charging
        name = f"losses {self.terminal.name}"
        lossy = priors.add(name, "shunt reactors", losses + 0.01 * realism, losses)
        parts = [charging * part for part in (1j * AERIAL, 1j * EARTH, IDENTITY)]
        self.shunt_errors = Terms.of([(np.concatenate([shunt, lossy]), parts)])

    def require(self, sheet: Sheet, volts: Phasors, amps: Phasors, parallel_3i0: Phasors) -> None:
        """Add this end's rows, given the conductors' voltages and the currents into them."""
        problem, values = self.problem, sheet.values
        shunt = self.reactor_siemens * IDENTITY + self.shunt_errors.at(values)
        line_volts, own_amps = volts[:, :, :3], amps[:, :, :3] + volts[:, :, :3] @ shunt
        bus_volts, bus_amps = line_volts + self._capacitor_volts(values, own_amps), own_amps
        if volts.shape[2] == 6:
            sheet.require(volts[:, :, 3:] - line_volts, scale=problem.change_volts)
            twin_amps = amps[:, :, 3:] + volts[:, :, 3:] @ shunt
            bus_amps, parallel_3i0 = own_amps + twin_amps, twin_amps.sum(axis=2, keepdims=True)
        on_line_side = self.capacitor and self.capacitor.voltage_measured == "line_side"
        channels = np.concatenate(
            [line_volts if on_line_side else bus_volts, own_amps, parallel_3i0], axis=2
        )
        sheet.seen[f"end {self.terminal.name}"] = channels
        if self.instruments:
            self.instruments.require(sheet, channels)
        if self.infeed:
            self.infeed.require(sheet, bus_volts, bus_amps)
        elif self.load:
            sheet.require(bus_amps + self.load.amps(values, bus_volts), scale=problem.change_amps)
        elif self.kind == "open":
            sheet.require(own_amps, scale=problem.change_amps)

    def _capacitor_volts(self, values: Floats, amps: Phasors) -> Phasors | float:
        if not self.capacitor:
            return 0.0
        before = -1j * values[:, self.bank] * amps[:, BEFORE]
        per_unit = complex_at(values, self.varistor) + complex_at(values, self.varistors)
        during = per_unit * amps.sum(axis=1)
        return np.stack([before, during - before], axis=1) * self.capacitor.xc_ohm


def _with_loose_parallel(problem: Problem, reading: Reading) -> Reading:
    """Allow for the charging current of a neighbour whose 3I0 is taken as equal all along it."""
    if not any(section.mutuals for section in problem.line.sections):
        return reading.without(PARALLEL)
    errors = reading.during_error.copy()
    errors[PARALLEL] += 0.3 * charging_siemens(problem.line) * abs(np.nansum(reading.change[VOLTS]))
    return replace(reading, during_error=errors)


def _is_enough(problem: Problem, reading: Reading) -> bool:
    """Whether a measured end can do without a model of the network behind it."""
    complete = reading.has_voltages and reading.has_currents
    return complete or len(problem.readings) > 1
