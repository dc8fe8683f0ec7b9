"""SEL compressed event reports (``.CEV``): rows of headings and values, samples, then settings."""

import csv
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from ingest.errors import InputError
from ingest.records import limits
from ingest.records.cev_resaved import OPENING, as_written
from ingest.records.cev_signal import is_filtered, to_instantaneous
from ingest.records.channels import split_circuits
from ingest.records.phases import DIFFERENTIAL
from ingest.records.relay_report import Settings, positive, relay_report, text_settings
from ingest.records.relay_settings import with_likely_unit
from ingest.records.units import base_unit
from ingest.text import decode
from locators.arrays import Floats
from locators.record import AnalogChannel, Notice, Record, StatusChannel

_CHECKED = re.compile(r'(.*,)"([0-9A-F]{4})"')
_PHASE_CHANNELS = ("IA", "IB", "IC", "VA", "VB", "VC", "VAB", "VBC", "VCA")


@dataclass(frozen=True)
class _Row:
    number: int
    cells: list[str]
    intact: bool


def detect(data: bytes) -> bool:
    """A report saved from a terminal begins with the command that fetched it."""
    text = decode(data[:20_000]).replace("\r", "\n")
    return bool(OPENING.search(text[:2000])) and "SAM/CYC_A" in text


def read(filename: str, data: bytes) -> list[Record]:
    limits.check_event_report(filename, len(data))
    report, _, settings_text = as_written(filename, decode(data)).partition('"SETTINGS"')
    summary, headings, rows = _sections(filename, _rows(filename, report))
    settings = text_settings(settings_text) | {k: v for k, v in summary.items() if v}
    per_cycle = int(positive(summary, "SAM/CYC_A") or 0)
    tracked_hz = positive(summary, "FREQ", "NFREQ")
    if not per_cycle or not tracked_hz or not 10 < tracked_hz < 100:
        raise InputError(filename, "the summary gives no SAM/CYC_A or no FREQ")
    width = headings.index("TRIG")
    limits.check_channels(filename, width + len(headings[-1].split()))
    rows, notices = _usable(
        filename, rows, width, per_cycle * (positive(summary, "NUM_OF_CYC") or 0)
    )
    columns = _samples(filename, rows, width)
    samples = {_bare(heading): values for heading, values in zip(headings, columns, strict=False)}
    times_s = _times_s(samples.get("FREQ"), tracked_hz, per_cycle, len(rows))
    marks = [row.cells[width] for row in rows]
    trigger_s = float(times_s[next((marks.index(m) for m in ">*" if m in marks), 0)])
    filtered = is_filtered([samples[n] for n in ("IA", "IB", "IC") if n in samples], per_cycle)
    summary_rms = {name: positive(summary, name) or 0.0 for name in _PHASE_CHANNELS}
    scale = to_instantaneous(samples, summary_rms, per_cycle)
    record = Record(
        station=settings.get("SID") or settings.get("TID", ""),
        device=settings.get("RID") or summary.get("FID", "").removeprefix("FID="),
        start=_trigger_time(filename, summary) - timedelta(seconds=trigger_s),
        start_step_s=10.0 ** -(3 + len(summary["MSEC"].partition(".")[2][:3])),
        times_s=times_s,
        analog=tuple(
            _channel(h, v, scale, settings) for h, v in zip(headings, columns, strict=False)
        ),
        status=_status(headings, rows, width),
        kind="filtered" if filtered else "waveform",
        filter_window_s=1 / tracked_hz if filtered else None,
        frequency_hz=positive(settings, "NFREQ", "FNOM") or (50.0 if tracked_hz < 55 else 60.0),
        trigger_s=trigger_s,
        relay=relay_report(settings),
        warnings=notices,
        filename=filename,
    )
    return [with_likely_unit(circuit) for circuit in split_circuits(record)]


def _rows(filename: str, text: str) -> list[_Row]:
    """Each row ends with the sum of its bytes."""
    rows = []
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        line = line.strip("\0\x02\x03\x1a")
        checked = _CHECKED.fullmatch(line.rstrip())
        if not line.strip():
            continue
        try:
            (cells,) = csv.reader([checked[1][:-1] if checked else line], skipinitialspace=True)
        except csv.Error as error:
            raise InputError(filename, "a field is too long", f"line {number}") from error
        intact = bool(checked and sum(checked[1].encode()) % 2**16 == int(checked[2], 16))
        rows.append(_Row(number, [cell.strip() for cell in cells], intact))
    return rows


def _sections(filename: str, rows: list[_Row]) -> tuple[dict[str, str], list[str], list[_Row]]:
    """Return the summary, the samples' headings and the samples."""
    summary: dict[str, str] = {}
    position = next((n for n, row in enumerate(rows) if row.cells[:1] == ["FID"]), 0)
    while position + 1 < len(rows):
        names = rows[position].cells
        if "TRIG" in names[1:]:
            return summary, names, rows[position + 1 :]
        for name, value in zip(names, rows[position + 1].cells, strict=False):
            summary.setdefault(_bare(name), value)
        position += 2
    place = f"line {rows[-1].number}" if rows else None
    raise InputError(filename, "the report ends before its samples", place)


def _bare(heading: str) -> str:
    return re.sub(r"\(.*\)|(?<=^V[ABC])KV$", "", heading.upper()).strip()


def _usable(
    filename: str, rows: list[_Row], width: int, declared: float
) -> tuple[list[_Row], tuple[Notice, ...]]:
    count = next((n for n in range(len(rows), 0, -1) if len(rows[n - 1].cells) > width), 0)
    rows, notices = rows[:count], []
    if len(rows) < 2:
        raise InputError(filename, "the report ends before its samples")
    limits.check_values(filename, len(rows), width)
    # A report that was saved again by another program has lost all its checksums.
    if sum(row.intact for row in rows) < len(rows) / 2:
        rows = [replace(row, intact=True) for row in rows]
    if damaged := [row.number for row in rows if not row.intact]:
        message = f"{len(damaged)} rows of {filename}, from line {damaged[0]}, fail their checksums"
        notices.append(Notice("bad_checksum", f"{message} and were left out; fetch it again."))
    if len(rows) < declared - 1:
        message = f"{filename} holds {len(rows):,} samples where its summary says {declared:,.0f}"
        notices.append(Notice("record_cut", f"{message}. Those were used; fetch it again."))
    padding = [""] * (width + 1)
    return [row if row.intact else replace(row, cells=padding) for row in rows], tuple(notices)


def _samples(filename: str, rows: list[_Row], width: int) -> Floats:
    values = np.full((len(rows), width), np.nan)
    for index, row in enumerate(rows):
        if len(row.cells) <= width:
            cause = f"expected {width} values and a trigger mark, found {len(row.cells)} fields"
            raise InputError(filename, cause, f"line {row.number}")
        try:
            values[index] = [float(c) if c.strip("$") else np.nan for c in row.cells[:width]]
        except ValueError as error:
            raise InputError(filename, "a sample is not a number", f"line {row.number}") from error
    return np.where(np.abs(values) < 1e30, values, np.nan).T.copy()


def _times_s(tracked_hz: Floats | None, summary_hz: float, per_cycle: int, count: int) -> Floats:
    """The relay samples a fixed number of times in each cycle of the frequency it tracks."""
    hertz = np.full(count, summary_hz)
    if tracked_hz is not None:
        hertz = np.where(np.abs(tracked_hz / summary_hz - 1) < 0.2, tracked_hz, summary_hz)
    return np.concatenate([[0.0], np.cumsum(1 / (per_cycle * hertz[1:]))])


def _trigger_time(filename: str, summary: Settings) -> datetime:
    try:
        year, month, day, hour, minute, second = (
            int(summary[name]) for name in ("YEAR", "MONTH", "DAY", "HOUR", "MIN", "SEC")
        )
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        time = datetime(max(1900, min(year, 2200)), month, day, hour, minute)  # noqa: DTZ001
        return time + timedelta(seconds=second % 61, milliseconds=float(summary["MSEC"]) % 1000)
    except (KeyError, ValueError, OverflowError) as error:
        raise InputError(filename, "the report's date and time cannot be read") from error


def _channel(heading: str, values: Floats, scale: float, settings: Settings) -> AnalogChannel:
    name = _bare(heading)
    stated = re.search(r"\((.*)\)|(kV)$", heading, re.I)
    usual = "Hz" if name == "FREQ" else {"I": "A", "V": "V"}.get(name.lstrip("3")[:1], "")
    usual = "pu" if DIFFERENTIAL.match(name.lower()) else usual
    unit, factor = base_unit((stated[1] or stated[2] or "") if stated else usual)
    if unit in ("V", "A") and not name.startswith("VDC"):
        factor *= scale
        if settings.get("PRIM_VAL", "").upper() == "NO":
            kind = "PTR" if unit == "V" else "CTR"
            factor *= positive(settings, f"{kind}_{name}", kind) or 1.0
    return AnalogChannel(heading, unit, values * factor)


def _status(headings: list[str], rows: list[_Row], width: int) -> tuple[StatusChannel, ...]:
    """Bits come as hexadecimal, the first name highest, and not on every row."""
    names = " ".join(headings[width + 1 :]).split()
    size = -(-len(names) // 8)
    words, last = [], bytes(size)
    for row in rows:
        text = "".join(row.cells[width + 1 : width + 2])
        if re.fullmatch(r"[0-9A-Fa-f]+", text):
            last = bytes.fromhex(text[: 2 * size].ljust(2 * size, "0"))
        words.append(last)
    packed = np.frombuffer(b"".join(words), np.uint8).reshape(len(rows), size)
    bits = np.unpackbits(packed.T, axis=0).view(bool)
    return tuple(StatusChannel(name, bits[n]) for n, name in enumerate(names) if name != "*")
