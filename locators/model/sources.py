"""What stands in for a missing measurement: a tap's load, or the source behind an end."""

import numpy as np

from locators.arrays import FROM_SEQUENCE, TO_SEQUENCE, Floats, Phasors, sequence
from locators.line import Tap, Terminal
from locators.model.equations import Sheet
from locators.model.parameters import Priors, complex_at
from locators.model.problem import BEFORE, CHANGE, Problem
from locators.reading import AMPS
from locators.signals.balance import source_ohm

USUAL_FAULT_LEVEL_A = 15e3
SURGE_IMPEDANCE_OHM = 300.0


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
            # R and X may each be 10 % out, which turns a lossy source the more.
            sigma0, sigma1 = (
                [0.06, 0.008 + 0.02 * realism + 0.04 * abs(np.sin(2 * np.angle(ohms)))]
                for ohms in self.ohms[:2]
            )
        else:
            z1_ohm = _likely_source_ohm(problem)
            self.ohms = np.array([1.5 * z1_ohm * np.exp(-0.07j), z1_ohm, z1_ohm])
            sigma1, sigma0 = [0.9, 0.06], [1.1, 0.1]
        self.positive = priors.add(f"source z1 {name}", "source impedances", sigma1)
        self.zero = priors.add(f"source z0 {name}", "source impedances", sigma0)
        # Machines answer the positive sequence differently, and their angles begin to swing.
        self.machines = priors.add(f"machines {name}", "source impedances", [0.15 * realism] * 2)
        # The measured ends fix the load through one unmeasured end, but not its split among more.
        self.load = None
        if name in problem.unmeasured and len(problem.unmeasured) > 1:
            measured = max(np.nan_to_num(abs(r.before[AMPS])).max() for r in problem.readings)
            sigma_amps = 0.7 * max(measured, problem.phase_volts / SURGE_IMPEDANCE_OHM)
            self.load = priors.add(f"load {name}", "load flow", [1.0, 1.0])
            self.load_siemens = sigma_amps / problem.phase_volts
        self.swing_volts = 0.008 * realism * problem.phase_volts * np.array([0, 1, 0])

    def require(self, sheet: Sheet, volts: Phasors, amps: Phasors) -> None:
        positive, zero, machines = (
            complex_at(sheet.values, pair) for pair in (self.positive, self.zero, self.machines)
        )
        ohms = self.ohms * np.exp(np.concatenate([zero, positive + machines, positive], axis=1))
        # Dividing keeps the row's weight level from a stiff source to a very weak one.
        soften = 1 + abs(ohms) * self.problem.change_amps / self.problem.phase_volts
        rows = (sequence(volts[:, CHANGE]) + ohms * sequence(amps[:, CHANGE])) / soften
        sheet.require(rows, scale=self.problem.change_volts / 2, error=self.swing_volts)
        if self.load is not None:
            load = complex_at(sheet.values, self.load) * self.load_siemens * volts[:, BEFORE]
            unbalance_amps = 0.01 * self.load_siemens * self.problem.phase_volts
            sheet.require(
                amps[:, BEFORE] - load, scale=self.problem.change_amps, error=unbalance_amps
            )


def _likely_source_ohm(problem: Problem) -> complex:
    """Guess an unknown source from the voltage level and from the sources that were measured."""
    guesses = [problem.phase_volts / USUAL_FAULT_LEVEL_A * np.exp(1j * np.radians(83))]
    for reading in problem.readings:
        seen = source_ohm(reading)
        if seen and np.radians(55) < np.angle(seen) < np.radians(95):
            guesses.append(seen)
    return complex(np.exp(np.mean(np.log(guesses))))
