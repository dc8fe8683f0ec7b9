"""The trace of a relay's or recorder's samples."""

import numpy as np

from locators.arrays import Flags, Floats, Phasors
from locators.reading import AMPS, CHANNELS, VOLTS
from locators.record import Record
from locators.signals.estimate import (
    FEWEST_SAMPLES,
    estimate_frequency,
    estimate_phasors,
    harmonic_content,
)
from locators.signals.trace import Envelope, Trace, Unusable, channel_table

#: Faster records are averaged down to between this and twice as many samples a cycle.
KEPT_PER_CYCLE = 64
GRID_PER_CYCLE = 32
OFFSET_DECAY_S = 0.03


class Waveforms(Trace):
    def __init__(self, record: Record, rated_hz: float, *, compensated: bool = False) -> None:
        self.record, self.frequency_hz, self.compensated = record, rated_hz, compensated
        table = channel_table(record)
        self.present = np.isfinite(table).mean(axis=0) > 0.5
        whole = np.isfinite(table[:, self.present]).all(axis=1)
        whole &= ~_spikes(np.nan_to_num(table))
        if whole.sum() < 2 * FEWEST_SAMPLES or record.duration_s * rated_hz < 1.5:
            raise Unusable("it is shorter than a cycle and a half")
        self.times_s, self.samples = _thinned(
            record.times_s[whole], np.nan_to_num(table[whole]), rated_hz
        )
        if np.median(np.diff(self.times_s)) * rated_hz > 0.3:
            raise Unusable("it has fewer than four samples a cycle")
        self.skews_s = np.array([c.skew_s if (c := record.channel(r)) else 0.0 for r in CHANNELS])
        start_s = self.times_s[0]
        measured = (
            self.measure_frequency(start_s, start_s + cycles / rated_hz) for cycles in (2, 1.1)
        )
        self.frequency_hz = next(filter(None, measured), rated_hz)
        self.filter_s = 0.0
        if record.kind == "filtered":
            self.filter_s = record.filter_window_s or self.cycle_s
        self.settle_s = max(0.6 * self.cycle_s, self.filter_s + 0.15 * self.cycle_s)
        self.guard_s = 0.08 * self.cycle_s

        self.grid_s, self.grid = self._resampled()
        self.activity_times_s = self.grid_s[GRID_PER_CYCLE:]
        self.activity = abs(self.grid[GRID_PER_CYCLE:] - self.grid[:-GRID_PER_CYCLE]) / np.sqrt(2)
        self.envelope = self._sliding_phasors()

    def measure(
        self, from_s: float, to_s: float, frequency_hz: float, *, decaying: bool
    ) -> tuple[Phasors, Floats] | None:
        times_s, samples = self._window(from_s, to_s)
        if len(times_s) < FEWEST_SAMPLES or (times_s[-1] - times_s[0]) * frequency_hz < 0.45:
            return None
        long_enough = (times_s[-1] - times_s[0]) * frequency_hz > 0.8
        phasors, errors = estimate_phasors(
            times_s,
            samples,
            frequency_hz,
            decaying=decaying and long_enough,
            compensated=self.compensated,
        )
        phasors = phasors * np.exp(-2j * np.pi * frequency_hz * self.skews_s)
        return np.where(self.present, phasors, np.nan), errors

    def harmonics(self, from_s: float, to_s: float) -> Floats | None:
        times_s, samples = self._window(from_s, to_s)
        cycles = (to_s - from_s) * self.frequency_hz
        if self.filter_s or cycles < 1.5 or len(times_s) < 8 * cycles:
            return None
        return harmonic_content(times_s, samples, self.frequency_hz)

    def measure_frequency(self, from_s: float, to_s: float) -> float | None:
        times_s, samples = self._window(from_s, to_s)
        return estimate_frequency(
            times_s, samples[:, VOLTS], self.frequency_hz
        ) or estimate_frequency(times_s, samples[:, AMPS], self.frequency_hz)

    def onset_s(self, first_activity_s: float) -> float:
        return first_activity_s

    def interruption_s(self, channel: int, dead_by_s: float) -> float:
        last = int(np.searchsorted(self.grid_s, dead_by_s))
        first = max(0, last - 4 * GRID_PER_CYCLE)
        # The slope ignores the slow tail that a CT leaves after the current has stopped.
        amps = np.nan_to_num(self.grid[first:last, channel])
        slopes = abs(amps[2:] - amps[:-2])
        moving = np.flatnonzero(slopes >= 0.2 * slopes.max())
        return float(self.grid_s[first + moving[-1]] - 0.85 * self.filter_s)

    def _window(self, from_s: float, to_s: float) -> tuple[Floats, Floats]:
        first, last = np.searchsorted(self.times_s, [from_s, to_s])
        return self.times_s[first:last], self.samples[first:last]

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
        return grid_s, (np.sin(until) / gap)[:, None] * earlier + (np.sin(since) / gap)[
            :, None
        ] * later

    def _sliding_phasors(self) -> Envelope:
        """Return a one-cycle Fourier filter behind a quarter-cycle filter of decaying offsets."""
        lag, omega = GRID_PER_CYCLE // 4, 2 * np.pi * self.frequency_hz
        decay = np.exp(-self.cycle_s / 4 / OFFSET_DECAY_S)
        filtered = self.grid[lag:] - decay * self.grid[:-lag]
        turned = np.nan_to_num(filtered) * np.exp(-1j * omega * self.grid_s[lag:, None])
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


def _spikes(samples: Floats) -> Flags:
    """Return the samples that leap out of a smooth curve and straight back: glitches."""
    flags = np.zeros(len(samples), dtype=bool)
    bends = abs(np.diff(samples, 2, axis=0))
    if len(bends) > 6:
        around = np.maximum.reduce([bends[:-6], bends[1:-5], bends[5:-1], bends[6:]])
        leaps = (bends[3:-3] > 8 * around) & (bends[3:-3] > 0.2 * abs(samples).max(axis=0))
        flags[4:-4] = (leaps & (np.minimum(bends[2:-4], bends[4:-2]) > 0.4 * bends[3:-3])).any(
            axis=1
        )
    return flags


def _thinned(times_s: Floats, samples: Floats, rated_hz: float) -> tuple[Floats, Floats]:
    """Average a fast record down, so that the work grows with its duration and not its rate."""
    rising = np.concatenate([[True], times_s[1:] > np.maximum.accumulate(times_s)[:-1]])
    if rising.sum() < 2 * FEWEST_SAMPLES:
        raise Unusable("its time stamps do not advance")
    times_s, samples = times_s[rising], samples[rising]
    step_s = float(np.median(np.diff(times_s)))
    count = int(1 / (step_s * rated_hz * KEPT_PER_CYCLE))
    if count < 2:
        return times_s, samples
    bins = ((times_s - times_s[0] + step_s / 2) / (count * step_s)).astype(int)
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    counts = np.diff(starts, append=len(bins))
    gain = np.sinc(rated_hz * step_s * counts) / np.sinc(rated_hz * step_s)
    averaged = np.add.reduceat(samples, starts) / (counts * gain)[:, None]
    return np.add.reduceat(times_s, starts) / counts, averaged
