"""Writing a record as COMTRADE, in primary values."""

import io
import re
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from ingest.records.comtrade.data import row_type
from locators.arrays import Floats
from locators.record import AnalogChannel, Record

DataFormat = Literal["ASCII", "BINARY", "BINARY32", "FLOAT32"]
_FULL_SCALE = {"ASCII": 99998, "BINARY": 32767, "BINARY32": 2**31 - 1}
_MISSING = {"ASCII": 99999, "BINARY": -32768, "BINARY32": -(2**31), "FLOAT32": np.nan}


def write_comtrade(record: Record, data_format: DataFormat = "BINARY32") -> dict[str, bytes]:
    """Return the ``.cfg`` and ``.dat`` of a 2013 file, by suffix.

    A naive ``start`` is written with no zone, and a phasor as a magnitude and an angle.
    """
    channels = [part for channel in record.analog for part in _real_parts(channel)]
    gains = [_gain(channel.values, data_format) for channel in channels]
    times_s = record.times_s - record.times_s[0]
    # A start with nine decimals makes the time stamps count nanoseconds.
    in_nanoseconds = record.is_wave or record.start_ns > 0
    ticks = times_s * (1e9 if in_nanoseconds else 1e6)
    multiplier = max(1.0, float(np.ceil(ticks[-1] / 2**31)))
    nanoseconds = f"{record.start_ns:03}" if in_nanoseconds else ""
    start = record.start + timedelta(seconds=float(record.times_s[0]))
    trigger = record.start + timedelta(seconds=record.trigger_s) if record.trigger_s else start
    lines = [
        f"{_field(record.station)},{_field(record.device)},2013",
        f"{len(channels) + len(record.status)},{len(channels)}A,{len(record.status)}D",
        *(_analog_line(n, c, gains[n - 1], data_format) for n, c in enumerate(channels, 1)),
        *(f"{n},{_field(channel.name)},,,0" for n, channel in enumerate(record.status, 1)),
        f"{record.frequency_hz or 0:g}",
        *_rate_lines(times_s),
        _stamp(start) + nanoseconds,
        _stamp(trigger) + nanoseconds,
        data_format,
        f"{multiplier:g}",
        *_zone_lines(start),
    ]
    analog = np.array([c.values / gain for c, gain in zip(channels, gains, strict=True)])
    stamps = np.round(ticks / multiplier)
    data = _data(record, stamps, analog.reshape(-1, len(stamps)).T, data_format)
    return {".cfg": "".join(f"{line}\r\n" for line in lines).encode(), ".dat": data}


def _real_parts(channel: AnalogChannel) -> list[AnalogChannel]:
    if not np.iscomplexobj(channel.values):
        return [channel]
    name, labels = channel.name, (channel.phase, channel.circuit)
    return [
        AnalogChannel(f"{name} Magnitude", channel.unit, np.abs(channel.values), *labels),
        AnalogChannel(f"{name} Angle", "deg", np.angle(channel.values, deg=True), *labels),
    ]


def _gain(values: Floats, data_format: str) -> float:
    peak = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    return peak / _FULL_SCALE[data_format] if peak and data_format in _FULL_SCALE else 1.0


def _field(text: str) -> str:
    return re.sub(r"[,\r\n]", " ", text)


def _analog_line(number: int, channel: AnalogChannel, gain: float, data_format: str) -> str:
    labels = ",".join(map(_field, (channel.name, channel.phase, channel.circuit, channel.unit)))
    top = _FULL_SCALE.get(data_format, 1e30)
    return f"{number},{labels},{gain!r},0,{channel.skew_s * 1e6:g},{-top},{top},1,1,P"


def _rate_lines(times_s: Floats) -> list[str]:
    steps_s = np.diff(times_s)
    if len(steps_s) and np.ptp(steps_s) < 1e-9:
        return ["1", f"{len(steps_s) / times_s[-1]:.12g},{len(times_s)}"]
    return ["0", f"0,{len(times_s)}"]


def _stamp(time: datetime) -> str:
    return time.strftime("%d/%m/%Y,%H:%M:%S.%f")


def _zone_lines(start: datetime) -> list[str]:
    if (offset := start.utcoffset()) is None:
        return ["x,x", "F,0"]
    hours, minutes = divmod(round(abs(offset.total_seconds()) / 60), 60)
    code = f"{'-' if offset < timedelta(0) else '+'}{hours}h{minutes:02}"
    return [f"{code},{code}", "0,0"]


def _data(record: Record, stamps: Floats, analog: Floats, data_format: str) -> bytes:
    count = len(stamps)
    status = np.array([channel.values for channel in record.status], bool).reshape(-1, count).T
    exact = analog if data_format == "FLOAT32" else np.round(analog)
    analog = np.where(np.isfinite(analog), exact, _MISSING[data_format])
    if data_format == "ASCII":
        text = io.BytesIO()
        table = np.column_stack([np.arange(1, count + 1), stamps, analog, status])
        np.savetxt(text, table.astype(np.int64), "%d", ",", "\r\n")
        return text.getvalue()
    rows = np.zeros(count, row_type(data_format, analog.shape[1], status.shape[1]))
    rows["number"], rows["stamp"], rows["analog"] = np.arange(1, count + 1), stamps, analog
    packed = np.packbits(status, axis=1, bitorder="little")
    rows["status"][:, : packed.shape[1]] = packed
    return rows.tobytes()
