"""The time of each row of a PMU export, in any of the ways that historians write it."""

import re
from dataclasses import dataclass
from datetime import UTC, date, timedelta, timezone
from decimal import Decimal, InvalidOperation

import numpy as np
from numpy.typing import NDArray

from ingest.assets.table import Table
from ingest.errors import InputError
from ingest.records.pmu_csv.fractions import read_fractions
from locators.arrays import Flags
from locators.record import Notice

Nanoseconds = NDArray[np.int64]

_SECOND = 10**9
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}[-/. ](?:\d{1,2}|[a-z]{3})[-/. ]\d{1,4}|\d{8})[t_ ,]+)?"
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d):(?P<second>\d\d)"
    # Some write the seconds and their fraction as one number.
    r"(?:(?:[.,:]|(?=\d{3}))(?P<fraction>\d{1,12})(?:\.0+)?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
)
_HEADINGS = {
    "fraction": r"frac ?sec\w*|fraction\w*( of second)?|m(illi)? ?sec\w*"
    r"|(micro|nano) ?sec\w*|[mun]s",
    "date": r"(utc |local )?(date|data|datum|fecha|day)( utc)?",
    "time": r".*(time|stamp|epoch|ticks?)\b.*|(time|stamp).*"
    r"|soc|ts?|utc|hora|zeit|tempo|sec(ond)?s?",
}
#: Each way to count: its range for present dates, nanoseconds a count, and its count at 1970.
_COUNTS = (
    (2e4, 8e4, 86400 * _SECOND, 25569),  # Excel's days
    (1e8, 5e9, _SECOND, 0),
    (1e11, 5e12, 10**6, 0),
    (1e14, 5e15, 10**3, 0),
    (6.22e17, 6.7e17, 100, 621355968 * 10**9),  # .NET ticks
    (6.7e17, 5e18, 1, 0),
    (-1e4, 2e4, _SECOND, 0),  # seconds from the start of the export
)


@dataclass(frozen=True)
class Stamps:
    #: Since 1970: in UTC if ``zone`` is known, else on the file's own clock.
    nanoseconds: Nanoseconds
    zone: timezone | None
    columns: tuple[int, ...]
    warnings: tuple[Notice, ...]
    #: The rows whose own time quality says that the clock was poor.
    poor: Flags


def time_role(heading: str) -> str | None:
    text = " ".join(re.findall(r"[a-z]+", re.sub(r"[(\[].*", "", heading[:100].lower())))
    if re.search(r"quality|zone|base|error|lock", text):
        return None
    return next((role for role, names in _HEADINGS.items() if re.fullmatch(names, text)), None)


def read_stamps(table: Table) -> Stamps:
    roles = {index: role for index, text in enumerate(table.header) if (role := time_role(text))}
    columns = {role: index for index, role in reversed(roles.items())}
    main = _main_column(table, roles)
    cells = [row[main].lower() for row in table.rows]
    if ":" not in cells[0]:
        nanoseconds, zone = _counted(table, main, cells)
    else:
        if (day := columns.get("date", main)) != main and re.match(r"\d+:", cells[0]):
            cells = [f"{_day(row[day])} {c}" for row, c in zip(table.rows, cells, strict=True)]
        nanoseconds, zone = _written(table, main, cells)
    poor = np.zeros(len(cells), bool)
    if "fraction" in columns and not (nanoseconds % _SECOND).any():
        fractions_s, poor = read_fractions(table, columns["fraction"], nanoseconds // _SECOND)
        nanoseconds = nanoseconds + np.round(fractions_s * _SECOND).astype(np.int64)
    zone = zone or (UTC if "utc" in table.header[main].lower() else None)
    taken = (main, *columns.values())
    return Stamps(nanoseconds, zone, taken, _doubts(table.filename, cells), poor)


def _main_column(table: Table, roles: dict[int, str]) -> int:
    headed = [index for role in ("time", "date") for index in roles if roles[index] == role]
    candidates = headed + [0] * (not table.header[0])
    if not candidates:
        raise InputError(table.filename, "no column is headed as a time, such as Timestamp")
    for column in candidates:
        if "fraction" in roles.values() or not _counts_rows(table, column):
            return column
    cause = "the table has no times: this column only numbers the rows; export each frame's time"
    raise table.error(cause, 0, candidates[0])


def _counts_rows(table: Table, column: int) -> bool:
    """Small whole numbers are not seconds or days, since PMUs report many times a second."""
    cells = (row[column] for row in table.rows)
    in_ms = re.search(r"\bms\b", table.header[column].lower())
    return not in_ms and all(re.fullmatch(r"\d{1,7}(?:[.,]0*)?", cell) for cell in cells)


def _doubts(filename: str, cells: list[str]) -> tuple[Notice, ...]:
    """Warn if every date could as well be day first."""
    found = [re.match(r"(\d\d?)[-/ ](\d\d?)[-/ ]\d+", cell) for cell in (cells[0], cells[-1])]
    if not found[0] or not found[1]:
        return ()
    month, day, *last = (int(part) for match in found if match for part in match.groups())
    if month == day or max(month, day, *last) > 12:
        return ()
    message = (
        f"{filename}: the date {found[0][0]} was read month first, as {_MONTHS[month - 1].title()} "
        f"{day}. If it is day first, export it as year-month-day, or merge the events by hand."
    )
    return (Notice("date_guessed", message),)


def _day(cell: str) -> str:
    return re.sub(r"[t ]00:00(:00)?$", "", cell.lower())


def _counted(table: Table, column: int, cells: list[str]) -> tuple[Nanoseconds, timezone | None]:
    """Decimals, because a float cannot hold a date to the nanosecond."""
    counts = []
    for row, cell in enumerate(cells):
        try:
            counts.append(Decimal(cell.replace(",", ".")))
        except InvalidOperation:
            counts.append(Decimal("nan"))
        if not counts[-1].is_finite():
            raise table.error(f"{cell[:40]!r} is not a time stamp", row, column)
    in_ms = re.search(r"\bms\b", table.header[column].lower()) and abs(counts[0]) < 1e8
    for low, high, step, origin in [(-1e8, 1e9, 10**6, 0)] if in_ms else _COUNTS:
        if low <= counts[0] < high:
            if odd := [row for row, count in enumerate(counts) if not low <= count < high]:
                raise table.error(f"{cells[odd[0]][:40]} is unlike the first stamp", odd[0], column)
            nanoseconds = np.array([int((count - origin) * step) for count in counts], np.int64)
            return nanoseconds, UTC if low >= 1e8 else None
    raise table.error(f"{cells[0][:40]} is not a time stamp", 0, column)


def _written(table: Table, column: int, cells: list[str]) -> tuple[Nanoseconds, timezone | None]:
    matches = []
    for row, cell in enumerate(cells):
        match = _STAMP.fullmatch(cell)
        if not match or int(match["hour"]) > 23 or max(match["minute"], match["second"]) > "60":
            raise table.error(f"{cell[:40]!r} is not a date and time", row, column)
        matches.append(match)
    dates = {match["date"] for match in matches}
    day_first = any(re.match(r"(1[3-9]|[23]\d)\D|\d\d?\.", text or "") for text in dates)
    days = {text: _days_since_1970(text, day_first) for text in dates}
    nanoseconds = []
    for row, match in enumerate(matches):
        if (day := days[match["date"]]) is None:
            raise table.error(f"{match['date']} is not a date", row, column)
        nanoseconds.append(day * 86400 * _SECOND + _time_of_day(match))
    zone = matches[0]["zone"]
    return np.array(nanoseconds), timezone(timedelta(seconds=_offset_s(zone))) if zone else None


def _days_since_1970(text: str | None, day_first: bool) -> int | None:
    if text is None:
        return 0
    first, middle, last = re.split(r"[-/. ]", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    try:
        month = _MONTHS.index(middle) + 1 if middle.isalpha() else int(middle)
        if len(first) == 4:
            found = date(int(first), month, int(last))
        else:
            year = int(last) + (2000 if len(last) <= 2 else 0)
            by_day = day_first or middle.isalpha()
            found = date(year, month, int(first)) if by_day else date(year, int(first), month)
    except ValueError:
        return None
    return (found - date(1970, 1, 1)).days if 1900 <= found.year <= 2200 else None


def _time_of_day(match: re.Match[str]) -> int:
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    seconds = hour * 3600 + int(match["minute"]) * 60 + int(match["second"])
    fraction = int((match["fraction"] or "")[:9].ljust(9, "0"))
    return (seconds - _offset_s(match["zone"])) * _SECOND + fraction


def _offset_s(zone: str | None) -> int:
    if not zone or zone.isalpha():
        return 0
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(f"{zone[0]}1") * min(int(digits[:2]) * 3600 + int(digits[2:]) * 60, 14 * 3600)
