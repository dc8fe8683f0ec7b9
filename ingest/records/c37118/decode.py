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
from ingest.records.units import UnratedChannel
from locators.arrays import Phasors
from locators.record import AnalogChannel, Notice, Record, StatusChannel

STAT_DATA_ERROR, STAT_UNSYNCHRONISED, STAT_CONFIG_CHANGED = 0xC000, 0x2000, 0x0400
#: The frame's time-quality code for an error that may reach 100 µs, or 2 degrees.
_POOR_TIME = 6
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
    return [
        Record(
            station=pmu.station,
            device=str(pmu.idcode),
            start=datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=int(times_us[0])),
            times_s=(times_us - times_us[0]) / 1e6,
            analog=_analog(pmu, rows[f"pmu{n}"]),
            status=_status(pmu, rows[f"pmu{n}"]),
            kind="phasor",
            filter_window_s=pmu.window_s,
            frequency_hz=pmu.frequency_hz,
            warnings=_clock_notices(pmu, rows[f"pmu{n}"], rows),
            filename=filename,
        )
        for n, pmu in enumerate(config.pmus)
    ]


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


def _clock_notices(pmu: PmuConfig, block: Rows, rows: Rows) -> tuple[Notice, ...]:
    poor = (block["stat"] & STAT_UNSYNCHRONISED > 0) | (rows["fraction"] >> 24 & 15 >= _POOR_TIME)
    if not (poor & (block["stat"] & STAT_DATA_ERROR == 0)).any():
        return ()
    message = f"The PMU {pmu.station} reports that its clock is not locked. Check its time source."
    return (Notice("pmu_clock_unlocked", message),)
