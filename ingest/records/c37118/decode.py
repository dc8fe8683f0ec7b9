"""Data frames made into a record for each PMU."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.records.c37118.config import (
    FLOAT_FREQUENCY,
    FLOAT_PHASORS,
    POLAR,
    PmuConfig,
    StreamConfig,
)
from ingest.records.pmus import POOR_FRAME_TIME, STAT_DATA_ERROR, STAT_UNLOCKED, with_clock_warning
from ingest.records.units import UnratedChannel
from locators.arrays import Phasors
from locators.record import AnalogChannel, Record, StatusChannel

STAT_CONFIG_CHANGED = 0x0400
_ABSENT = -32768

Rows = NDArray[Any]


def frame_rows(config: StreamConfig, frames: Sequence[bytes]) -> Rows:
    return np.frombuffer(b"".join(frames), config.frame_type)


def microseconds(config: StreamConfig, rows: Rows) -> NDArray[np.int64]:
    """Return each frame's time since 1970."""
    fraction = (rows["fraction"] & 0xFFFFFF) * (1e6 / config.time_base)
    return rows["second"].astype(np.int64) * 10**6 + np.round(fraction).astype(np.int64)


def phasors(pmu: PmuConfig, block: Rows) -> Phasors:
    """Return frames by phasors in primary volts and amps, NaN where the PMU disowns them."""
    first, second = np.moveaxis(block["phasors"].astype(float), -1, 0)
    absent = np.zeros(first.shape, bool)
    if not pmu.format & FLOAT_PHASORS:
        absent = (second == _ABSENT) & (bool(pmu.format & POLAR) | (first == _ABSENT))
        if pmu.format & POLAR:
            first, second = first % 2**16, second * 1e-4
    values = first * np.exp(1j * second) if pmu.format & POLAR else first + 1j * second
    values = values * np.array([spec.scale for spec in pmu.phasors])
    values[absent | ~np.isfinite(values)] = np.nan
    values[block["stat"] & STAT_DATA_ERROR > 0] = np.nan
    return np.asarray(values)


def decode_records(filename: str, config: StreamConfig, frames: Sequence[bytes]) -> list[Record]:
    """Frames may be out of order or repeated, as in a capture of several connections."""
    rows = frame_rows(config, frames)
    times_us, order = np.unique(microseconds(config, rows), return_index=True)
    rows = rows[order]
    poor_time = rows["fraction"] >> 24 & 15 >= POOR_FRAME_TIME
    records = []
    for n, pmu in enumerate(config.pmus):
        block = rows[f"pmu{n}"]
        record = Record(
            station=pmu.station,
            device=str(pmu.idcode),
            start=datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=int(times_us[0])),
            times_s=(times_us - times_us[0]) / 1e6,
            analog=_analog(pmu, block),
            status=_status(pmu, block),
            kind="phasor",
            filter_window_s=pmu.window_s,
            frequency_hz=pmu.frequency_hz,
            filename=filename,
        )
        records.append(with_clock_warning(record, poor_time | (block["stat"] & STAT_UNLOCKED > 0)))
    return records


def _analog(pmu: PmuConfig, block: Rows) -> tuple[AnalogChannel, ...]:
    frequency_hz = block["frequency"][:, 0].astype(float)
    if not pmu.format & FLOAT_FREQUENCY:
        frequency_hz = pmu.frequency_hz + frequency_hz / 1000
    return (
        *(
            UnratedChannel(spec.name or f"Phasor {n + 1}", spec.unit, values, spec.component)
            for n, (spec, values) in enumerate(zip(pmu.phasors, phasors(pmu, block).T, strict=True))
        ),
        AnalogChannel("Frequency", "Hz", frequency_hz),
        *(
            AnalogChannel(name, "", values.astype(float) * scale + offset)
            for (name, scale, offset), values in zip(pmu.analogs, block["analogs"].T, strict=True)
        ),
    )


def _status(pmu: PmuConfig, block: Rows) -> tuple[StatusChannel, ...]:
    return tuple(
        StatusChannel(name or f"Digital {n + 1}", block["digitals"][:, n // 16] >> n % 16 & 1 > 0)
        for n, name in enumerate(pmu.digitals)
    )
