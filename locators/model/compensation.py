"""The shunt reactor and the series capacitor at a terminal."""

import numpy as np

from locators.arrays import Floats, Phasors
from locators.line import SeriesCapacitor, Terminal
from locators.model.charging import reactor_siemens
from locators.model.conductors import AERIAL, EARTH, IDENTITY
from locators.model.parameters import LinearMatrix, Parameters, complex_at
from locators.model.priors import ends as priors
from locators.model.priors.line import LONG_LINE_KM
from locators.model.problem import BEFORE, Problem


class Shunt:
    """The admittance [S] on the line's side of the CTs: a reactor, listed or not, and losses."""

    def __init__(self, problem: Problem, terminal: Terminal, parameters: Parameters) -> None:
        line, scale, name = problem.line, problem.deviations.unstated_scale, terminal.name
        rated, charging = reactor_siemens(line, terminal), problem.charging_siemens
        self.stated = -1j * rated * line.frequency_hz / problem.frequency_hz * IDENTITY
        # The parameters are shares of the line's charging.
        size = rated / charging
        may_be_unlisted = line.length_km > LONG_LINE_KM and not rated
        sigma = priors.UNLISTED_REACTOR_SIGMA if may_be_unlisted else priors.REACTOR_SIGMA * size
        sigmas = [scale * sigma, scale * (sigma + priors.NEUTRAL_REACTOR_SIGMA * size)]
        reactor = parameters.add(("reactor", name), "shunt reactors", sigmas, lasting=True)
        losses = priors.REACTOR_LOSSES * size
        losses_sigma = losses + priors.CORONA_SIGMA * scale
        lossy = parameters.add(("losses", name), "shunt reactors", [losses_sigma], [losses])
        parts = [charging * part for part in (1j * AERIAL, 1j * EARTH, IDENTITY)]
        self.errors = LinearMatrix.of([(np.concatenate([reactor, lossy]), parts)])

    def siemens(self, values: Floats) -> Phasors:
        return self.stated + self.errors.at(values)


class CapacitorBank:
    """Bus V = line V + Zc·I, where Zc [Ω] is −j·Xc under load.

    Equation 6 of docs/fit.md. Under fault current the varistor or a bypass takes over, so each
    phase's Zc is free between the full bank and zero.

    Goldsworthy, IEEE Trans. Power Syst., 2(4), 953-957, 1987, for the range of Zc.
    """

    def __init__(self, capacitor: SeriesCapacitor, terminal: str, parameters: Parameters) -> None:
        self.capacitor, add, origin = capacitor, parameters.add, "series capacitor"
        self.in_service = add(("capacitor", terminal), origin, [priors.CAPACITOR_SIGMA], [1.0])
        self.each_varistor = add(("varistor", terminal), origin, priors.VARISTOR_SIGMA * 3)
        self.all_varistors = add(
            ("varistors", terminal), origin, priors.VARISTOR_SIGMA, priors.VARISTOR_IMPEDANCE
        )

    def drop_volts(self, values: Floats, amps: Phasors) -> Phasors:
        before = -1j * values[:, self.in_service] * amps[:, BEFORE]
        per_unit = complex_at(values, self.each_varistor) + complex_at(values, self.all_varistors)
        during = per_unit * amps.sum(axis=1)
        return np.stack([before, during - before], axis=1) * self.capacitor.xc_ohm
