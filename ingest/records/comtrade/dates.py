"""COMTRADE's dates: day first since 1999, month first in 1991, and often neither."""

import re
from datetime import datetime, timedelta, timezone

from locators.record import Notice

#: The start of a record whose date cannot be read.
UNKNOWN_START = datetime(1970, 1, 1)  # noqa: DTZ001
_STAMP = re.compile(
    r"(\d{1,4})\s*[/.-]\s*(\d{1,2})\s*[/.-]\s*(\d{1,4})[\s,T]+"
    r"(\d{1,2})\s*:\s*(\d{1,2})\s*:\s*(\d{1,2})(?!\d)(?:[.,:](\d{1,12}))?"
)
#: Seconds and their fraction written as one number, with or without decimals of its own.
_RUN_TOGETHER = re.compile(r"(\d:\d\d?:)(\d{3,11})(\.\d*)?$")
_LONGEST_PRE_TRIGGER_S = 3600


def parse_times(
    filename: str, start_text: str, trigger_text: str, *, month_first: bool
) -> tuple[datetime, float | None, tuple[Notice, ...]]:
    """Return the first sample's time, and the seconds from it to the trigger."""
    start, trigger = (_parse(text, month_first) for text in (start_text, trigger_text))
    if start is None:
        message = (
            f"{filename} gives its start as {start_text[:40]!r}, which is not a date. "
            "Check the recorder's clock."
        )
        return UNKNOWN_START, None, (Notice("bad_date", message),)
    trigger_s = (trigger - start).total_seconds() if trigger else -1.0
    return start, trigger_s if 0 <= trigger_s <= _LONGEST_PRE_TRIGGER_S else None, ()


def parse_nanoseconds(text: str) -> int:
    """Return the part of a time that a ``datetime`` cannot hold: 0 to 999 ns."""
    match = _STAMP.match(_with_point(text))
    return int((match[7] or "")[6:9].ljust(3, "0")) if match else 0


def parse_zone(text: str) -> timezone | None:
    """Read an offset from UTC such as ``-5h30``, ``+9`` or ``0``."""
    match = re.fullmatch(r"([+-]?)(\d{1,2})(?:[h:]([0-5]?\d)?)?t?", text, re.I)
    if not match or int(match[2]) > 14:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(-offset if match[1] == "-" else offset)


def _with_point(text: str) -> str:
    """``53925178.000`` counts microseconds; ``53925`` has lost its point."""
    if not (match := _RUN_TOGETHER.search(text)):
        return text
    digits = match[2].zfill(8) if match[3] or len(match[2]) > 5 else match[2]
    return f"{text[: match.end(1)]}{digits[:2]}.{digits[2:]}" if len(digits) >= 5 else text


def _parse(text: str, month_first: bool) -> datetime | None:
    if not (match := _STAMP.match(_with_point(text))):
        return None
    day, month, year, hour, minute, second = map(int, match.groups()[:6])
    if len(match[1]) == 4:
        year, day = day, year
    elif month > 12 or (month_first and day <= 12):
        day, month = month, day
    if year < 100:
        year += 2000 if year < 70 else 1900
    if second > 60 or not 1900 <= year <= 2200:
        return None
    try:
        whole_minute = datetime(year, month, day, hour, minute)  # noqa: DTZ001
    except ValueError:
        return None
    microseconds = int((match[7] or "")[:6].ljust(6, "0"))
    return whole_minute + timedelta(seconds=second, microseconds=microseconds)
