"""The data file (``.dat``): rows of a sample number, a time stamp, analog values and bits."""

import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.records import limits
from ingest.records.comtrade.config import Config
from ingest.records.comtrade.resaved import standard_rows
from ingest.text import decode
from locators.arrays import Flags, Floats

VALUE_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_PADDING = b" \t\r\n\0\x1a"


@dataclass(frozen=True)
class Samples:
    """Channels are on the first axis. Values are unscaled, and NaN where marked missing."""

    numbers: Floats
    stamps: Floats
    analog: Floats
    status: Flags
    #: How many whole rows the file holds, which may be more than were read.
    rows_in_file: int


def row_type(data_format: str, analog_count: int, status_count: int) -> np.dtype[Any]:
    return np.dtype(
        [
            ("number", "<u4"),
            ("stamp", "<u4"),
            ("analog", VALUE_TYPES[data_format], (analog_count,)),
            ("status", "u1", (2 * -(-status_count // 16),)),
        ]
    )


def read_samples(filename: str, data: bytes, config: Config, first_line: int = 1) -> Samples:
    if config.data_format == "ASCII":
        samples = _read_text(filename, data, config, first_line)
    else:
        samples = _read_binary(filename, data, config)
    if len(samples.numbers) < 2:
        raise InputError(filename, f"the file holds {len(samples.numbers)} whole samples")
    return samples


def fits(data: bytes, config: Config) -> bool:
    """Tell whether a data file has the shape and length that ``config`` describes."""
    if config.data_format != "ASCII":
        row = row_type(config.data_format, len(config.analog), len(config.status))
        return 0 <= len(data) - config.samples * row.itemsize < row.itemsize
    first = data[:100_000].lstrip().partition(b"\n")[0].rstrip(b", \r")
    rows = round(data.count(b",") / max(first.count(b","), 1))
    return first.count(b",") == _width(config) - 1 and rows == config.samples


def _width(config: Config) -> int:
    return 2 + len(config.analog) + len(config.status)


def _read_binary(filename: str, data: bytes, config: Config) -> Samples:
    row = row_type(config.data_format, len(config.analog), len(config.status))
    rows_in_file = len(data) // row.itemsize
    rows = np.frombuffer(data, row, rows_in_file)
    count = _usable_rows(rows["number"], rows["stamp"], config)
    limits.check_values(filename, count, len(config.analog) + len(config.status) // 8)
    rows = rows[:count]
    _check_numbering(filename, rows["number"], row.itemsize, len(data) == count * row.itemsize)
    raw = rows["analog"].T
    analog = raw.astype(float, order="C")
    missing = ~(np.abs(raw) < 3e38) if raw.dtype.kind == "f" else raw == np.iinfo(raw.dtype).min
    if missing.any():
        analog[missing] = np.nan
    words = np.ascontiguousarray(rows["status"].T)
    status = np.unpackbits(words, axis=0, count=len(config.status), bitorder="little")
    stamps = np.where(rows["stamp"] == 0xFFFFFFFF, np.nan, rows["stamp"].astype(np.int64))
    return Samples(rows["number"].astype(float), stamps, analog, status.view(bool), rows_in_file)


def _usable_rows(numbers: NDArray[Any], stamps: NDArray[Any], config: Config) -> int:
    """Rows past the stated count are samples too, for as long as they are numbered on."""
    declared = config.samples
    if not declared or len(numbers) <= declared + 1:
        return min(len(numbers), declared or len(numbers))
    follows = np.diff(numbers[declared - 1 :].astype(float)) == 1
    if not all(rate_hz for rate_hz, _ in config.rates):
        follows &= np.diff(stamps[declared - 1 :].astype(float)) > 0
    return len(numbers) if follows.all() else declared + int(np.argmin(follows))


def _check_numbering(filename: str, numbers: NDArray[Any], row_bytes: int, exact: bool) -> None:
    """Rows of another size than the ``.cfg`` implies would be read as noise."""
    steps = np.diff(numbers.astype(np.int64))
    in_step = (steps == 1) | (exact & (steps >= 0) & (steps < 1000))
    if len(steps) and in_step.mean() < 0.5:
        cause = f"the samples are not numbered in rows of {row_bytes} bytes, as the .cfg implies"
        place = f"byte {(int(np.argmin(in_step)) + 1) * row_bytes}"
        raise InputError(filename, f"{cause}; the two files may not belong together", place)


def _read_text(filename: str, data: bytes, config: Config, first_line: int) -> Samples:
    if not data[:4].isascii() or b"\0" in data[:4]:
        data = decode(data).encode("ascii", "replace")
    if b"\n" not in data[:200_000]:
        data = data.replace(b"\r", b"\n")
    width = _width(config)
    body = _without_cut_row(standard_rows(data), width, config.samples)
    if len(body) > limits.MAX_VALUES:
        limits.check_values(filename, body.count(b",") // (width - 1), width)
    table = _quick_table(body, width)
    if table is None:
        table = _careful_table(filename, body, width, first_line)
    columns = table[: _usable_rows(table[:, 0], table[:, 1], config)].T
    analog = columns[2 : 2 + len(config.analog)].astype(float, order="C")
    mark = 999999 if config.year == 1991 else 99999
    for values, spec in zip(analog, config.analog, strict=True):
        if spec.maximum < mark:
            values[values == mark] = np.nan
    status = np.ascontiguousarray(columns[2 + len(config.analog) :] > 0)
    return Samples(columns[0].astype(float), columns[1].astype(float), analog, status, len(table))


def _without_cut_row(data: bytes, width: int, declared: int) -> bytes:
    """A file cut short may end inside a number, which must not pass for a smaller one."""
    body = data.rstrip(_PADDING)
    last_at = body.rfind(b"\n")
    ended = b"\n" in data[len(body) :]
    short = not ended and body.count(b",") < declared * (width - 1)
    is_cut = last_at > 0 and (short or body.count(b",", last_at) < width - 1)
    return body[:last_at] if is_cut else body


def _quick_table(body: bytes, width: int) -> NDArray[Any] | None:
    """Parse a regular file in C; whole numbers are the quicker, and the commoner."""
    for number_type in (np.int32, np.float64) if body else ():
        try:
            table = np.loadtxt(
                io.BytesIO(body), number_type, None, ",", ndmin=2, encoding="latin-1"
            )
        except (ValueError, OverflowError):
            continue
        return table if table.shape[1] == width else None
    return None


def _careful_table(filename: str, body: bytes, width: int, first_line: int) -> Floats:
    """Allow empty fields and a trailing comma, and name the line of anything worse."""
    rows = []
    for number, line in enumerate(body.split(b"\n"), first_line):
        if not (line := line.strip(_PADDING)).strip(b", "):
            continue
        fields = line.split(b",")
        if len(fields) < width or any(field.strip() for field in fields[width:]):
            cause = f"the .cfg describes {width} fields a row, found {len(fields)}"
            raise InputError(filename, cause, f"line {number}")
        try:
            rows.append(np.array([float(f) if f.strip() else np.nan for f in fields[:width]]))
        except ValueError as error:
            found = re.sub(r"^.*?: b", "", str(error))[:40]
            raise InputError(filename, f"{found} is not a number", f"line {number}") from error
    return np.array(rows).reshape(-1, width)
