"""The one table reader: CSV or Excel, as people save them, to headings, cells and numbers."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ingest.assets.sheets import ExactNumber, Sheet, read_sheets
from ingest.assets.spreadsheet import unescape
from ingest.errors import InputError
from locators.arrays import Floats

HEADER_SEARCH_ROWS, HEADER_SEARCH_COLUMNS = 100, 200
BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "n/d"}
SPELLING = str.maketrans({"−": "-", "–": "-"} | dict.fromkeys(" \u00a0\u202f\u2009'’"))
#: Either a decimal or a whole number of thousands.
DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
#: By decimal mark. A number with an exponent has no thousands, so 4.025E+01 reads one way.
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?)"
    )
    for mark, group in (".,", ",.")
}

Recognise = Callable[[str], object]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows under their headings. Every row is as wide as ``header``; indices start at 0."""

    filename: str
    header: tuple[str, ...]
    rows: list[list[str]]
    #: The number that a spreadsheet shows for each row.
    row_numbers: list[int]
    #: The rows above the headings.
    titles: list[list[str]] = field(default_factory=list)
    sheet: str = ""
    delimiter: str = ""
    row_word: str = "row"
    _column_marks: dict[int, set[str]] = field(default_factory=dict, repr=False)

    def column_name(self, column: int) -> str:
        return " ".join(self.header[column].split())[:60] or str(column + 1)

    def place(self, row: int, column: int | None = None) -> str:
        parts = [f"sheet {self.sheet}"] if self.sheet else []
        parts.append(f"{self.row_word} {self.row_numbers[row]}")
        return ", ".join(
            parts if column is None else [*parts, f"column {self.column_name(column)}"]
        )

    def error(self, cause: str, row: int, column: int | None = None) -> InputError:
        return InputError(self.filename, cause, self.place(row, column))

    def text(self, row: int, column: int) -> str:
        return unescape(self.rows[row][column])

    def number(self, row: int, column: int, part: str | None = None) -> float | None:
        """Return a cell's number, or None if it is blank. Raises InputError for anything else.

        ``part`` is the piece of the cell to read, where it holds more than one number.
        """
        cell = self.rows[row][column] if part is None else part
        if cell.lower() in BLANKS:
            return None
        text = spelled(cell)
        if isinstance(cell, ExactNumber):
            marks = {"."}
        elif doubtful := DOUBTFUL.fullmatch(text):
            marks = self._decimal_marks(column, doubtful[1])
            if len(marks) != 1:
                cause = f"{cell} may be a decimal or thousands; add a digit or drop the separator"
                raise self.error(cause, row, column)
        else:
            marks = {".", ","}
        for mark in marks:
            if NUMBER[mark].fullmatch(text):
                number = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
                if math.isfinite(number):
                    return number
        raise self.error(f"must be a number, found {cell[:40]!r}", row, column)

    def numbers(self, column: int) -> Floats:
        """Return a whole column, with NaN for blanks."""
        cells = [row[column] for row in self.rows]
        try:
            values = np.array(cells, dtype=float)
            if not np.isinf(values).any() and self._decimal_marks(column, ".") == {"."}:
                return values
        except ValueError:
            pass
        return np.array([self.number(row, column) for row in range(len(cells))], dtype=float)

    def _decimal_marks(self, column: int, seen: str) -> set[str]:
        """Tell what 1.234 or 1,234 means from its column, or else from the rest of the table."""
        if column not in self._column_marks:
            self._column_marks[column] = _marks_in(row[column] for row in self.rows[:2000])
        if marks := self._column_marks[column]:
            return marks
        if len(self._table_marks) == 1:
            return self._table_marks
        return {seen} if seen == "." or self.delimiter == ";" else set()

    @cached_property
    def _table_marks(self) -> set[str]:
        return _marks_in(cell for row in self.rows[:200] for cell in row)


def spelled(cell: str) -> str:
    """Accounting systems write the minus sign last."""
    text = cell.translate(SPELLING)
    return f"-{text[:-1]}" if text.endswith("-") else text


def _marks_in(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks of the cells that can be read only one way."""
    marks: set[str] = set()
    for cell in cells:
        if not isinstance(cell, ExactNumber):
            text = spelled(cell)
            fitting = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
            marks.update(fitting if len(fitting) == 1 else ())
    return marks


def is_number(cell: str) -> bool:
    text = spelled(cell)
    return any(pattern.fullmatch(text) for pattern in NUMBER.values())


def read_tables(data: bytes, filename: str, recognise: Recognise | None = None) -> list[Table]:
    """Return a table for each sheet that holds anything; a CSV file is one sheet.

    The headings are the row in which ``recognise`` accepts most cells. Failing that, they are the
    fullest row above the first row of data, and blank if the data start at once.
    """
    return [_table(sheet, filename, recognise) for sheet in read_sheets(data, filename)]


def read_table(data: bytes, filename: str, recognise: Recognise | None = None) -> Table:
    """Return the first table that has rows."""
    for table in read_tables(data, filename, recognise):
        if table.rows:
            return table
    raise InputError(filename, "the file has no rows of data")


def _table(sheet: Sheet, filename: str, recognise: Recognise | None) -> Table:
    corner = [row[:HEADER_SEARCH_COLUMNS] for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    at = _header_index(corner, recognise)
    header = sheet.rows[at] if at >= 0 else [""] * max(map(len, sheet.rows))
    width = len(header)
    rows, numbers = [], []
    for row, number in zip(sheet.rows[at + 1 :], sheet.row_numbers[at + 1 :], strict=True):
        if len(row) != width:
            if any(row[width:]):
                cause = f"has {len(row)} cells under {width} headings; quote any cell that holds"
                raise InputError(filename, f"{cause} {sheet.delimiter!r}", f"row {number}")
            row = row[:width] + [""] * (width - len(row))
        # Printed reports repeat the headings on every page.
        if row != header:
            rows.append(row)
            numbers.append(number)
    titles = sheet.rows[: max(at, 0)]
    return Table(filename, tuple(header), rows, numbers, titles, sheet.name, sheet.delimiter)


def _header_index(rows: list[list[str]], recognise: Recognise | None) -> int:
    filled = [sum(map(bool, row)) for row in rows]
    numeric = [sum(map(is_number, row)) for row in rows]

    def is_data(n: int) -> bool:
        # A title may hold a number too, but then fuller headings follow it.
        titled = any(filled[m] > filled[n] and not numeric[m] for m in range(n, len(rows))[:10])
        return filled[n] > max(filled) / 2 and 4 * numeric[n] >= filled[n] and not titled

    above = next(filter(is_data, range(len(rows))), len(rows))
    if recognise:
        known = [sum(1 for cell in row if cell and recognise(cell)) for row in rows[: above + 10]]
        if max(known) >= 2:
            return known.index(max(known))
    wide = [n for n in range(above) if filled[n] > max(filled) / 2]
    if above == len(rows):
        return min(wide, default=-1)
    return max(wide, key=filled.__getitem__, default=-1)
