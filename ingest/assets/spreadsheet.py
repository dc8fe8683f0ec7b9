"""CSV that a spreadsheet opens safely: text never runs as a formula, and numbers stay numbers."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain

FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r\n]")
#: Without it, Excel reads UTF-8 as the local code page.
BYTE_ORDER_MARK = "\ufeff"


def escape(value: object) -> str:
    """Return a cell's text. Text that could start a formula gets a leading apostrophe."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, datetime):
        return value.isoformat()
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else str(value)


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def csv_lines(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """Yield the file row by row, for streaming."""
    buffer = io.StringIO(BYTE_ORDER_MARK)
    buffer.seek(0, io.SEEK_END)
    # Text is quoted so that a spreadsheet set to semicolons cannot split it into a formula.
    writer = csv.writer(buffer, quoting=csv.QUOTE_MINIMAL)
    quoting = csv.writer(buffer, quoting=csv.QUOTE_ALL)
    for row in chain([header], rows):
        cells = [escape(value) for value in row]
        (quoting if any(";" in cell or "\t" in cell for cell in cells) else writer).writerow(cells)
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def write_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    return "".join(csv_lines(header, rows)).encode()
