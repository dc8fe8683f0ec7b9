"""One row's cells as a stroke. Whatever is wrong with it is raised as a ValueError."""

import math
import re
from collections.abc import Sequence

from ingest.assets.sheets import ExactNumber
from ingest.assets.table import BLANKS, spelled
from ingest.assets.towers.coordinates import parse_degrees
from ingest.strokes import times
from ingest.strokes.layouts import TIME_PARTS, Layout, whole, words
from locators.lightning.strokes import SECOND_NS

_FRACTIONS_NS = {"nanosecond": 1, "microsecond": 10**3, "millisecond": 10**6}
_YES, _NO = {"true", "t", "yes", "y"}, {"false", "f", "no", "n"}
_GROUND = re.compile(r"g|cg|cg stroke|(cloud (to )?)?ground( stroke)?|ns|nuage sol")
_CLOUD = re.compile(r"c|ic|cc|(in|intra|inter)? ?cloud( to cloud| pulse)?|in|intra nuage")
#: Each coordinate's bound, its own letters, the column of its letter, and its negative side.
_AXES = {
    "latitude": (90, "NS", "north_south", re.compile(r"\b(s|south)$")),
    "longitude": (180, "EW", "east_west", re.compile(r"\b(w|west)$")),
}


class RowReader:
    """Reads rows in one layout, with the habits of spelling that its first rows show."""

    def __init__(self, layout: Layout, sample: Sequence[Sequence[str]]) -> None:
        self.layout, self.columns = layout, layout.columns
        full = [row for row in sample if len(row) > max(self.columns.values())]
        commas = sum("," in row[self.columns["latitude"]] for row in full)
        self.thousands_mark = "." if 2 * commas > len(full) else ","
        self.negative = {
            axis: bool(side.search(layout.headings.get(axis, "")))
            for axis, (*_, side) in _AXES.items()
        }
        self.parts = [self.columns[part] for part in TIME_PARTS if part in self.columns]
        self.fractions = [(r, ns) for r, ns in _FRACTIONS_NS.items() if r in self.columns]
        timing = [self.columns[r] for r in ("time", "date", "hour") if r in self.columns]
        heading = " ".join(layout.header[column] for column in timing) if layout.header else ""
        self.offset_s = times.stated_offset_s(heading, layout.titles)
        self.date_heading, self.day_first = words(heading), False

    def time_ns(self, cells: Sequence[str]) -> int:
        offset_s = self.offset_s
        if "zone" in self.columns:
            offset_s = times.zone_offset_s(cells[self.columns["zone"]])
        time_ns = self._whole_time_ns(cells, offset_s)
        if time_ns % SECOND_NS == 0:
            for role, step_ns in self.fractions:
                time_ns += self._fraction(cells[self.columns[role]], role, step_ns)
        return time_ns

    def _whole_time_ns(self, cells: Sequence[str], offset_s: int | None) -> int:
        if len(self.parts) == len(TIME_PARTS) and offset_s is not None:
            try:
                numbers = [int(cells[column]) for column in self.parts]
            except ValueError:
                pass  # Seconds with decimals, or damage: the slower way tells which.
            else:
                return times.from_parts(*numbers) - offset_s * SECOND_NS
        return times.from_text(self._stamp(cells), day_first=self.day_first, offset_s=offset_s)

    def _stamp(self, cells: Sequence[str]) -> str:
        def cell(role: str) -> str:
            text = cells[self.columns[role]] if role in self.columns else ""
            return whole(text) if role in TIME_PARTS[:-1] else text

        time = cell("time")
        if "second" in self.columns and "hour" in self.columns:
            second = re.sub(r"^(?=\d\b)", "0", cell("second"))
            time = f"{cell('hour')}:{cell('minute').zfill(2)}:{second}"
        if not re.match(r"\d\d?:", time):
            return time
        day = cell("date") or f"{cell('year')}-{cell('month')}-{cell('day')}"
        return f"{re.sub(r'[T ]00:00(:00)?$', '', day)} {time}"

    def _fraction(self, cell: str, role: str, step_ns: int) -> int:
        if not cell.isdecimal():
            cell = whole(cell)
        if not cell.isdecimal() or len(cell) > 9 or int(cell) * step_ns >= SECOND_NS:
            raise ValueError(f"{cell[:40]!r} is not a count of {role}s within a second")
        return int(cell) * step_ns

    def degrees(self, cells: Sequence[str], axis: str) -> float:
        bound, letters, letter_role, _ = _AXES[axis]
        cell = cells[self.columns[axis]]
        try:
            degrees = float(cell)
        except ValueError:
            degrees, letter = parse_degrees(cell) or (math.nan, "")
            degrees = degrees if letter in letters else math.nan
        if letter_role in self.columns:
            negative = cells[self.columns[letter_role]].upper() in ("S", "W", "O")
        else:
            negative = self.negative[axis]
        if axis == "longitude" and 180 < degrees <= 360:
            degrees -= 360
        if not abs(degrees) <= bound:
            raise ValueError(f"{cell[:40]!r} is not a {axis}")
        return -abs(degrees) if negative else degrees

    def number(self, cells: Sequence[str], role: str) -> float:
        """Return NaN for a blank, or where the list has no such column."""
        if role not in self.columns:
            return math.nan
        cell = cells[self.columns[role]]
        try:
            plain = self.thousands_mark == "," or isinstance(cell, ExactNumber)
            number = float(cell) if plain else self._spelled(cell)
        except ValueError:
            number = self._spelled(cell)
        if not abs(number) < 1e7 and cell.lower() not in BLANKS:
            raise ValueError(f"the {role.replace('_', '-')} must be a number, found {cell[:40]!r}")
        return number

    def _spelled(self, cell: str) -> float:
        text = spelled(re.sub(r"[\s°]|(?<=[\d ])k[Am]$", "", cell[:40]))
        text = re.sub(rf"(?<!\b0)[{self.thousands_mark}](?=\d{{3}}\b)", "", text)
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return math.nan

    def current(self, cells: Sequence[str]) -> float:
        current = self.number(cells, "current")
        if "polarity" in self.columns and cells[self.columns["polarity"]][:1] in tuple("-−nN"):
            return -abs(current)
        return current

    def is_cloud(self, cells: Sequence[str]) -> bool:
        role = next((r for r in ("cloud", "ground", "kind") if r in self.columns), None)
        if role is None or not (cell := cells[self.columns[role]].lower()):
            return False
        if (flag := cell if len(cell) == 1 else whole(cell)) in ("0", "1"):
            return (flag == "1") != (role == "ground")
        if role != "kind" and cell in _YES | _NO:
            return (cell in _YES) == (role == "cloud")
        if (cloud := _CLOUD.fullmatch(words(cell))) or _GROUND.fullmatch(words(cell)):
            return bool(cloud)
        raise ValueError(f"{cell[:40]!r} says neither cloud (IC) nor ground (CG)")
