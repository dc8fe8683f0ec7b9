"""The configuration file (``.cfg``), of any revision from 1991 to 2013."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from math import isfinite

from ingest.errors import InputError
from ingest.records import limits
from ingest.records.comtrade.dates import parse_nanoseconds, parse_times, parse_zone
from ingest.records.comtrade.resaved import standard_config
from ingest.text import decode
from locators.record import Notice

DATA_FORMATS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
_COUNTS = re.compile(r"\s*\d*\w?\s*,\s*(\d{1,9})\s*([AD])\s*(?:,\s*(\d{1,9})\s*([AD]))?", re.I)


@dataclass(frozen=True)
class AnalogSpec:
    name: str
    phase: str
    circuit: str
    unit: str
    gain: float
    offset: float
    skew_s: float
    maximum: float
    #: Primary over secondary; None where the file gives none.
    ratio: float | None
    secondary: bool


@dataclass(frozen=True)
class Config:
    station: str
    device: str
    year: int
    analog: tuple[AnalogSpec, ...]
    status: tuple[str, ...]
    frequency_hz: float | None
    #: Each rate [Hz] and the last sample taken at it. A rate of 0 leaves it to the time stamps.
    rates: tuple[tuple[float, int], ...]
    start: datetime
    start_ns: int
    trigger_s: float | None
    data_format: str
    #: What one count of a time stamp is worth.
    tick_s: float
    warnings: tuple[Notice, ...]

    @property
    def samples(self) -> int:
        return self.rates[-1][1]


class _Lines:
    """The file's lines in turn, and errors that name the current one."""

    def __init__(self, filename: str, text: str, first_line: int) -> None:
        self.filename = filename
        lines = enumerate(standard_config(re.split(r"\r*\n|\r", text)), first_line)
        self.waiting = [(n, kept) for n, line in lines if (kept := line.strip(" \t\0\x1a"))][::-1]
        self.number = first_line

    def peek(self) -> str:
        return self.waiting[-1][1] if self.waiting else ""

    def take(self, what: str) -> list[str]:
        if not self.waiting:
            raise self.error(f"the file ends before {what}")
        self.number, line = self.waiting.pop()
        return [field.strip() for field in line.split(",")]

    def error(self, cause: str) -> InputError:
        return InputError(self.filename, cause, f"line {self.number}")

    def to_number(self, text: str, what: str, default: float | None = None) -> float:
        if not text and default is not None:
            return default
        if (value := _number(text)) is None:
            raise self.error(f"{what} must be a number, found {text[:40]!r}")
        return value


def parse_config(filename: str, data: bytes, first_line: int = 1) -> Config:
    lines = _Lines(filename, decode(data), first_line)
    station, device, year = _identity(lines.take("the station's name"))
    analog_count, status_count = _counts(lines)
    analog = tuple(_analog(lines, number + 1) for number in range(analog_count))
    status = tuple(_status(lines, number + 1) for number in range(status_count))
    frequency_hz = _frequency(lines)
    rates = _rates(lines)
    stamps = [",".join(lines.take(what)) for what in ("the start time", "the trigger time")]
    start, trigger_s, warnings = parse_times(filename, *stamps, month_first=year == 1991)
    data_format = lines.take("the data format")[0].upper()
    if data_format not in DATA_FORMATS:
        known = ", ".join(DATA_FORMATS)
        raise lines.error(f"the data format must be one of {known}, found {data_format[:40]!r}")
    multiplier = _number(lines.take("")[0]) if lines.peek() else None
    zone = parse_zone(lines.take("")[0]) if lines.peek() else None
    in_nanoseconds = re.search(r"\.\d{9}", stamps[0])
    return Config(
        station=station,
        device=device,
        year=year,
        analog=analog,
        status=status,
        frequency_hz=frequency_hz,
        rates=rates,
        start=start.replace(tzinfo=zone),
        start_ns=parse_nanoseconds(stamps[0]),
        trigger_s=trigger_s,
        data_format=data_format,
        tick_s=abs(multiplier or 1.0) * (1e-9 if in_nanoseconds else 1e-6),
        warnings=warnings,
    )


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if isfinite(value) else None


def _identity(fields: list[str]) -> tuple[str, str, int]:
    year = 1991
    if len(fields) > 2 and re.fullmatch(r"(19|20)\d\d|", fields[-1]):
        year = int(fields.pop() or year)
    return fields[0], ",".join(fields[1:]), year


def _counts(lines: _Lines) -> tuple[int, int]:
    text = ",".join(lines.take("the channel counts"))
    if not (match := _COUNTS.match(text)):
        raise lines.error(f"expected channel counts such as '8,6A,2D', found {text[:40]!r}")
    counts = {(match[4] or "").upper(): int(match[3] or 0), match[2].upper(): int(match[1])}
    if not 0 < sum(counts.values()) <= limits.MAX_CHANNELS:
        raise lines.error(f"there must be from 1 to {limits.MAX_CHANNELS:,} channels")
    return counts.get("A", 0), counts.get("D", 0)


def _analog(lines: _Lines, number: int) -> AnalogSpec:
    what = f"analog channel {number}"
    fields = lines.take(what)
    if len(fields) < 7:
        raise lines.error(f"{what} needs 10 or 13 fields, found {len(fields)}")
    # A comma in a name, or a doubled one, moves the numbers along; they are counted from the end.
    flagged = len(fields) > 13 and fields[-1].upper() in ("P", "S")
    extra = len(fields) - 13 if flagged else 0
    labels = fields[1 : 4 + extra]
    if extra and labels[-1] == "" and len(labels[1]) <= 2:
        labels = labels[:3]
    unit, gain, offset, skew, _, maximum, primary, secondary, flag = [
        *fields[4 + extra :],
        *[""] * 9,
    ][:9]
    turns = (_number(primary) or 0.0, _number(secondary) or 0.0)
    return AnalogSpec(
        name=",".join(labels[:-2]) or f"Channel {number}",
        phase=labels[-2],
        circuit=labels[-1],
        unit=unit,
        gain=lines.to_number(gain, f"the multiplier of {what}"),
        offset=lines.to_number(offset, f"the offset of {what}", 0.0),
        skew_s=lines.to_number(skew, f"the skew of {what}", 0.0) * 1e-6,
        maximum=_number(maximum) or 0.0,
        ratio=turns[0] / turns[1] if min(turns) > 0 and turns[0] != turns[1] else None,
        secondary=flag.upper().startswith("S"),
    )


def _status(lines: _Lines, number: int) -> str:
    fields = lines.take(f"status channel {number}")
    if len(fields) < 2:
        raise lines.error(f"status channel {number} needs 3 or 5 fields, found {len(fields)}")
    return fields[1] or f"Status {number}"


def _frequency(lines: _Lines) -> float | None:
    fields = lines.take("the line frequency")
    if len(fields) > 2 and any(fields[2:]):
        raise lines.error("expected the line frequency; there are more channels than line 2 says")
    frequency_hz = lines.to_number(fields[0], "the line frequency", 0.0)
    return frequency_hz if 10 <= frequency_hz <= 1000 else None


def _rates(lines: _Lines) -> tuple[tuple[float, int], ...]:
    count = int(lines.to_number(lines.take("the sample rates")[0], "the number of rates", 0.0))
    if count == 0 and ":" in lines.peek():
        return ((0.0, 0),)
    rates = []
    for _ in range(max(count, 1)):
        rate, last, *_ = [*lines.take("the last sample rate"), ""]
        rate_hz = lines.to_number(rate, "the sample rate", 0.0)
        last_sample = lines.to_number(last, "the sample count")
        if not (rate_hz == 0 or 1e-6 < rate_hz < 1e10) or not 0 <= last_sample < 2**32:
            raise lines.error(f"a rate of {rate} Hz up to sample {last} is not possible")
        rates.append((rate_hz, int(last_sample)))
    return _as_last_samples(rates)


def _as_last_samples(rates: list[tuple[float, int]]) -> tuple[tuple[float, int], ...]:
    """Some devices give each rate's own number of samples."""
    counts = [count for _, count in rates]
    if counts == sorted(counts):
        return tuple(rates)
    return tuple(zip((rate_hz for rate_hz, _ in rates), accumulate(counts), strict=True))
