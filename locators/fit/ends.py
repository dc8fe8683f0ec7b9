"""What stands at the line's nodes: instruments, reactors, capacitors, sources and loads."""

import numpy as np

from locators.arrays import FROM_SEQUENCE, TO_SEQUENCE, Floats, Phasors, sequence
from locators.charging import LONG_LINE_KM, charging_siemens, reactor_siemens
from locators.fit.conductors import AERIAL, EARTH
from locators.fit.priors import Priors, complex_at
from locators.fit.problem import BEFORE, CHANGE, Hypothesis, Problem
from locators.fit.rows import Sheet
from locators.line import SeriesCapacitor, Tap, Terminal
from locators.signals.reading import AMPS, CHANNELS, PARALLEL, VOLTS, Reading

USUAL_FAULT_LEVEL_A = 15e3
#: Two good clocks still differ by their devices' input filters.
CLOCK_SIGMA_RAD = 0.004


class Instruments:
    """A terminal's transformers and clock, and what they measured."""

    def __init__(
        self, problem: Problem, reading: Reading, priors: Priors, *, synchronised: bool
    ) -> None:
        self.reading, name, doubts = reading, reading.terminal, problem.doubts
        each = [
            priors.add(f"{channel} {name}", source, 0.85 * np.array(sigma))
            for channel, source, sigma in zip(
                CHANNELS, ["VTs"] * 3 + ["CTs"] * 4, [doubts.vt] * 3 + [doubts.ct] * 4, strict=True
            )
            if channel != "parallel_3i0" or np.isfinite(reading.during[PARALLEL])
        ]
        self.each = np.concatenate(each)
        self.vt = priors.add(f"vt {name}", "VTs", 0.55 * np.array(doubts.vt))
        self.ct = priors.add(f"ct {name}", "CTs", 0.55 * np.array(doubts.ct))
        is_reference = reading is problem.readings[0]
        sigma, mean = (0.0, 0.0) if is_reference else (1.0, 0.0)
        if synchronised and reading.trusted_turn_rad is not None and not is_reference:
            sigma, mean = CLOCK_SIGMA_RAD * doubts.realism + 1e-4, -reading.trusted_turn_rad
        self.clock = priors.add(f"clock {name}", "clocks", sigma, mean)
        self.least_amps = 0.05 * problem.change_amps

    def gains(self, values: Floats) -> Phasors:
        """Return what was measured over what was there, for each channel."""
        logs = np.zeros((len(values), len(CHANNELS)), dtype=complex)
        logs[:, : len(self.each) // 2] = complex_at(values, self.each)
        logs[:, VOLTS] += complex_at(values, self.vt)
        logs[:, AMPS] += complex_at(values, self.ct)
        return np.exp(logs + 1j * values[:, self.clock])

    def require(self, sheet: Sheet, channels: Phasors) -> None:
        """Ask that ``channels`` (batch, state, channel) be what was measured."""
        rows = channels * self.gains(sheet.values)[:, None]
        reading = self.reading
        rows[:, CHANGE] += rows[:, BEFORE] * np.isnan(reading.before)
        if not sheet.describe:
            return sheet.require(rows, scale=0.0)
        measured = np.array([reading.before, reading.change])
        before_error = np.nan_to_num(reading.before_error)
        errors = [before_error, np.hypot(before_error, reading.during_error)]
        sizes = np.nan_to_num(abs(measured))
        sizes[CHANGE] += 0.1 * sizes[BEFORE]
        # A channel's error also grows with its neighbours, through crosstalk and shared burden.
        sizes[:, VOLTS] += 0.3 * sizes[:, VOLTS].max(axis=1, keepdims=True)
        sizes[:, 3:] += 0.3 * sizes[:, 3:].max(axis=1, keepdims=True) + self.least_amps
        return sheet.require(rows, equals=measured, error=errors, scale=sizes)


class Load:
    """Unmeasured load, as an admittance that may change when the voltage does."""

    def __init__(self, problem: Problem, tap: Tap, priors: Priors) -> None:
        self.siemens = tap.rating_mva / problem.line.nominal_kv**2
        realism, name = problem.doubts.realism, tap.node
        self.loading = priors.add(f"load {name}", "tapped load", [0.4, 0.25], [0.5, -0.15])
        self.response = priors.add(f"load response {name}", "tapped load", [0.01 + realism / 2] * 4)
        # A grounded winding passes zero sequence through its leakage reactance, about 0.1 pu.
        self.grounding_pu = -10j if tap.winding == "grounded_wye" else 0
        self.grounding = priors.add(f"grounding {name}", "tapped load", [0.7, 0.05])

    def amps(self, values: Floats, volts: Phasors) -> Phasors:
        per_unit = np.empty((len(values), 2, 3), dtype=complex)
        per_unit[:, :, 0] = self.grounding_pu * np.exp(complex_at(values, self.grounding))
        per_unit[:, :, 1:] = complex_at(values, self.loading)[:, None]
        per_unit[:, CHANGE, 1:] += complex_at(values, self.response) * per_unit[:, BEFORE, 1:]
        return (volts @ TO_SEQUENCE.T * per_unit * self.siemens) @ FROM_SEQUENCE.T


class Infeed:
    """The network behind a terminal: ΔV = −Zs·ΔI in each sequence."""

    def __init__(self, problem: Problem, terminal: Terminal, priors: Priors) -> None:
        self.problem, realism, name = problem, problem.doubts.realism, terminal.name
        if source := terminal.source:
            self.ohms = np.array([source.z0_ohm, source.z1_ohm, source.z1_ohm])
            sigma1 = sigma0 = [0.06, 0.004 + 0.03 * realism]
        else:
            z1_ohm = _likely_source_ohm(problem)
            self.ohms = np.array([1.5 * z1_ohm * np.exp(-0.07j), z1_ohm, z1_ohm])
            sigma1, sigma0 = [0.9, 0.06], [1.1, 0.1]
        self.positive = priors.add(f"source z1 {name}", "source impedances", sigma1)
        self.zero = priors.add(f"source z0 {name}", "source impedances", sigma0)
        # Machines answer the positive sequence differently, and their angles begin to swing.
        self.machines = priors.add(f"machines {name}", "source impedances", [0.05 * realism] * 2)
        self.swing_volts = 0.004 * realism * problem.phase_volts * np.array([0, 1, 0])

    def require(self, sheet: Sheet, volts: Phasors, amps: Phasors) -> None:
        positive, zero, machines = (
            complex_at(sheet.values, pair) for pair in (self.positive, self.zero, self.machines)
        )
        ohms = self.ohms * np.exp(np.concatenate([zero, positive + machines, positive], axis=1))
        # Dividing keeps the row's weight level from a stiff source to a very weak one.
        soften = 1 + abs(ohms) * self.problem.change_amps / self.problem.phase_volts
        rows = (sequence(volts[:, CHANGE]) + ohms * sequence(amps[:, CHANGE])) / soften
        sheet.require(rows, scale=self.problem.change_volts / 2, error=self.swing_volts)


def _likely_source_ohm(problem: Problem) -> complex:
    """Guess an unknown source from the voltage level and from the sources that were measured."""
    guesses = [problem.phase_volts / USUAL_FAULT_LEVEL_A * np.exp(1j * np.radians(83))]
    for reading in problem.readings:
        if reading.has_prefault and reading.has_voltages and reading.has_currents:
            volts, amps = sequence(reading.change[VOLTS])[1:], sequence(reading.change[AMPS])[1:]
            seen = -np.vdot(amps, volts) / max(np.vdot(amps, amps).real, 1e-9)
            if np.radians(55) < np.angle(seen) < np.radians(95):
                guesses.append(seen)
    return complex(np.exp(np.mean(np.log(guesses))))


class End:
    """A terminal: from the line's conductors, past reactor and capacitor, to the bus."""

    def __init__(
        self, problem: Problem, hypothesis: Hypothesis, terminal: Terminal, priors: Priors
    ) -> None:
        self.problem, self.terminal, name = problem, terminal, terminal.name
        self.kind = hypothesis.end_kind(name)
        self.instruments = self.infeed = self.load = None
        if reading := problem.reading(name):
            self.instruments = Instruments(
                problem, reading, priors, synchronised=name in hypothesis.synchronised
            )
            if ignored := hypothesis.ignored(name):
                self.instruments.reading = reading.without(ignored)
            reading = self.instruments.reading
        if self.kind == "load":
            rating_mva = problem.line.nominal_kv**2 / 300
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
            self.varistor = priors.add(
                f"varistor {name}", "series capacitor", [0.2, 0.4] * 3, [0.15, -0.6] * 3
            )

    def _add_reactor(self, priors: Priors) -> None:
        line, realism = self.problem.line, self.problem.doubts.realism
        rated = reactor_siemens(line, self.terminal)
        self.reactor_siemens = -1j * rated * line.frequency_hz / self.problem.frequency_hz
        self.charging_siemens = charging_siemens(line)
        unlisted = 0.3 if line.length_km > LONG_LINE_KM and not rated else 0.0
        sigma = realism * (0.03 * rated / self.charging_siemens + unlisted)
        # A neutral reactor takes up to half of the zero-sequence admittance away.
        zero_sigma = sigma + realism * 0.3 * rated / self.charging_siemens
        name = f"shunt {self.terminal.name}"
        self.shunt = priors.add(name, "shunt reactors", [sigma, zero_sigma])

    def require(self, sheet: Sheet, volts: Phasors, amps: Phasors, parallel_3i0: Phasors) -> None:
        """Add this end's rows, given the conductors' voltages and the currents into them."""
        problem, values = self.problem, sheet.values
        errors = 1j * self.charging_siemens * values[:, self.shunt, None, None]
        shunt = self.reactor_siemens * np.eye(3) + errors[:, 0] * AERIAL + errors[:, 1] * EARTH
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
        during = complex_at(values, self.varistor) * amps.sum(axis=1)
        return np.stack([before, during - before], axis=1) * self.capacitor.xc_ohm


def _is_enough(problem: Problem, reading: Reading) -> bool:
    """Whether a measured end can do without a model of the network behind it."""
    complete = reading.has_voltages and reading.has_currents
    return complete or len(problem.readings) > 1
