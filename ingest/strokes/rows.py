"""A list's rows, one at a time. Each line of text stands alone, so damage stays in its row."""

import csv
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ingest.assets.sheets import OLD_EXCEL, read_sheets
from ingest.errors import InputError
from ingest.text import decode

MAX_BYTES = 256 * 2**20
MAX_ROWS = 2_000_000
MAX_CELLS_IN_A_ROW = 500
#: Enough of a text to tell what it is.
HEAD_BYTES, HEAD_ROWS = 2**16, 200
#: Commas come late, as they also occur inside numbers. None is any run of spaces.
_DELIMITERS = ("\t", ";", "|", ",", None)
_BLOCK = 2**20

#: The number that an editor or a spreadsheet shows for a row, and its cells.
Row = tuple[int, list[str]]


class TooLarge(InputError):
    """The list is past a limit of size."""


@dataclass(frozen=True)
class Page:
    """A text, or a workbook's sheet."""

    #: What to put before a row's number to name it.
    row_word: str
    rows: Iterator[Row]


def is_workbook(data: bytes) -> bool:
    zipped = data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data[:8000] + data[-32000:]
    return zipped or data.startswith(OLD_EXCEL)


def read_pages(filename: str, data: bytes) -> Iterator[list[Page]]:
    """Yield each page, as split in each way that it may be, likeliest first."""
    if len(data) > MAX_BYTES:
        raise TooLarge(filename, f"the file is over the limit of {MAX_BYTES >> 20} MB")
    if is_workbook(data):
        for sheet in read_sheets(data, filename):
            rows = zip(sheet.row_numbers, sheet.rows, strict=True)
            yield [Page(f"sheet {sheet.name}, row", rows)]
        return
    text = decode(data).rstrip("\x00\x1a")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + HEAD_ROWS:
        raise TooLarge(filename, f"the list is over the limit of {MAX_ROWS:,} rows; split it")
    head = list(islice(_lines(text[:HEAD_BYTES]), HEAD_ROWS))
    agreeing = {delimiter: _agreeing_rows(head, delimiter) for delimiter in _DELIMITERS}
    ranked = sorted(filter(agreeing.get, _DELIMITERS), key=lambda each: -agreeing[each])
    yield [Page("line", _rows(text, delimiter)) for delimiter in ranked]


def _agreeing_rows(lines: list[str], delimiter: str | None) -> int:
    widths = Counter(len(_cells(line, delimiter)) for line in lines)
    return max((count for width, count in widths.items() if width > 2), default=0)


def _rows(text: str, delimiter: str | None) -> Iterator[Row]:
    for number, line in enumerate(_lines(text), 1):
        if any(cells := _cells(line, delimiter)):
            yield number, cells


def _lines(text: str) -> Iterator[str]:
    """By blocks, so that a million lines are never in memory twice."""
    ending, start = "\n" if "\n" in text else "\r", 0
    while start < len(text):
        end = text.find(ending, start + _BLOCK)
        end = len(text) if end < 0 else end
        yield from text[start:end].split(ending)
        start = end + 1


def _cells(line: str, delimiter: str | None) -> list[str]:
    if '"' in line:
        try:
            cells = next(
                csv.reader([line.strip("\r")], delimiter=delimiter or " ", skipinitialspace=True)
            )
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(delimiter, MAX_CELLS_IN_A_ROW)
        if delimiter is None:
            return cells
    return [cell.strip() for cell in cells[:MAX_CELLS_IN_A_ROW]]
