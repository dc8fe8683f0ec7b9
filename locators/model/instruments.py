"""A terminal's instrument transformers and clock, and the rows for what they measured."""

from math import log, log1p, radians

import numpy as np

from locators.arrays import Floats, Phasors, or_zero
from locators.line import TransformerError
from locators.model.equations import Equations
from locators.model.parameters import Indices, Parameters, complex_at
from locators.model.priors import instruments as priors
from locators.model.problem import BEFORE, CHANGE, Problem
from locators.reading import AMPS, CHANNELS, PARALLEL, VOLTS, Reading


class Instruments:
    """What a terminal recorded: gain · e^(j·clock) · (V, I), or the sums of those that it has.

    Equation 3 of docs/fit.md. A gain is exp(ratio error + j·angle error [rad]), the same before
    and during the fault, as the accuracy classes of IEC 61869-2 and -3 bound it.
    """

    def __init__(
        self, problem: Problem, reading: Reading, parameters: Parameters, *, synchronised: bool
    ) -> None:
        self.problem, self.reading, name = problem, reading, reading.terminal
        vt, ct, terminal = problem.deviations.vt, problem.deviations.ct, problem.line.terminal(name)
        each = [
            parameters.add(
                (channel, name), origin, [priors.OWN_SHARE * s for s in sigmas], lasting=True
            )
            for channel, origin, sigmas in zip(
                CHANNELS, ["VTs"] * 3 + ["CTs"] * 4, [vt] * 3 + [ct] * 4, strict=True
            )
            if channel != "parallel_3i0" or np.isfinite(reading.during[PARALLEL])
        ]
        self.each = np.concatenate(each)
        vt_sigmas, ct_sigmas = ([priors.COMMON_SHARE * s for s in sigmas] for sigmas in (vt, ct))
        vt_sigmas[0] += _odd_level_sigma(problem, reading)
        vt_known, ct_known = _logarithm(terminal.vt_error), _logarithm(terminal.ct_error)
        self.vt = parameters.add(("vt", name), "VTs", vt_sigmas, vt_known, lasting=True)
        self.ct = parameters.add(("ct", name), "CTs", ct_sigmas, ct_known, lasting=True)
        self.clock = self._add_clock(parameters, synchronised)
        self.without_prefault = np.isnan(reading.before)

    def _add_clock(self, parameters: Parameters, synchronised: bool) -> Indices:
        name, turn_rad = self.reading.terminal, self.reading.trusted_turn_rad
        sigma, mean = priors.FREE_CLOCK_SIGMA_RAD, 0.0
        if name == self.problem.readings[0].terminal:
            sigma = 0.0
        elif synchronised and turn_rad is not None:
            sigma = priors.GPS_CLOCK_SIGMA_RAD * self.problem.deviations.unstated_scale
            sigma, mean = sigma + priors.EXACT_CLOCK_SIGMA_RAD, -turn_rad
        return parameters.add(("clock", name), "clocks", [sigma], [mean])

    def gains(self, values: Floats) -> Phasors:
        """Return what was measured over what was there, for each channel."""
        logs = np.zeros((len(values), len(CHANNELS)), dtype=complex)
        logs[:, : len(self.each) // 2] = complex_at(values, self.each)
        logs[:, VOLTS] += complex_at(values, self.vt)
        logs[:, AMPS] += complex_at(values, self.ct)
        return np.exp(logs + 1j * values[:, self.clock])

    def require(self, equations: Equations, channels: Phasors) -> None:
        """Ask that ``channels`` (batch, state, channel) be what was measured."""
        rows, reading = channels * self.gains(equations.values)[:, None], self.reading
        if reading.combinations is not None:
            rows = rows @ reading.combinations
        rows[:, CHANGE] += rows[:, BEFORE] * self.without_prefault
        if equations.describe:
            measured = np.array([reading.before, reading.change])
            equations.require(
                rows, equals=measured, error=self._errors(), scale=self._sizes(measured)
            )
        else:
            equations.require(rows, scale=0.0)

    def _errors(self) -> list[Floats]:
        before = or_zero(self.reading.before_error)
        change = np.hypot(before, self.reading.during_error)
        ringing = any(terminal.series_capacitor for terminal in self.problem.line.terminals)
        return [before, change * (priors.RINGING_ERROR_FACTOR if ringing else 1.0)]

    def _sizes(self, measured: Phasors) -> Floats:
        """Return the size that each phasor's floor of error is a fraction of."""
        sizes, currents = or_zero(abs(measured)), slice(AMPS.start, None)
        sizes[CHANGE] += priors.DRIFT_SHARE * sizes[BEFORE]
        for channels in (VOLTS, currents):
            largest = sizes[:, channels].max(axis=1, keepdims=True)
            sizes[:, channels] += priors.CROSSTALK_SHARE * largest
        sizes[:, currents] += priors.LEAST_CURRENT_SHARE * self.problem.change_amps
        return sizes


def _logarithm(error: TransformerError | None) -> tuple[float, float]:
    known = error or TransformerError()
    return log1p(known.ratio_percent / 100), radians(known.angle_degrees)


def _odd_level_sigma(problem: Problem, reading: Reading) -> float:
    """With no second end to settle it, an odd voltage level may be a wrong ratio or rating."""
    level, (low, high) = abs(reading.reference_volts()) / problem.phase_volts, priors.NORMAL_VOLTS
    alone = sum(bool(other.reference_volts()) for other in problem.readings) == 1
    odd = level and reading.has_prefault and not low < level < high
    return abs(log(level)) / priors.ODD_LEVEL_SIGMAS if alone and odd else 0.0
