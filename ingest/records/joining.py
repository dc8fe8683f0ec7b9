"""One record out of two, where a line's currents and its bus's voltages are in different files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from locators.arrays import Floats
from locators.record import AnalogChannel, Notice, Record

#: Two records must share this long for a fault and the load before it to fit.
_SHORTEST_OVERLAP_S = 0.04
_SAME_INSTANT_S = 2e-6


def quantities(record: Record) -> set[str]:
    """Return ``V`` and ``A``, as far as the record has channels with a role in them."""
    own = (index for role, index in record.roles.items() if role != "parallel_3i0")
    return {record.analog[index].unit for index in own} & {"V", "A"}


def with_voltages_joined(
    records: Sequence[Record], claims_gps: Callable[[Record], bool]
) -> list[Record]:
    """Give each of a terminal's records of currents alone the voltages recorded at that time.

    A millisecond between the two is 20 degrees, so they must be on one clock.
    """
    buses = [record for record in records if quantities(record) == {"V"}]
    joined, used = [], set()
    for record in (record for record in records if record not in buses):
        alike = [bus for bus in buses if quantities(record) == {"A"} and bus.kind == record.kind]
        timely = [bus for bus in alike if _overlap_s(record, bus) >= _SHORTEST_OVERLAP_S]
        sure = [bus for bus in timely if _share_a_clock(record, bus, claims_gps)]
        if sure:
            bus = max(sure, key=lambda bus: (len(bus.roles), _overlap_s(record, bus)))
            used.add(bus)
            record = _joined(record, bus)
        elif alike:
            record = _with_reason(record, (timely or alike)[0], overlaps=bool(timely))
        joined.append(record)
    return joined + [bus for bus in buses if bus not in used]


def _share_a_clock(first: Record, second: Record, claims_gps: Callable[[Record], bool]) -> bool:
    same_device = (first.station, first.device) == (second.station, second.device)
    if abs(_lead_s(first, second)) < _SAME_INSTANT_S and first.start.microsecond % 1000:
        return True
    exact = not (first.start_step_s or second.start_step_s)
    return exact and (same_device or (claims_gps(first) and claims_gps(second)))


def _lead_s(record: Record, bus: Record) -> float:
    """Return how long after the record the bus's record starts."""
    starts = [record.start, bus.start]
    if not all(start.tzinfo for start in starts):
        starts = [start.replace(tzinfo=None) for start in starts]
    return (starts[1] - starts[0]).total_seconds()


def _overlap_s(record: Record, bus: Record) -> float:
    bus_s = bus.times_s[[0, -1]] + _lead_s(record, bus)
    return float(min(record.times_s[-1], bus_s[1]) - max(record.times_s[0], bus_s[0]))


def _joined(record: Record, bus: Record) -> Record:
    """The voltages are gaps where their record does not reach."""
    bus_s = bus.times_s + _lead_s(record, bus)
    indices = list(dict.fromkeys(bus.roles.values()))
    voltages = (_resampled(bus.analog[index], bus_s, record.times_s) for index in indices)
    roles = {role: len(record.analog) + indices.index(index) for role, index in bus.roles.items()}
    return replace(
        record,
        analog=(*record.analog, *voltages),
        roles=roles | dict(record.roles),
        warnings=tuple(dict.fromkeys(record.warnings + bus.warnings)),
    )


def _resampled(channel: AnalogChannel, own_s: Floats, times_s: Floats) -> AnalogChannel:
    """Take the cubic through the four nearest samples; a gap among them stays a gap."""
    count = min(4, len(own_s))
    first = np.clip(np.searchsorted(own_s, times_s) - 2, 0, len(own_s) - count)
    values = np.zeros(len(times_s), channel.values.dtype)
    for n in range(count):
        others = (own_s[first + m] for m in range(count) if m != n)
        weight = np.prod([(times_s - t) / (own_s[first + n] - t) for t in others], axis=0)
        values += weight * channel.values[first + n]
    values[(times_s < own_s[0] - _SAME_INSTANT_S) | (times_s > own_s[-1] + _SAME_INSTANT_S)] = (
        np.nan
    )
    return replace(channel, values=values)


def _with_reason(record: Record, bus: Record, *, overlaps: bool) -> Record:
    reason = (
        "they may not be on one clock. If both devices have GPS, say so in their recorders"
        if overlaps
        else "their times do not overlap. Check both clocks"
    )
    message = (
        f"The voltages in {Path(bus.filename).name} were not used with the currents in "
        f"{Path(record.filename).name}: {reason}."
    )
    return replace(record, warnings=(*record.warnings, Notice("voltages_apart", message)))
