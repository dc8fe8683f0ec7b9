"""What every export of phasors needs: a record for each PMU in it, and gaps for its bad frames."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ingest.records.phases import phase_sets
from locators.arrays import Flags
from locators.record import AnalogChannel, Notice, Record

#: C37.118.2's STAT word. Bits 8 to 6 are the PMU's time quality; bit 8 is set from code 4 up, an
#: error that may reach 100 µs, or 2 degrees.
STAT_DATA_ERROR, STAT_UNSYNCHRONISED, STAT_POOR_TIME = 0xC000, 0x2000, 0x0100
STAT_UNLOCKED = STAT_UNSYNCHRONISED | STAT_POOR_TIME
#: The code for that same error in the time quality of a whole frame.
POOR_FRAME_TIME = 6
_LONGEST_DROPOUT_S = 0.2
_PREFIXED = re.compile(
    r"(.+?)[ _./|-]+((?:[VUI]|Voltage|Current)[ _.-]?(?:[ABCRSTYW012+]|L[123]|pos)\w{0,5})", re.I
)


def by_owner(channels: Sequence[AnalogChannel]) -> dict[str, list[AnalogChannel]]:
    """Split ``STATION:VA`` by station, and ``STATION_VA`` too if each has volts and amps."""
    by_colon = any(":" in channel.name for channel in channels)
    parts = [_owner_and_name(channel.name, by_colon) for channel in channels]
    owners: dict[str, list[AnalogChannel]] = {}
    for channel, (owner, name) in zip(channels, parts, strict=True):
        owners.setdefault(owner, []).append(replace(channel, name=name))
    if by_colon:
        return owners
    units = [{c.unit for c in own if np.iscomplexobj(c.values)} for own in owners.values()]
    sets = (found.indices for unit in "VA" for found in phase_sets(channels, unit))
    if all({"V", "A"} <= found for found in units if found) and all(
        len({parts[index][0] for index in indices}) == 1 for indices in sets
    ):
        return owners
    return {"": list(channels)}


def has_phasors(channels: Sequence[AnalogChannel]) -> bool:
    return any(np.iscomplexobj(channel.values) for channel in channels)


def with_gaps(record: Record, bad: Flags | bool = False) -> Record:
    """Blank the ``bad`` frames, and those that a concentrator lost and filled with zeros."""
    phasors = [channel.values for channel in record.analog if np.iscomplexobj(channel.values)]
    zero = np.all([values == 0 for values in phasors], axis=0)
    gaps = np.zeros_like(zero) | bad
    for first, end in np.flatnonzero(np.diff(zero, prepend=False, append=False)).reshape(-1, 2):
        # An open line stays dead for longer.
        if end < len(zero) and record.times_s[end] - record.times_s[first] < _LONGEST_DROPOUT_S:
            gaps[first:end] = True
    for values in phasors:
        values[gaps] = np.nan
    return record


def with_clock_warning(record: Record, unlocked: Flags) -> Record:
    """Warn if the PMU doubted its clock in any frame that it gave values for."""
    phasors = (channel.values for channel in record.analog if np.iscomplexobj(channel.values))
    if not unlocked.any() or not any(np.isfinite(values[unlocked]).any() for values in phasors):
        return record
    message = (
        f"The PMU {record.station} reports that its clock is not locked. Check its time source."
    )
    return replace(record, warnings=(*record.warnings, Notice("pmu_clock_unlocked", message)))


def _owner_and_name(name: str, by_colon: bool) -> tuple[str, str]:
    if by_colon:
        owner, _, name = name.rpartition(":")
        return owner.strip(), name.strip()
    match = _PREFIXED.fullmatch(name)
    return (match[1], match[2]) if match else ("", name)
