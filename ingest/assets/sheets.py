"""CSV and Excel files as rows of trimmed text. ``table`` finds the headings in them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, time
from itertools import islice

from ingest.assets.archive import is_zip, unzip
from ingest.assets.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_size
from ingest.errors import InputError
from ingest.text import decode

#: Commas come last, as they also occur inside numbers and titles.
DELIMITERS = "\t;|,"
LAST_LINE = "\x00"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
FILLED_CELL = re.compile(
    rb"""c\s[^<>]{0,200}?\br=["']([A-Z]{1,9})(\d{1,12})["'][^<>]{0,200}(?<!/)>"""
)


class ExactNumber(str):
    """The text of a cell that Excel holds as a number, so its decimal mark is not in doubt."""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with the number that a spreadsheet shows for it."""

    name: str
    rows: list[list[str]]
    row_numbers: list[int]
    #: Empty for Excel.
    delimiter: str = ""


def read_sheets(data: bytes, filename: str) -> list[Sheet]:
    check_size(data, filename)
    if is_zip(data) or data.startswith(OLD_EXCEL):
        return [sheet for sheet in _read_workbook(data, filename) if sheet.rows]
    sheet = _read_text(decode(data), filename)
    return [sheet] if sheet.rows else []


def _read_text(text: str, filename: str) -> Sheet:
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(filename, "not a table: it is neither text nor an Excel workbook")
    if declared := re.match(r'"?sep=([^"\r\n])"?[ \t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _agreeing_rows(text[:200_000], each))
    # An open quotation mark swallows the rest of the file, and this last line with it.
    rows = _rows(f"{text}\n{LAST_LINE}", delimiter)
    try:
        sheet = _collect("", rows, filename, delimiter)
    except csv.Error as error:
        cause = "a quotation mark is never closed, or a cell is too long"
        raise InputError(filename, cause) from error
    last_row, last_number = sheet.rows.pop(), sheet.row_numbers.pop()
    if last_row != [LAST_LINE]:
        raise InputError(filename, "a quotation mark is never closed", f"row {last_number}")
    return sheet


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")


def _agreeing_rows(text: str, delimiter: str) -> int:
    """Count the rows that this delimiter splits into the commonest number of cells."""
    widths: Counter[int] = Counter()
    try:
        for row in islice(_rows(text, delimiter), 200):
            widths[len(row)] += len(row) > 1
    except csv.Error:
        pass
    return max(widths.values(), default=0)


def _collect(name: str, rows: Iterable[list[str]], filename: str, delimiter: str = "") -> Sheet:
    sheet = Sheet(name, [], [], delimiter)
    widest = 0
    for number, row in enumerate(rows, 1):
        widest = max(widest, len(row))
        _check_extent(number, widest, filename)
        cells = [cell.strip() for cell in row] if delimiter else row
        if any(cells):
            sheet.rows.append(cells)
            sheet.row_numbers.append(number)
    return sheet


def _check_extent(rows: int, columns: int, filename: str) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
        raise InputError(filename, f"the table is past the limit of {limits}")


def _read_workbook(data: bytes, filename: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if is_zip(data):
        _check_workbook(unzip(data, filename), filename)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library's Rust is not an Exception.
        raise InputError(filename, "the workbook is damaged or has a password") from error
    return [
        _collect(name, (list(map(cell_text, row)) for row in grid), filename)
        for name, grid in grids.items()
    ]


def _check_workbook(members: dict[str, bytes], filename: str) -> None:
    """Measure each sheet first: the library allocates the whole rectangle around its cells."""
    if "xl/workbook.xml" not in members:
        raise InputError(filename, "not an Excel workbook; save it as .xlsx or CSV")
    for content in members.values():
        rows = columns = 0
        for cell in FILLED_CELL.finditer(content):
            column = sum((letter - 64) * 26**n for n, letter in enumerate(reversed(cell[1])))
            rows, columns = max(rows, int(cell[2])), max(columns, column)
        _check_extent(rows, columns, filename)


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return ExactNumber(repr(value).removesuffix(".0"))
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value).strip()
