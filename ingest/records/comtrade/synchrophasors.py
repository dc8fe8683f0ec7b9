"""PMU frames in COMTRADE, as the schema of IEEE PSRC working group H8 has them.

Channels are named ``STATION:CHANNEL``. Status channels hold the raw bits of each frame's time
quality and of each PMU's STAT word, so 1 is bad.
"""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingest.records import limits
from ingest.records.pmus import (
    POOR_FRAME_TIME,
    by_owner,
    has_phasors,
    with_clock_warning,
    with_gaps,
)
from locators.arrays import Flags
from locators.record import Record, StatusChannel

_DATA_ERROR = ("DTVLD", "PMUERR")
#: SEC3 is bit 8, which the schema names as C37.118-2005 did.
_UNLOCKED = ("SYNC", "SEC3")
_PREFIXED = re.compile(r"(?:(.*)[_:] ?)?(\w+)")


def split_pmus(record: Record) -> list[Record]:
    """Return a record for each PMU in a phasor record, with its bad frames as gaps."""
    owners = {owner: own for owner, own in by_owner(record.analog).items() if has_phasors(own)}
    limits.check_records(record.filename, len(owners))
    flagged = {_key(prefix) for prefix, bit in map(_parts, record.status) if bit in _DATA_ERROR}
    named_by_colon = any(":" in channel.name for channel in record.analog)
    # Without the schema's marks, a prefix may be a bay of the file's own station.
    stations = [owner for owner in owners if owner and _key(owner) in flagged]
    if len(owners) > 1 and (stations or (named_by_colon and _are_whole(record))):
        keys = sorted(map(_key, filter(None, owners)), key=len, reverse=True)
        holders = [_holder(channel, keys) for channel in record.status]
        pmus = []
        for owner, own in owners.items():
            status = zip(record.status, holders, strict=True)
            kept = tuple(channel for channel, holder in status if holder in ("", _key(owner)))
            pmus.append(replace(_named(record, owner), analog=tuple(own), status=kept))
        return list(map(_with_flags_applied, pmus))
    if stations and _key(stations[0]) != _key(record.station):
        record = _named(record, stations[0])
    return [_with_flags_applied(record)]


def _are_whole(record: Record) -> bool:
    """``Bus:VA`` beside ``Line:IA`` is one circuit, not two PMUs."""
    owned = by_owner(record.analog).values()
    units = [{c.unit for c in own if np.iscomplexobj(c.values)} for own in owned]
    return sum("V" in found for found in units) > 1 and any(f >= {"V", "A"} for f in units)


def _named(record: Record, owner: str) -> Record:
    """The file's own station and device are the concentrator's."""
    station, _, device = owner.partition(":")
    return replace(record, station=station.strip(), device=device.strip()) if owner else record


def _key(name: str) -> str:
    return re.sub(r"[\s_:]+", "_", name.casefold())


def _holder(channel: StatusChannel, keys: list[str]) -> str:
    """Return whose a status channel is: empty if it is everyone's."""
    prefix, bit = _parts(channel)
    if bit in _DATA_ERROR + _UNLOCKED and prefix:
        return _key(prefix)
    name = _key(channel.name)
    return next((key for key in keys if name.startswith(f"{key}_")), "")


def _parts(channel: StatusChannel) -> tuple[str, str]:
    match = _PREFIXED.fullmatch(channel.name[:200])
    return (match[1] or "", match[2].upper()) if match else ("", "")


def _with_flags_applied(record: Record) -> Record:
    def any_of(bits: tuple[str, ...], prefixes: set[str]) -> Flags:
        found = (c.values for c, (p, bit) in named if bit in bits and p in prefixes)
        return np.asarray(np.any([np.zeros(len(record.times_s), bool), *found], axis=0))

    named = [(channel, _parts(channel)) for channel in record.status]
    # A relay may have a SYNC of its own, for which 1 is good.
    prefixes = {prefix for _, (prefix, bit) in named if bit in _DATA_ERROR}
    unlocked = any_of(_UNLOCKED, prefixes) | (_time_quality(record) >= POOR_FRAME_TIME)
    return with_clock_warning(with_gaps(record, any_of(_DATA_ERROR, prefixes)), unlocked)


def _time_quality(record: Record) -> NDArray[np.int64]:
    bits = {channel.name.upper()[-7:]: channel.values for channel in record.status}
    return np.asarray(sum(bits.get(f"TQ_CNT{n}", False) * 2**n for n in range(4)))
