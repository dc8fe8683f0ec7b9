"""Travelling-wave records: which channels are the currents, and telling a damaged one."""

import re
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from ingest.records.channels import CURRENTS, VOLTAGES
from ingest.records.phases import phase_sets
from ingest.records.recorder import with_channels
from locators.record import WAVE_RATE_HZ, AnalogChannel, Record

#: An SEL-411L records both of its CT inputs, W and X, whichever are wired.
_TWO_INPUTS = {f"i{phase.lower()}": (f"TWI{phase}W", f"TWI{phase}X") for phase in "ABC"}
_RATE_LINE = re.compile(rb"^ *(\d[\d.]{0,20}(?:[eE]\+?\d{1,2})?) *, *\d+ *\r?$", re.M)
_NAMED_SO = re.compile(r"(?<![a-z])tw(?![a-z])[^/\\]*$", re.I)
_CONFIG_BYTES = 2**16


def wave_circuits(record: Record) -> list[Record]:
    """Return the record with its roles guessed, once for each set of currents in it.

    Only the shape of a front counts, so currents may be in any unit.
    """
    plain = [_plainly_named(channel) for channel in record.analog]
    currents = [found.indices for found in phase_sets(plain, "A")]
    unnamed = tuple(index for index, channel in enumerate(plain) if channel.unit == "A")
    if _has_two_inputs(record):
        currents = [max(currents, key=lambda found: _activity(record, found))]
    elif not currents and len(unnamed) == len(CURRENTS):
        currents = [unnamed]
    voltages = [dict(zip(VOLTAGES, s.indices, strict=True)) for s in phase_sets(plain, "V")]
    shared = voltages[0] if voltages else {}
    return [
        replace(record, roles=shared | dict(zip(CURRENTS, found, strict=False)))
        for found in currents or [()]
    ]


def with_inputs_added(record: Record) -> Record:
    """A line between two breakers carries the sum of both CT inputs; an idle one adds nothing."""
    if not _has_two_inputs(record):
        return record
    return with_channels(record, {role: " + ".join(pair) for role, pair in _TWO_INPUTS.items()})


def first_shots(records: Sequence[Record]) -> list[Record]:
    """Keep each device's earliest recording: its later ones are of the trip and the reclose."""

    def started(record: Record) -> datetime:
        return record.start.replace(tzinfo=None)

    return [
        record
        for record in records
        if not any(
            (other.station, other.device) == (record.station, record.device)
            and started(other) < started(record)
            for other in records
        )
    ]


def was_wave_record(files: Iterable[tuple[str, bytes]]) -> bool:
    """Tell whether files that cannot be read were meant as a travelling-wave record.

    The rate in what is left of a configuration decides, and failing that the files' names.
    """
    listed = list(files)
    texts = (text for _, data in listed for text in _possible_configurations(data))
    rates_hz = [_number(found) for text in texts for found in _RATE_LINE.findall(text)]
    if any(rates_hz):
        return max(rates_hz) >= WAVE_RATE_HZ
    return any(_NAMED_SO.search(name) for name, _ in listed)


def _plainly_named(channel: AnalogChannel) -> AnalogChannel:
    name = re.sub(r"^tw[ _-]?|[ _-]?tw$", "", channel.name, flags=re.I)
    is_voltage = channel.unit == "V" or (channel.unit != "A" and name[:1].upper() in ("U", "V"))
    return replace(channel, name=name, unit="V" if is_voltage else "A")


def _has_two_inputs(record: Record) -> bool:
    names = {channel.name for channel in record.analog}
    return all(name in names for pair in _TWO_INPUTS.values() for name in pair)


def _activity(record: Record, indices: tuple[int, ...]) -> float:
    return sum(float(np.ptp(np.nan_to_num(record.analog[index].values))) for index in indices)


def _possible_configurations(data: bytes) -> Iterator[bytes]:
    """Yield a file's start, and a zip's first member, which can be read without its directory."""
    yield data[:_CONFIG_BYTES]
    if data.startswith(b"PK\x03\x04") and len(data) > 30:
        start = 30 + sum(struct.unpack_from("<HH", data, 26))
        try:
            yield zlib.decompressobj(-15).decompress(data[start:][:_CONFIG_BYTES], _CONFIG_BYTES)
        except zlib.error:
            return


def _number(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0
