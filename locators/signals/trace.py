"""A record's seven channels, ready to be searched and measured, whatever device made them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Floats, Phasors
from locators.reading import CHANNELS
from locators.record import Record
from locators.signals.combinations import derived_phases, recorded_combinations


class Unusable(ValueError):
    """The records cannot give an answer; the message says why, for a user."""


@dataclass(frozen=True, eq=False)
class Envelope:
    """Sliding phasors: quick and rough, for finding what happened when."""

    times_s: Floats
    phasors: Phasors
    #: Each phasor mixes what happened within half of this, before and after its time.
    width_s: float

    def at(self, time_s: Floats | float) -> Phasors:
        """Return the nearest phasors."""
        return self.phasors[self._midpoints_s.searchsorted(time_s)]

    @cached_property
    def _midpoints_s(self) -> Floats:
        return (self.times_s[1:] + self.times_s[:-1]) / 2

    def typical(self, from_s: float, to_s: float) -> Phasors:
        """Return the median of the phasors that lie wholly inside a period, or else its middle."""
        half_s = self.width_s / 2
        inside = self.phasors[(self.times_s >= from_s + half_s) & (self.times_s <= to_s - half_s)]
        if not len(inside):
            return self.at((from_s + to_s) / 2)
        return np.median(inside.real, axis=0) + 1j * np.median(inside.imag, axis=0)


class Trace(ABC):
    """Times count from the record's first sample. Channels that are absent hold zeros."""

    record: Record
    frequency_hz: float
    present: NDArray[np.bool_]
    envelope: Envelope
    #: How much each channel differs from a moment earlier, and when.
    activity: Floats
    activity_times_s: Floats
    #: How long after a change, and how long before the next, a window must keep clear.
    settle_s: float
    guard_s: float

    @cached_property
    def combinations(self) -> Floats | None:
        return recorded_combinations(self.record)

    @property
    def cycle_s(self) -> float:
        return 1 / self.frequency_hz

    @property
    def end_s(self) -> float:
        return float(self.record.times_s[-1])

    @abstractmethod
    def measure(
        self, from_s: float, to_s: float, frequency_hz: float, *, decaying: bool
    ) -> tuple[Phasors, Floats] | None:
        """Return phasors, with angles at time zero, and their errors; None without enough data."""

    def harmonics(self, from_s: float, to_s: float) -> Floats | None:
        """Return each channel's second and third harmonics, RMS, where the device keeps them."""
        return None

    @abstractmethod
    def measure_frequency(self, from_s: float, to_s: float) -> float | None: ...

    @abstractmethod
    def onset_s(self, first_activity_s: float) -> float:
        """Return when a change happened that first showed at this time."""

    @abstractmethod
    def interruption_s(self, channel: int, dead_by_s: float) -> float:
        """Return when a current stopped that the envelope shows as gone at this time."""


def channel_table(record: Record) -> NDArray[Any]:
    """Return the samples in ``CHANNELS`` order, NaN for a channel that the record lacks."""
    kind = complex if record.kind == "phasor" else float
    table = np.full((len(record.times_s), len(CHANNELS)), np.nan, dtype=kind)
    for column, role in enumerate(CHANNELS):
        if channel := record.channel(role):
            table[:, column] = channel.values
    for channels, phases in derived_phases(record):
        table[:, channels] = phases
    table[~np.isfinite(table)] = np.nan
    return table
