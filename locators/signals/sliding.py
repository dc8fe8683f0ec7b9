"""RMS values and phasors over the cycle that ends at each given time, as a relay has them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Floats, Phasors
from locators.record import AnalogChannel, Record


class LastCycle:
    """A record's channels at the increasing times ``at_s``; NaN where a cycle is not whole.

    A PMU's frames are phasors already, so the nearest frame is taken.
    """

    def __init__(self, record: Record, at_s: Floats, frequency_hz: float) -> None:
        self._record, self._at_s, self._hz = record, at_s, frequency_hz
        edges_s = [at_s[0] - 1 / frequency_hz, at_s[-1]]
        first, last = np.searchsorted(record.times_s, edges_s)
        self._span = slice(max(first - 1, 0), last + 1)
        self._times_s = record.times_s[self._span]
        half_steps_s = (
            np.diff(self._times_s, prepend=self._times_s[0], append=self._times_s[-1]) / 2
        )
        #: Trapezoids, so that uneven and fractional cycles need no special case.
        self._weights_s = half_steps_s[:-1] + half_steps_s[1:]
        #: The samples on either side of each cycle's edges; only sums between them are needed.
        after = np.searchsorted(self._times_s, [at_s, at_s - 1 / frequency_hz])
        self._knots = np.unique(np.clip([after - 1, after], 0, len(self._times_s) - 1))
        self._lead_s = half_steps_s[self._knots]

    def rms(self, channel: AnalogChannel) -> Floats:
        """Return the true RMS, with any offset and harmonics."""
        if self._record.kind == "phasor":
            return np.abs(value_at(self._record.times_s, channel.values, self._at_s))
        return np.sqrt(np.maximum(self._mean(channel.values[self._span] ** 2, None), 0))

    def phasors(self, channel: AnalogChannel) -> Phasors:
        """Return RMS phasors, with angles from a cosine that peaks at the first sample."""
        record, omega = self._record, 2 * np.pi * self._hz
        if record.kind == "phasor":
            # A PMU refers its angles to a cosine of rated frequency that peaks on the second.
            rated = 2 * np.pi * (record.frequency_hz or (50 if self._hz < 55 else 60))
            frame_s = value_at(record.times_s, record.times_s, self._at_s)
            turn = rated * (record.start.microsecond * 1e-6 + frame_s) - omega * frame_s
            return value_at(record.times_s, channel.values, self._at_s) * np.exp(1j * turn)
        mean = self._mean(channel.values[self._span], self._carrier)
        return np.asarray(2**0.5 * mean * np.exp(-1j * omega * channel.skew_s))

    @cached_property
    def _carrier(self) -> Phasors:
        # Single precision is several times as fast, and is plenty within one turn.
        turns = self._hz * self._times_s
        angles = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
        return np.asarray(np.cos(angles) - 1j * np.sin(angles))

    def _mean(self, values: Floats, carrier: Phasors | None) -> NDArray[Any]:
        weighted: NDArray[Any] = values * self._weights_s
        edges: NDArray[Any] = values[self._knots] * self._lead_s
        if carrier is not None:
            weighted, edges = weighted * carrier, edges * carrier[self._knots]
        areas = np.add.reduceat(weighted, self._knots)[:-1] + np.diff(edges)
        gaps = np.isnan(areas)
        mean = self._over_cycle(np.where(gaps, 0, areas)) * self._hz
        return np.where(self._over_cycle(gaps) > 0, np.nan, mean)

    def _over_cycle(self, areas: NDArray[Any]) -> NDArray[Any]:
        knots_s, running = self._times_s[self._knots], np.concatenate([[0], np.cumsum(areas)])
        times_s = (self._at_s, self._at_s - 1 / self._hz)
        now, before = (np.interp(t, knots_s, running, np.nan, np.nan) for t in times_s)
        return np.asarray(now - before)


def value_at(times_s: Floats, values: NDArray[Any], at_s: Floats) -> NDArray[Any]:
    """Return the nearest samples; NaN outside the record."""
    after = np.clip(np.searchsorted(times_s, at_s), 0, len(times_s) - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(at_s - times_s[before] < times_s[after] - at_s, before, after)
    return np.where((at_s >= times_s[0]) & (at_s <= times_s[-1]), values[nearest], np.nan)
