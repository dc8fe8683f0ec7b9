"""A terminal's instrument transformers and clock, and the rows for what they measured."""

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.equations import Sheet
from locators.model.parameters import Priors, complex_at
from locators.model.problem import BEFORE, CHANGE, Problem
from locators.reading import AMPS, CHANNELS, PARALLEL, VOLTS, Reading
from locators.signals.checks import NORMAL_VOLTS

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
        common = 0.55 * np.array(doubts.vt) + [_level_doubt(problem, reading), 0]
        self.vt = priors.add(f"vt {name}", "VTs", common)
        self.ct = priors.add(f"ct {name}", "CTs", 0.55 * np.array(doubts.ct))
        is_reference = name == problem.readings[0].terminal
        sigma, mean = (0.0, 0.0) if is_reference else (1.0, 0.0)
        if synchronised and reading.trusted_turn_rad is not None and not is_reference:
            sigma, mean = CLOCK_SIGMA_RAD * doubts.realism + 1e-4, -reading.trusted_turn_rad
        self.clock = priors.add(f"clock {name}", "clocks", sigma, mean)
        self.has_capacitors = any(t.series_capacitor for t in problem.line.terminals)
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
        if self.has_capacitors:
            # A series capacitor rings below the fundamental, where a short window sees it least.
            errors[CHANGE] = 2 * errors[CHANGE]
        sizes = np.nan_to_num(abs(measured))
        sizes[CHANGE] += 0.1 * sizes[BEFORE]
        # A channel's error also grows with its neighbours, through crosstalk and shared burden.
        sizes[:, VOLTS] += 0.3 * sizes[:, VOLTS].max(axis=1, keepdims=True)
        sizes[:, 3:] += 0.3 * sizes[:, 3:].max(axis=1, keepdims=True) + self.least_amps
        return sheet.require(rows, equals=measured, error=errors, scale=sizes)


def _level_doubt(problem: Problem, reading: Reading) -> float:
    """With no second end to settle it, an odd voltage level may be a wrong ratio or rating."""
    level = abs(reading.reference_volts()) / problem.phase_volts
    alone = sum(other.has_voltages for other in problem.readings) == 1
    odd = level and reading.has_prefault and not NORMAL_VOLTS[0] < level < NORMAL_VOLTS[1]
    return abs(float(np.log(level))) / 1.5 if alone and odd else 0.0
