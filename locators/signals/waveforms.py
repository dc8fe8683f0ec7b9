"""The trace of a relay's or recorder's samples."""

import numpy as np

from locators.arrays import Floats, Phasors, or_zero
from locators.model.priors import phasors as priors
from locators.reading import AMPS, CHANNELS, VOLTS
from locators.record import Record
from locators.signals.estimate import (
    FEWEST_SAMPLES,
    estimate_frequency,
    estimate_phasors,
    harmonic_content,
    other_grid_frequency,
)
from locators.signals.samples import amplitudes, glitches, thinned
from locators.signals.trace import Envelope, Trace, Unusable, channel_table

GRID_PER_CYCLE = 32


class WrongFrequency(Unusable):
    """The record is of a 50 Hz grid and the line of a 60 Hz one, or the reverse."""


class Waveforms(Trace):
    def __init__(self, record: Record, rated_hz: float, *, compensated: bool = False) -> None:
        self.record, self.frequency_hz, self.compensated = record, rated_hz, compensated
        table = channel_table(record)
        self.present = np.isfinite(table).mean(axis=0) > priors.PRESENT_SAMPLES
        whole = np.isfinite(table[:, self.present]).all(axis=1)
        table = or_zero(table)
        whole &= ~glitches(table) & ~amplitudes(record.times_s, table)
        cycles = record.duration_s * rated_hz
        if whole.sum() < 2 * FEWEST_SAMPLES or cycles < priors.SHORTEST_RECORD_CYCLES:
            raise Unusable("it is shorter than a cycle and a half")
        self.times_s, self.samples = thinned(record.times_s[whole], table[whole], rated_hz)
        step_cycles = float(np.median(np.diff(self.times_s))) * rated_hz
        if step_cycles > priors.LONGEST_STEP_CYCLES:
            raise Unusable("it has fewer than four samples a cycle")
        self.skews_s = np.array([c.skew_s if (c := record.channel(r)) else 0.0 for r in CHANNELS])
        self.frequency_hz = self._first_frequency_hz(rated_hz)
        self.filter_s = 0.0
        if record.kind == "filtered":
            self.filter_s = record.filter_window_s or self.cycle_s
        #: Whether the samples show what happens within a cycle.
        self.is_raw = not self.filter_s and step_cycles * priors.SWING_LEAST_SAMPLES < 1
        filled_s = self.filter_s + priors.FILTER_SETTLE_CYCLES * self.cycle_s
        self.settle_s = max(priors.SETTLE_CYCLES * self.cycle_s, filled_s)
        self.guard_s = priors.GUARD_CYCLES * self.cycle_s

        self.grid_s, self.grid = self._resampled()
        self.activity_times_s = self.grid_s[GRID_PER_CYCLE:]
        self.activity = abs(self.grid[GRID_PER_CYCLE:] - self.grid[:-GRID_PER_CYCLE]) / np.sqrt(2)
        self.envelope = self._sliding_phasors()

    @property
    def end_s(self) -> float:
        return float(self.times_s[-1])

    def measure(
        self, from_s: float, to_s: float, frequency_hz: float, *, decaying: bool
    ) -> tuple[Phasors, Floats] | None:
        times_s, samples = self.window(from_s, to_s)
        cycles = np.ptp(times_s) * frequency_hz if len(times_s) >= FEWEST_SAMPLES else 0.0
        if cycles < priors.LEAST_MEASURABLE_CYCLES:
            return None
        phasors, errors = estimate_phasors(
            times_s,
            samples,
            frequency_hz,
            decaying=decaying and cycles > priors.LEAST_OFFSET_CYCLES,
            compensated=self.compensated,
        )
        return self.as_recorded(phasors, frequency_hz), errors

    def as_recorded(self, phasors: Phasors, frequency_hz: float) -> Phasors:
        """Return the phasors with each channel's skew undone, and NaN for one that is absent."""
        deskewed = phasors * np.exp(-2j * np.pi * frequency_hz * self.skews_s)
        return np.where(self.present, deskewed, np.nan)

    def harmonics(self, from_s: float, to_s: float) -> Floats | None:
        times_s, samples = self.window(from_s, to_s)
        cycles = (to_s - from_s) * self.frequency_hz
        sparse = len(times_s) < priors.HARMONIC_LEAST_SAMPLES * cycles
        if self.filter_s or cycles < priors.SHORT_CYCLES or sparse:
            return None
        return harmonic_content(times_s, samples, self.frequency_hz)

    def measure_frequency(self, from_s: float, to_s: float) -> float | None:
        times_s, samples = self.window(from_s, to_s)
        return estimate_frequency(
            times_s, samples[:, VOLTS], self.frequency_hz
        ) or estimate_frequency(times_s, samples[:, AMPS], self.frequency_hz)

    def onset_s(self, first_activity_s: float) -> float:
        return first_activity_s

    def interruption_s(self, channel: int, dead_by_s: float) -> float:
        last = int(np.searchsorted(self.grid_s, dead_by_s))
        first = max(0, last - 4 * GRID_PER_CYCLE)
        # The slope ignores the slow tail that a CT leaves after the current has stopped.
        amps = or_zero(self.grid[first:last, channel])
        slopes = abs(amps[2:] - amps[:-2])
        moving = np.flatnonzero(slopes >= priors.STOPPED_SLOPE * slopes.max())
        return float(self.grid_s[first + moving[-1]] - priors.FILTER_LAG * self.filter_s)

    def window(self, from_s: float, to_s: float) -> tuple[Floats, Floats]:
        first, last = np.searchsorted(self.times_s, [from_s, to_s])
        return self.times_s[first:last], self.samples[first:last]

    def _first_frequency_hz(self, rated_hz: float) -> float:
        start_s = self.times_s[0]
        for cycles in priors.FIRST_FREQUENCY_CYCLES:
            if measured_hz := self.measure_frequency(start_s, start_s + cycles / rated_hz):
                return measured_hz
        if other_hz := other_grid_frequency(self.times_s, self.samples, rated_hz):
            raise WrongFrequency(
                f"its waves are of {other_hz:g} Hz, and the line is of {rated_hz:g} Hz. Check the "
                "line's frequency, the recorder's sample rate, and that the record is this line's"
            )
        return rated_hz

    def _resampled(self) -> tuple[Floats, Floats]:
        """Return a whole number of samples a cycle, interpolated exactly for the fundamental."""
        times_s, omega = self.times_s, 2 * np.pi * self.frequency_hz
        # A stray time stamp must not make the grid vastly longer than the record.
        end_s = min(times_s[-1], times_s[0] + 2 * len(times_s) * self.cycle_s)
        grid_s = np.arange(times_s[0], end_s, self.cycle_s / GRID_PER_CYCLE)
        before = np.clip(np.searchsorted(times_s, grid_s, side="right") - 1, 0, len(times_s) - 2)
        since, until = omega * (grid_s - times_s[before]), omega * (times_s[before + 1] - grid_s)
        gap = np.where(since + until < 2.0, np.sin(since + until), np.nan)
        earlier, later = self.samples[before], self.samples[before + 1]
        weighted = np.sin(until)[:, None] * earlier + np.sin(since)[:, None] * later
        return grid_s, weighted / gap[:, None]

    def _sliding_phasors(self) -> Envelope:
        """Return a one-cycle Fourier filter behind a quarter-cycle filter of decaying offsets."""
        lag, omega = GRID_PER_CYCLE // 4, 2 * np.pi * self.frequency_hz
        decay = np.exp(-self.cycle_s / 4 / priors.SLIDING_DECAY_S)
        filtered = self.grid[lag:] - decay * self.grid[:-lag]
        turned = or_zero(filtered) * np.exp(-1j * omega * self.grid_s[lag:, None])
        sums = np.cumsum(turned, axis=0)
        gaps = np.cumsum(np.isnan(filtered[:, 0]))
        ends = np.arange(GRID_PER_CYCLE, len(sums), 4)
        ends = ends[gaps[ends] == gaps[ends - GRID_PER_CYCLE]]
        if len(ends) < 2:
            raise Unusable("it has too many gaps")
        gain = GRID_PER_CYCLE / np.sqrt(2) * (1 + 1j * decay)
        width_s = 1.25 * self.cycle_s
        phasors = (sums[ends] - sums[ends - GRID_PER_CYCLE]) / gain
        return Envelope(self.grid_s[lag:][ends] - width_s / 2, phasors, width_s)
