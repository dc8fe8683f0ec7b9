"""The trace of a PMU's frames."""

from dataclasses import replace

import numpy as np

from locators.arrays import FROM_SEQUENCE, Floats, Phasors, or_zero, sequence
from locators.model.priors import phasors as priors
from locators.model.priors.timeline import MARGIN_CYCLES
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Record
from locators.signals.trace import Envelope, Trace, Unusable, channel_table


def is_positive_sequence_only(record: Record) -> bool:
    return "va" not in record.roles and {"v1", "i1"} <= set(record.roles)


def positive_sequence(reading: Reading) -> Reading:
    before, during = reading.before.copy(), reading.during.copy()
    for state in (before, during):
        for channels in (VOLTS, AMPS):
            state[channels] = sequence(state[channels])[1] * FROM_SEQUENCE[:, 1]
    return replace(reading, before=before, during=during)


class Frames(Trace):
    def __init__(self, record: Record, rated_hz: float) -> None:
        self.record, self.rated_hz, self.frequency_hz = record, rated_hz, rated_hz
        table = channel_table(record)
        if is_positive_sequence_only(record):
            for channels, role in ((VOLTS, "v1"), (AMPS, "i1")):
                values = record.analog[record.roles[role]].values
                table[:, channels] = np.outer(values, FROM_SEQUENCE[:, 1])
        self.present = np.isfinite(table).mean(axis=0) > priors.PRESENT_FRAMES
        whole = np.isfinite(table[:, self.present]).all(axis=1)
        whole[1:] &= record.times_s[1:] > np.maximum.accumulate(record.times_s)[:-1]
        if whole.sum() < 4:
            raise Unusable("it has fewer than four good frames")
        self.times_s, self.frames = record.times_s[whole], or_zero(table[whole])
        self.frequency_hz = self._slip_frequency(self.times_s, self.frames)
        self.step_s = float(np.median(np.diff(self.times_s)))
        steadied = self._steadied(self.frequency_hz)
        window_s = record.filter_window_s or self._apparent_window_s(steadied)
        self.envelope = Envelope(self.times_s, steadied, window_s)
        self.activity = np.abs(np.diff(self.envelope.phasors, axis=0))
        self.activity_times_s = self.times_s[1:]
        self.guard_s = window_s / 2 + MARGIN_CYCLES * self.cycle_s
        self.settle_s = self.guard_s

    def measure(
        self, from_s: float, to_s: float, frequency_hz: float, *, decaying: bool
    ) -> tuple[Phasors, Floats] | None:
        frames = self._steadied(frequency_hz)[(self.times_s >= from_s) & (self.times_s <= to_s)]
        if not len(frames):
            return None
        mean = frames.mean(axis=0)
        if len(frames) == 1:
            share = priors.LONE_FRAME_ERROR if decaying else priors.LONE_STEADY_FRAME_ERROR
            errors = share * abs(mean)
        else:
            errors = np.sqrt((abs(frames - mean) ** 2).sum(axis=0) / (2 * (len(frames) - 1)))
        return np.where(self.present, mean, np.nan), errors

    def measure_frequency(self, from_s: float, to_s: float) -> float | None:
        inside = (self.times_s >= from_s) & (self.times_s <= to_s)
        if inside.sum() < 2:
            return None
        return self._slip_frequency(self.times_s[inside], self.frames[inside])

    def onset_s(self, first_activity_s: float) -> float:
        """A centred filter is half way through a step at the moment of the step."""
        first = int(np.searchsorted(self.times_s, first_activity_s))
        last = int(np.searchsorted(self.times_s, first_activity_s + self.envelope.width_s))
        phasors = self.envelope.phasors[first - 1 : last + 1, AMPS]
        moved = np.maximum.accumulate(np.linalg.norm(phasors - phasors[0], axis=1))
        return float(np.interp(moved[-1] / 2, moved, self.times_s[first - 1 : last + 1]))

    def interruption_s(self, channel: int, dead_by_s: float) -> float:
        last = int(np.searchsorted(self.times_s, dead_by_s))
        reach_s = self.envelope.width_s + self.step_s
        first = max(0, int(np.searchsorted(self.times_s, dead_by_s - reach_s)) - 1)
        backwards = slice(last, first - 1 if first else None, -1)
        amps = np.maximum.accumulate(abs(self.frames[backwards, channel]))
        return float(np.interp(amps[-1] / 2, amps, self.times_s[backwards]))

    def _apparent_window_s(self, frames: Phasors) -> float:
        """Return class P's window, unless the record's first sharp step rises too slowly for it."""
        steps = np.diff(frames[:, AMPS], axis=0)
        sizes = np.linalg.norm(steps, axis=1) * (np.diff(self.times_s) < 1.5 * self.step_s)
        first = int(np.argmax(sizes >= priors.SHARP_STEP_SHARE * sizes.max()))
        along = (steps @ steps[first].conj()).real * (sizes > 0)
        rising = along > priors.RISING_STEP_SHARE * along[first]
        stretch = np.cumsum(~rising)
        run = along[rising & (stretch == stretch[first])]
        rise_s = self.step_s * run.sum() / run.max() if len(run) else 0.0
        if rise_s > self.cycle_s + 1.5 * self.step_s:
            return float(priors.CLASS_M_WINDOW_RISES * rise_s)
        return priors.CLASS_P_WINDOW_CYCLES / self.rated_hz

    def _steadied(self, frequency_hz: float) -> Phasors:
        """Return the frames as they would be from a PMU tuned to ``frequency_hz``."""
        # Frames are referred to a cosine that peaks on the whole second, not at the first frame.
        origin = self.rated_hz * self.record.start.microsecond * 1e-6
        cycles = origin + (self.rated_hz - frequency_hz) * self.times_s
        return np.asarray(self.frames * np.exp(2j * np.pi * cycles)[:, None])

    def _slip_frequency(self, times_s: Floats, frames: Phasors) -> float:
        advance = np.angle((frames[1:, VOLTS] * frames[:-1, VOLTS].conj()).sum(axis=1))
        volts = abs(frames[:, VOLTS]).sum(axis=1)
        live = volts[1:] >= priors.LIVE_FRAME_SHARE * volts[0]
        slips = (advance / np.diff(times_s))[live]
        return self.rated_hz + (float(np.median(slips)) / (2 * np.pi) if len(slips) else 0.0)
