"""Phasor records as C37.118.2 frames: configuration 2, and floating-point polar data."""

import struct
from collections.abc import Sequence
from datetime import UTC

import numpy as np

from ingest.records.c37118.config import FLOAT_ANALOGS, FLOAT_FREQUENCY, FLOAT_PHASORS, POLAR
from ingest.records.c37118.frames import Kind, build_frame
from locators.record import AnalogChannel, Record

TIME_BASE = 1_000_000
_FORMAT = POLAR | FLOAT_PHASORS | FLOAT_ANALOGS | FLOAT_FREQUENCY
_STAT_ABSENT = 0x8000


class Encoder:
    """One stream with a PMU for each record. The records share the first one's times."""

    def __init__(self, records: Sequence[Record], idcode: int = 1) -> None:
        if not records or any(record.kind != "phasor" for record in records):
            raise ValueError("a stream is made of one or more phasor records")
        self.records, self.idcode = records, idcode
        self.frames_per_s = round(1 / float(np.median(np.diff(records[0].times_s))))

    def config_frame(self) -> bytes:
        pmus = b"".join(_pmu_config(record, n) for n, record in enumerate(self.records, 1))
        body = struct.pack(">IH", TIME_BASE, len(self.records)) + pmus
        return build_frame(Kind.CONFIG_2, self.idcode, body + struct.pack(">h", self.frames_per_s))

    def data_frame(self, index: int, time_us: int) -> bytes:
        """Return the records' frame ``index``, stamped with microseconds since 1970."""
        body = b"".join(_block(record, index) for record in self.records)
        return build_frame(Kind.DATA, self.idcode, body, *divmod(time_us, TIME_BASE))


def write_frames(records: Sequence[Record], idcode: int = 1) -> bytes:
    """Return a configuration frame and the data frames. A naive start is taken as UTC."""
    encoder, first = Encoder(records, idcode), records[0]
    start_us = round(first.start.replace(tzinfo=first.start.tzinfo or UTC).timestamp() * 1e6)
    data = (encoder.data_frame(n, start_us + round(t * 1e6)) for n, t in enumerate(first.times_s))
    return encoder.config_frame() + b"".join(data)


def _phasors(record: Record) -> list[AnalogChannel]:
    return [channel for channel in record.analog if np.iscomplexobj(channel.values)]


def _name(text: str) -> bytes:
    return text.encode()[:16].decode(errors="ignore").encode().ljust(16)


def _pmu_config(record: Record, number: int) -> bytes:
    channels = _phasors(record)
    idcode = int(record.device) if record.device.isdecimal() else number
    return b"".join(
        [
            _name(record.station),
            struct.pack(">5H", idcode % 2**16, _FORMAT, len(channels), 0, 0),
            *(_name(channel.name) for channel in channels),
            *(struct.pack(">B3x", channel.unit == "A") for channel in channels),
            struct.pack(">HH", record.frequency_hz == 50, 0),
        ]
    )


def _block(record: Record, index: int) -> bytes:
    values = np.array([channel.values[index] for channel in _phasors(record)])
    stat = _STAT_ABSENT if np.isnan(values).all() else 0
    polar = np.column_stack([np.abs(values), np.angle(values)]).astype(">f4").tobytes()
    return struct.pack(">H", stat) + polar + struct.pack(">ff", record.frequency_hz or 60, 0)
