"""Strokes to ground, as a lightning location network reports them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locators.arrays import Floats
from locators.record import Notice

SECOND_NS = 10**9
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
COLUMNS = (
    "time_ns",
    "latitude",
    "longitude",
    "current_ka",
    "semi_major_km",
    "semi_minor_km",
    "angle_deg",
    "time_step_s",
)

Integers = NDArray[np.int64]
#: The first and last nanosecond since 1970, in UTC.
Period = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Strokes:
    """One item of each array for each stroke. NaN is a value that was not given."""

    #: Since 1970, in UTC.
    time_ns: Integers
    latitude: Floats
    longitude: Floats
    #: The peak, with its sign.
    current_ka: Floats
    #: The ellipse that the network gives an even chance of holding the stroke.
    semi_major_km: Floats
    semi_minor_km: Floats
    #: Of the major axis, clockwise from north.
    angle_deg: Floats
    #: What the time was rounded to: some exports give only whole seconds.
    time_step_s: Floats
    #: When the network was watching, so that a lack of strokes means something.
    covered: tuple[Period, ...] = ()
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def from_columns(
        cls, columns: Mapping[str, ArrayLike], covered: Iterable[Period] = ()
    ) -> "Strokes":
        """A column that is left out is unknown for every stroke."""
        time_ns = np.asarray(columns.get("time_ns", []), dtype=np.int64)
        unknown = np.full(len(time_ns), np.nan)
        arrays: dict[str, Any] = {
            name: np.asarray(columns.get(name, unknown), dtype=float) for name in COLUMNS[1:]
        }
        return cls(time_ns, **arrays, covered=joined_periods(covered))

    @classmethod
    def joined(cls, lists: Iterable["Strokes"]) -> "Strokes":
        """Return the strokes of all the lists in order of time, without repeats."""
        parts = [cls.from_columns({}), *lists]
        columns = {name: np.concatenate([getattr(p, name) for p in parts]) for name in COLUMNS}
        whole = cls.from_columns(columns, (period for p in parts for period in p.covered))
        time_ms, place = whole.identity()
        # Of a stroke's repeats, the one with the finest time comes first.
        order = np.lexsort((whole.time_ns, whole.time_step_s, place, time_ms))
        first = np.ones(len(order), dtype=bool)
        first[1:] = (np.diff(time_ms[order]) != 0) | (np.diff(place[order]) != 0)
        warnings = tuple(notice for part in parts for notice in part.warnings)
        return replace(whole.take(order[first]), warnings=warnings)

    def __len__(self) -> int:
        return len(self.time_ns)

    def take(self, chosen: NDArray[Any] | slice) -> "Strokes":
        return replace(self, **{name: getattr(self, name)[chosen] for name in COLUMNS})

    def identity(self) -> tuple[Integers, Integers]:
        """Return each stroke's millisecond, and a number for its place to about 100 m.

        Reports that agree in both are of one stroke, however many digits each was given.
        """
        north = np.rint((self.latitude + 90) * 1000).astype(np.int64)
        east = np.rint((self.longitude + 180) * 1000).astype(np.int64) % 360_000
        return self.time_ns // 10**6, north * 360_000 + east

    def to_columns(self) -> dict[str, list[Any]]:
        """Return JSON values for ``from_columns``, with None for what is unknown."""
        columns = {name: getattr(self, name).astype(object) for name in COLUMNS}
        for name, values in columns.items():
            values[np.isnan(getattr(self, name))] = None
        return {name: values.tolist() for name, values in columns.items()}


def joined_periods(periods: Iterable[Period], gap_ns: int = 0) -> tuple[Period, ...]:
    """Return the periods in order, with those no more than ``gap_ns`` apart made one."""
    joined: list[Period] = []
    for first, last in sorted(map(tuple, periods)):
        if joined and first - joined[-1][1] <= gap_ns:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return tuple(joined)


def to_ns(time: datetime) -> int:
    """A time with no zone is in UTC."""
    aware = time if time.tzinfo else time.replace(tzinfo=UTC)
    return (aware - EPOCH) // timedelta(microseconds=1) * 1000


def from_ns(time_ns: int) -> datetime:
    return EPOCH + timedelta(microseconds=int(time_ns) // 1000)


def iso_time(time_ns: int) -> str:
    return f"{from_ns(time_ns):%Y-%m-%dT%H:%M:%S}.{int(time_ns) % SECOND_NS:09d}Z"
