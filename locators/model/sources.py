"""The network behind a terminal, which stands in for what that end did not record."""

from math import radians

import numpy as np

from locators.arrays import Phasors, sequence
from locators.line import Terminal
from locators.model.equations import Equations
from locators.model.parameters import Parameters, complex_at
from locators.model.priors import ends as priors
from locators.model.problem import BEFORE, CHANGE, Problem

ZERO, POSITIVE, NEGATIVE = 0, 1, 2
ORIGIN = "source impedances"


class TheveninSource:
    """ΔV = −Zs·ΔI in each sequence: a constant EMF behind constant impedances [Ω].

    Equation 4 of docs/fit.md, with currents into the line. It holds for machines during a fault's
    first cycles, and assumes no path from this bus to the fault but the line and its twin.

    Eriksson, Saha and Rockefeller, IEEE Trans. Power App. Syst., PAS-104(2), 424-436, 1985.
    """

    def __init__(self, problem: Problem, terminal: Terminal, parameters: Parameters) -> None:
        self.problem, scale, name = problem, problem.deviations.unstated_scale, terminal.name
        if source := terminal.source:
            z0_ohm, z1_ohm = source.z0_ohm, source.z1_ohm
            z0_sigmas, z1_sigmas = _stated_sigmas(z0_ohm, scale), _stated_sigmas(z1_ohm, scale)
        else:
            z1_ohm = _likely_source_ohm(problem)
            z0_ohm = z1_ohm * priors.USUAL_SOURCE_Z0[0] * np.exp(1j * priors.USUAL_SOURCE_Z0[1])
            z0_sigmas, z1_sigmas = priors.UNKNOWN_SOURCE_Z0_SIGMA, priors.UNKNOWN_SOURCE_Z1_SIGMA
        self.ohms = np.array([z0_ohm, z1_ohm, z1_ohm])
        self.positive = parameters.add(("source z1", name), ORIGIN, z1_sigmas)
        self.zero = parameters.add(("source z0", name), ORIGIN, z0_sigmas)
        self.machines = parameters.add(
            ("machines", name), ORIGIN, [priors.MACHINE_SIGMA * scale] * 2
        )
        self.swing_volts = np.array([0, priors.SWING_SIGMA * scale * problem.phase_volts, 0])

    def require(self, equations: Equations, volts: Phasors, amps: Phasors) -> None:
        rows = self.mismatch_volts(equations, volts, amps)
        equations.require(rows, scale=self.problem.change_volts / 2, error=self.swing_volts)

    def mismatch_volts(self, equations: Equations, volts: Phasors, amps: Phasors) -> Phasors:
        positive, zero, machines = (
            complex_at(equations.values, pair) for pair in (self.positive, self.zero, self.machines)
        )
        ohms = self.ohms * np.exp(np.concatenate([zero, positive + machines, positive], axis=1))
        # Dividing keeps the row's weight level from a stiff source to a very weak one.
        softening = 1 + abs(ohms) * self.problem.change_amps / self.problem.phase_volts
        return (sequence(volts[:, CHANGE]) + ohms * sequence(amps[:, CHANGE])) / softening


class InverterSource:
    """A plant whose controls set its current: I1 = c·V1(before), and ΔI2 = −Y2·ΔV2.

    Equation 5 of docs/fit.md. c and Y2 [S] are unknown, but of the order of the plant's rating,
    which is judged from its load. Its grounded transformer passes zero sequence as a source does.

    IEEE Std 2800-2022, clause 7.2.2, on current during a voltage disturbance.
    """

    def __init__(self, problem: Problem, terminal: Terminal, parameters: Parameters) -> None:
        self.problem, name = problem, terminal.name
        self.transformer = TheveninSource(problem, terminal, parameters)
        self.rated_siemens = inverter_rated_amps(problem) / problem.phase_volts
        sigmas = [*[priors.INVERTER_CURRENT_SIGMA] * 2, *priors.INVERTER_Y2_SIGMA]
        self.controls = parameters.add(("inverter", name), "inverter controls", sigmas)

    def require(self, equations: Equations, volts: Phasors, amps: Phasors) -> None:
        problem = self.problem
        zero = self.transformer.mismatch_volts(equations, volts, amps)[:, ZERO]
        equations.require(zero, scale=problem.change_volts / 2)
        c, y2 = (complex_at(equations.values, self.controls) * self.rated_siemens).T
        volts, amps = sequence(volts), sequence(amps)
        positive = amps[:, :, POSITIVE].sum(axis=1) - c * volts[:, BEFORE, POSITIVE]
        negative = amps[:, CHANGE, NEGATIVE] + y2 * volts[:, CHANGE, NEGATIVE]
        equations.require(np.stack([positive, negative], axis=1), scale=problem.change_amps)


class UnrecordedLoadFlow:
    """Balanced load of an ordinary size [A] through an end, before the fault.

    The recorded ends fix the load through one unrecorded end, but not its split among more.
    """

    def __init__(self, problem: Problem, terminal: Terminal, parameters: Parameters) -> None:
        self.problem = problem
        likely_amps = max(problem.load_amps, problem.natural_amps)
        self.sigma_amps = priors.UNRECORDED_LOAD_SIGMA * likely_amps
        self.flow = parameters.add(("load flow", terminal.name), "load flow", [1.0, 1.0])

    def require(self, equations: Equations, volts: Phasors, amps: Phasors) -> None:
        per_unit = complex_at(equations.values, self.flow) / self.problem.phase_volts
        equations.require(
            amps[:, BEFORE] - self.sigma_amps * per_unit * volts[:, BEFORE],
            scale=self.problem.change_amps,
            error=priors.LOAD_UNBALANCE * self.sigma_amps,
        )


def inverter_rated_amps(problem: Problem) -> float:
    return max(problem.load_amps, priors.INVERTER_LEAST_RATING * problem.natural_amps)


def _stated_sigmas(ohms: complex, unstated_scale: float) -> tuple[float, float]:
    always, if_real, if_lossy = priors.STATED_SOURCE_ANGLE_SIGMAS
    lossiness = abs(float(np.sin(2 * np.angle(ohms))))
    return priors.STATED_SOURCE_SIGMA, always + if_real * unstated_scale + if_lossy * lossiness


def _likely_source_ohm(problem: Problem) -> complex:
    """Guess an unknown source from the voltage level and from the sources that were measured."""
    usual_ohm = problem.phase_volts / priors.USUAL_FAULT_LEVEL_A
    low, high = map(radians, priors.PLAUSIBLE_SOURCE_DEGREES)
    guesses = [
        usual_ohm * np.exp(1j * radians(priors.USUAL_SOURCE_DEGREES)),
        *(ohms for ohms in problem.measured_source_ohms if low < np.angle(ohms) < high),
    ]
    return complex(np.exp(np.mean(np.log(guesses))))
