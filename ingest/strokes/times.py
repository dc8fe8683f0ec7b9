"""A stroke's time, to the nanosecond, in the ways that exports write it."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache

from locators.lightning.strokes import SECOND_NS

FIRST_YEAR, LAST_YEAR = 1980, 2200
_DAY_NS = 86400 * SECOND_NS
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE = r"(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
_STAMP = re.compile(
    r"(?P<date>\d{8}|\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4})[t_ ,]+"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d{1,12}))?)?"
    rf" ?(?P<half>[ap]m)? ?{_ZONE}"
)
_PACKED = re.compile(r"((?:19|2[01])\d{6})[t_ ]?(\d\d)(\d\d)(\d\d)([.,]\d+)?z?")
_TWO_WAYS = re.compile(r"(\d\d?)[-/ ](\d\d?)[-/ ]\d")
#: Each way to count: its range for present dates, nanoseconds a count, and its count at 1970.
_COUNTS = (
    (3e4, 8e4, _DAY_NS, 25569),  # Excel's days
    (4e8, 5e9, SECOND_NS, 0),
    (4e11, 5e12, 10**6, 0),
    (4e14, 5e15, 10**3, 0),
    (4e17, 5e18, 1, 0),
)
_STATED_OFFSET = re.compile(r"\b(?:utc|gmt) ?([+-]\d\d?(?::?\d\d)?)\b")
_LOCAL = re.compile(
    r"\b(local|lokal\w*|locale|ortszeit|[ecmp][sd]t|[cew]es?t|mes?z|[bijk]st|a[ecw][sd]t|brt"
    r"|eastern|central|mountain|pacific)\b"
)


def from_parts(year: int, month: int, day: int, hour: int, minute: int, second: int) -> int:
    """Return nanoseconds since 1970. Raises ValueError for a time that does not exist."""
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 60):
        raise ValueError(f"{hour}:{minute:02d}:{second:02d} is not a time of day")
    return _midnight_ns(year, month, day) + (hour * 3600 + minute * 60 + second) * SECOND_NS


def from_text(cell: str, *, day_first: bool, offset_s: int | None) -> int:
    """Read a written time or a count. ``offset_s`` serves where the cell states no zone."""
    text = cell.lower()
    if packed := _PACKED.fullmatch(text):
        text = "{} {}:{}:{}{}".format(*packed.groups(""))
    if not (match := _STAMP.fullmatch(text)):
        return _from_count(cell)
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    day = _date(match["date"], day_first)
    local_ns = from_parts(*day, hour, int(match["minute"]), int(match["second"] or 0))
    if match["sign"] or text.endswith(("z", "utc", "gmt")):
        offset_s = _offset_s(match)
    if offset_s is None:
        raise ValueError("the time is local, and its offset from UTC is not given; export in UTC")
    return local_ns + fraction_ns(match["fraction"] or "") - offset_s * SECOND_NS


def fraction_ns(digits: str) -> int:
    return int(digits[:9].ljust(9, "0"))


def stated_offset_s(heading: str, titles: Iterable[str]) -> int | None:
    """Return how far the times are ahead of UTC, or None if they are local and it is not said."""
    about_time = (title for title in titles if re.search(r"time|zone|zeit", title.lower()))
    for text in (heading, *about_time):
        text = text.lower().replace("_", " ").replace("−", "-")
        if stated := _STATED_OFFSET.search(text):
            return zone_offset_s(stated[1])
        if re.search(r"utc|gmt", text):
            return 0
        if _LOCAL.search(text):
            return None
    return 0


def zone_offset_s(zone: str) -> int:
    if not (match := re.fullmatch(_ZONE, zone.lower())):
        raise ValueError(f"the zone {zone[:40]!r} is not an offset from UTC; export in UTC")
    return _offset_s(match)


def is_day_first(cells: Iterable[str], heading: str) -> bool:
    """Tell 01/02 from the heading or the other dates. Raises ValueError if nothing tells."""
    if order := re.search(r"\b(dd mm|mm dd) yy", heading):
        return order[1] == "dd mm"
    pairs = [(int(m[1]), int(m[2])) for cell in cells if (m := _TWO_WAYS.match(cell))]
    day_first, month_first = (sum(pair[n] > 12 for pair in pairs) for n in (0, 1))
    doubtful = [pair for pair in pairs if pair[0] != pair[1]]
    # One damaged date must not decide for all the others.
    if doubtful and abs(day_first - month_first) < min(2, len(doubtful)):
        written = "{:02d}/{:02d}".format(*doubtful[0])
        raise ValueError(f"{written} may be day first or month first; write year-month-day")
    return day_first > month_first


def _offset_s(match: re.Match[str]) -> int:
    hours, minutes = int(match["hours"] or 0), int(match["minutes"] or 0)
    if hours > 14 or minutes > 59:
        raise ValueError("the offset from UTC is out of range")
    return (-1 if match["sign"] == "-" else 1) * (hours * 3600 + minutes * 60)


def _from_count(cell: str) -> int:
    # Decimals, because a float cannot hold a date to the nanosecond.
    if re.fullmatch(r"[0-9]{5,19}([.,][0-9]{1,20})?", cell):
        count = Decimal(cell.replace(",", "."))
        for low, high, step_ns, origin in _COUNTS:
            if low <= count < high:
                time_ns = int((count - origin) * step_ns)
                # A spreadsheet keeps milliseconds, and its last digits are noise.
                return round(time_ns, -6) if origin else time_ns
    raise ValueError(f"{cell[:40]!r} is not a date and time")


@lru_cache(maxsize=1024)
def _date(text: str, day_first: bool) -> tuple[int, int, int]:
    parts = re.split(r"[-/., ]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    try:
        first, middle, last = (_MONTHS.index(p[:3]) + 1 if p.isalpha() else int(p) for p in parts)
    except ValueError:
        raise ValueError(f"{text!r} is not a date") from None
    if parts[0].isdecimal() and len(parts[0]) == 4:
        return first, middle, last
    year = last + 2000 if len(parts[2]) == 2 else last
    by_day = not parts[0].isalpha() and (day_first or parts[1].isalpha() or "." in text)
    return (year, middle, first) if by_day else (year, first, middle)


@lru_cache(maxsize=1024)
def _midnight_ns(year: int, month: int, day: int) -> int:
    try:
        if FIRST_YEAR <= year <= LAST_YEAR:
            return (date(year, month, day) - date(1970, 1, 1)).days * _DAY_NS
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{year}-{month:02d}-{day:02d} is not a date from {FIRST_YEAR} to {LAST_YEAR}")
