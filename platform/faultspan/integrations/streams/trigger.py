"""Keeping the last seconds of a stream, and cutting out the frames around a fault."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ingest.records.c37118.config import StreamConfig
from ingest.records.c37118.decode import Rows, microseconds, phasors
from locators.arrays import Floats, Phasors

BEFORE_S = 1.0
#: Saved once nothing has changed for this long and the fault current has gone.
AFTER_S = 0.3
#: A rise in current that stays is load, or a fault that nothing is clearing.
LONGEST_WAIT_S = 3.0
#: A step this soon after a fault may be its reclose, so it is saved with the fault's frames.
RECLOSE_S = 5.0
BUFFER_S = 20.0
#: A step is measured against this long before, which spans a PMU's filter.
_LOOK_BACK_S = 0.1
_LONGEST_GAP_S = 1.0
_LIVE_V = 1000.0
_MOST_BUFFERED_FRAMES = 10_000


@dataclass(frozen=True)
class Capture:
    started_s: float
    frames: list[bytes]


@dataclass
class _Disturbance:
    started_s: float
    first_s: float
    changed_s: float
    currents_before_a: Floats
    highest_rise_a: float = 0.0


class Trigger:
    """Times are the frames' own, in seconds since 1970."""

    def __init__(self, config: StreamConfig, current_step_a: float, voltage_step: float) -> None:
        self.config, self.current_step_a, self.voltage_step = config, current_step_a, voltage_step
        specs = [(n, spec) for n, pmu in enumerate(config.pmus) for spec in pmu.phasors]
        self._pmu = np.array([n for n, _ in specs], dtype=int)
        self._is_voltage = np.array([spec.unit == "V" for _, spec in specs], dtype=bool)
        self._buffer: deque[tuple[float, bytes]] = deque(maxlen=_MOST_BUFFERED_FRAMES)
        self._recent: deque[tuple[float, Phasors]] = deque(maxlen=_MOST_BUFFERED_FRAMES)
        self._open: _Disturbance | None = None
        self._last: _Disturbance | None = None

    def feed(self, frames: list[bytes], rows: Rows) -> list[Capture]:
        """Take frames and their decoded rows, and return the disturbances that ended in them."""
        blocks = [phasors(pmu, rows[f"pmu{n}"]) for n, pmu in enumerate(self.config.pmus)]
        times_s = microseconds(self.config, rows) / 1e6
        captures = []
        for raw, time_s, values in zip(frames, times_s.tolist(), np.hstack(blocks), strict=True):
            if self._buffer and abs(time_s - self._buffer[-1][0]) > _LONGEST_GAP_S:
                captures += self.flush()
                self._forget()
            self._buffer.append((time_s, raw))
            while self._buffer[0][0] < time_s - BUFFER_S:
                self._buffer.popleft()
            if self._is_over(time_s, values):
                captures += self.flush()
        return captures

    def flush(self) -> list[Capture]:
        """Return what there is of a disturbance under way."""
        if (ended := self._open) is None:
            return []
        self._open, self._last = None, ended
        frames = [raw for time_s, raw in self._buffer if time_s >= ended.first_s]
        return [Capture(ended.started_s, frames)]

    def _forget(self) -> None:
        self._buffer.clear()
        self._recent.clear()
        self._last = None

    def _is_over(self, time_s: float, values: Phasors) -> bool:
        if self._recent:
            # A bad frame stands still, so the step is seen once good ones return.
            values = np.where(np.isnan(values), self._recent[-1][1], values)
        self._recent.append((time_s, values))
        while len(self._recent) > 1 and self._recent[1][0] <= time_s - _LOOK_BACK_S:
            self._recent.popleft()
        before = self._recent[0][1]
        if self._has_stepped(before, values):
            self._open = self._open or self._begin(time_s, before)
            self._open.changed_s = time_s
        if (found := self._open) is None:
            return False
        rise_a = float(np.max(self._currents_a(values) - found.currents_before_a, initial=0))
        found.highest_rise_a = max(found.highest_rise_a, rise_a)
        still_faulted = rise_a > max(self.current_step_a, 0.7 * found.highest_rise_a)
        if time_s - found.started_s > BUFFER_S / 2:
            return True
        return time_s - found.changed_s >= (LONGEST_WAIT_S if still_faulted else AFTER_S)

    def _begin(self, time_s: float, before: Phasors) -> _Disturbance:
        first_s = time_s - BEFORE_S
        last = self._last
        if last and time_s - last.changed_s < RECLOSE_S and time_s - last.first_s < BUFFER_S / 2:
            first_s = last.first_s
        return _Disturbance(time_s, first_s, time_s, self._currents_a(before))

    def _currents_a(self, values: Phasors) -> Floats:
        return np.nan_to_num(np.abs(values[~self._is_voltage]))

    def _has_stepped(self, before: Phasors, now: Phasors) -> bool:
        """Off nominal frequency all of a PMU's phasors turn together, which is no step."""
        turns = np.zeros(len(self.config.pmus), complex)
        np.add.at(turns, self._pmu, np.nan_to_num(now * before.conj()) * self._is_voltage)
        turn = turns[self._pmu]
        change = np.where(
            np.abs(turn) > _LIVE_V**2,
            np.abs(now - before * np.exp(1j * np.angle(turn))),
            np.abs(np.abs(now) - np.abs(before)),
        )
        level_v = np.maximum(np.maximum(np.abs(now), np.abs(before)), 10 * _LIVE_V)
        step = np.where(self._is_voltage, self.voltage_step * level_v, self.current_step_a)
        return bool((change > step).any())
