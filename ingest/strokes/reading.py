"""A list of strokes, from a file or from a program."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ingest.errors import InputError
from ingest.strokes import times, units
from ingest.strokes.layouts import Layout, find_layout, words
from ingest.strokes.rows import HEAD_BYTES, HEAD_ROWS, Row, is_workbook, read_pages
from ingest.strokes.values import RowReader
from locators.arrays import Floats
from locators.lightning.strokes import SECOND_NS, Integers, Period, Strokes
from locators.record import Notice

#: Damaged rows beyond these are only counted.
MOST_NAMED = 20
#: A list whose first rows are all damaged is refused without reading on.
MOST_DAMAGED_AT_FIRST = 1000
#: With more damage than this, the lack of a stroke shows nothing, so the list covers no period.
MOST_DAMAGED_SHARE = 0.1
LONGEST_SILENCE_NS = 3600 * SECOND_NS
#: The keys of a stroke that a program sends, by role.
ITEM_KEYS = {
    "time": "time",
    "latitude": "latitude",
    "longitude": "longitude",
    "current": "current_ka",
    "semi_major": "semi_major_km",
    "semi_minor": "semi_minor_km",
    "angle": "angle_deg",
    "cloud": "cloud",
}
_KNOWN = "UALF, UALF 2, or a table with headings for time, latitude and longitude"


@dataclass(frozen=True)
class StrokeList:
    """``strokes`` holds those to ground, once each, and a warning for the damaged rows."""

    strokes: Strokes
    rows: int
    cloud_pulses: int
    damaged_rows: int
    #: The least and greatest latitude, then longitude, with cloud pulses. None if it is empty.
    bounds: tuple[float, float, float, float] | None
    #: When its rows fall, whether or not they are sound enough to cover that time.
    periods: tuple[Period, ...]

    @property
    def repeats(self) -> int:
        return self.rows - self.cloud_pulses - self.damaged_rows - len(self.strokes)


@dataclass
class _Tally:
    """What has been read so far."""

    filename: str
    parts: list[Strokes] = field(default_factory=list)
    clouds: list[Strokes] = field(default_factory=list)
    named: list[InputError] = field(default_factory=list)
    damaged: int = 0

    def leave_out(self, cause: str, place: str) -> None:
        self.damaged += 1
        if len(self.named) < MOST_NAMED:
            self.named.append(InputError(self.filename, cause, place))


def is_stroke_list(filename: str, data: bytes) -> bool:
    """Tell a list of strokes by its content. Of a text, its first 64 kB are enough."""
    try:
        return any(_tables(filename, data if is_workbook(data) else data[:HEAD_BYTES]))
    except InputError:
        return False


def read_strokes(filename: str, data: bytes) -> StrokeList:
    """Read a file. Raises ``InputError`` if it is no list of strokes, or no row can be used."""
    tally = _Tally(filename)
    for row_word, layout, rows in _tables(filename, data):
        _read_table(tally, row_word, layout, rows)
    if not tally.parts:
        raise InputError(filename, f"the file is not a list of strokes ({_KNOWN})")
    found = _summed(tally)
    if found.rows and found.rows == found.damaged_rows:
        first = tally.named[0]
        raise InputError(filename, f"{first.cause}, and no other row can be used", first.place)
    return found


def read_items(name: str, items: Sequence[Any]) -> StrokeList:
    """Read JSON objects with the keys of ``ITEM_KEYS``. They are numbered from 1."""
    tally, keys = _Tally(name), list(ITEM_KEYS.values())
    rows = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, Mapping):
            tally.leave_out("a stroke must be an object", f"stroke {number}")
        elif missing := [key for key in keys[:3] if item.get(key) is None]:
            tally.leave_out(f"{missing[0]} is missing", f"stroke {number}")
        else:
            rows.append((number, ["" if item.get(k) is None else str(item[k]) for k in keys]))
    columns = {role: column for column, role in enumerate(ITEM_KEYS)}
    headings = {role: words(key) for role, key in ITEM_KEYS.items()}
    _read_table(tally, "stroke", Layout(columns, len(keys), 0, headings), rows)
    return _summed(tally)


def _tables(filename: str, data: bytes) -> Iterator[tuple[str, Layout, Iterator[Row]]]:
    for splits in read_pages(filename, data):
        for page in splits:
            head = list(islice(page.rows, HEAD_ROWS))
            if layout := find_layout(head):
                below = [row for row in head if row[0] > layout.after_row]
                yield page.row_word, layout, chain(below, page.rows)
                break


def _read_table(tally: _Tally, row_word: str, layout: Layout, rows: Iterable[Row]) -> None:
    # Printed reports repeat the headings on every page.
    rows = (row for row in rows if row[1] != layout.header and not row[1][0].startswith("#"))
    head = list(islice(rows, HEAD_ROWS))
    reader = RowReader(layout, [cells for _, cells in head])
    rows = _with_date_order(tally.filename, reader, head, rows)
    time_ns, numbers = array("q"), array("d")
    for count, (number, cells) in enumerate(rows):
        try:
            time, values = _read_row(reader, cells)
        except ValueError as error:
            tally.leave_out(str(error), f"{row_word} {number}")
            if not time_ns and count >= MOST_DAMAGED_AT_FIRST:
                cause = f"{tally.named[0].cause}, and the next {count:,} rows are no better"
                raise InputError(tally.filename, cause, tally.named[0].place) from None
        else:
            time_ns.append(time)
            numbers.extend(values)
    *columns, cloud = np.frombuffer(numbers).reshape(-1, 7).T
    strokes = _in_our_units(np.array(time_ns, dtype=np.int64), columns, layout.headings)
    tally.parts.append(strokes.take(cloud == 0))
    tally.clouds.append(strokes.take(cloud == 1))


def _with_date_order(
    filename: str, reader: RowReader, head: list[Row], rest: Iterator[Row]
) -> Iterator[Row]:
    """Settle whether days or months come first, reading ahead only if the first rows leave it."""
    column = reader.columns.get("date", reader.columns.get("time"))
    if column is None:
        return chain(head, rest)
    for last_try in (False, True):
        head += rest if last_try else ()
        dates = (cells[column] for _, cells in head if len(cells) > column)
        try:
            reader.day_first = times.is_day_first(dates, reader.date_heading)
            break
        except ValueError as error:
            if last_try:
                raise InputError(filename, str(error)) from None
    return chain(head, rest)


def _read_row(reader: RowReader, cells: list[str]) -> tuple[int, tuple[float, ...]]:
    width = reader.layout.width
    if len(cells) < width or any(cells[width:]):
        raise ValueError(f"the row has {len(cells)} fields, not {width}")
    return reader.time_ns(cells), (
        reader.degrees(cells, "latitude"),
        reader.degrees(cells, "longitude"),
        reader.current(cells),
        reader.number(cells, "semi_major"),
        reader.number(cells, "semi_minor"),
        reader.number(cells, "angle"),
        reader.is_cloud(cells),
    )


def _in_our_units(time_ns: Integers, columns: list[Floats], headings: Mapping[str, str]) -> Strokes:
    latitude, longitude, current, major, minor, angle = columns
    return Strokes(
        time_ns,
        latitude,
        longitude,
        units.in_ka(current, headings.get("current", "")),
        units.in_km(major, headings.get("semi_major", ""), major),
        units.in_km(minor, headings.get("semi_minor", ""), major),
        angle,
        np.full(len(time_ns), units.time_step_s(time_ns)),
    )


def _summed(tally: _Tally) -> StrokeList:
    warnings = [Notice("stroke_row_damaged", f"{error}. It was left out.") for error in tally.named]
    if unnamed := tally.damaged - len(tally.named):
        message = f"{tally.filename}: {unnamed:,} more damaged rows were left out."
        warnings.append(Notice("stroke_row_damaged", message))
    time_ns, latitude, longitude = (
        np.concatenate([getattr(part, name) for part in (*tally.parts, *tally.clouds)])
        for name in ("time_ns", "latitude", "longitude")
    )
    bounds, periods = None, _periods(time_ns) if len(time_ns) else ()
    if periods:
        bounds = (latitude.min(), latitude.max(), longitude.min(), longitude.max())
    sound = tally.damaged <= max(2, MOST_DAMAGED_SHARE * len(time_ns))
    strokes = replace(
        Strokes.joined(tally.parts), covered=periods if sound else (), warnings=tuple(warnings)
    )
    rows, cloud_pulses = len(time_ns) + tally.damaged, sum(map(len, tally.clouds))
    return StrokeList(strokes, rows, cloud_pulses, tally.damaged, bounds, periods)


def _periods(time_ns: Integers) -> tuple[Period, ...]:
    """A list may be several storms' exports joined, so a long silence in it covers nothing."""
    ordered = np.sort(time_ns)
    gaps = np.flatnonzero(np.diff(ordered) > LONGEST_SILENCE_NS)
    firsts, lasts = ordered[np.r_[0, gaps + 1]], ordered[np.r_[gaps, -1]]
    return tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
