"""A record's date from its heading alone, for deciding what to read first."""

import re
from datetime import datetime

from ingest.errors import InputError
from ingest.records.comtrade import cff
from ingest.records.comtrade.config import parse_config
from ingest.records.sets import suffix_of

HEADING_BYTES = 2**18
_EVENT_REPORT = re.compile(rb'"MONTH","DAY","YEAR"[^\r\n]*[\r\n]+ *(\d+), *(\d+), *(\d{4}),')


def stated_start(filename: str, data: bytes) -> datetime | None:
    """Return the time that a COMTRADE file gives, or the end of an SEL report's day; else None."""
    head = data[:HEADING_BYTES]
    try:
        if cff.detect(head):
            return parse_config(filename, cff.split(filename, head)[".cfg"].data).start
        if suffix_of(filename) == ".cfg":
            return parse_config(filename, head).start
        if found := _EVENT_REPORT.search(head[:4000]):
            month, day, year = map(int, found.groups())
            return datetime(year, month, day, 23, 59)  # noqa: DTZ001
    except (InputError, ValueError):
        pass  # The reader will name the damage.
    return None
