"""An SEL event report that has been through a spreadsheet, put back as the relay wrote it."""

import csv
import io
import re

from ingest.errors import InputError

OPENING = re.compile(r'^[\x00-\x20]*("?)FID\1([,;\t])', re.M)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?")


def as_written(filename: str, text: str) -> str:
    """Each row keeps its line, and gets a checksum that only holds the place of the lost one."""
    opening = OPENING.search(text[:2000].replace("\r", "\n"))
    if opening is None or opening.groups() == ('"', ","):
        return text
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=opening[2], skipinitialspace=True)
    try:
        rows = [_without_checksum(cells) for cells in reader]
    except csv.Error as error:
        raise InputError(filename, "a field is too long", f"line {reader.line_num}") from error
    _drop_mangled_bits(rows)
    return "\n".join(",".join(map(_quoted, [*row, "0000"])) if row else "" for row in rows)


def _without_checksum(cells: list[str]) -> list[str]:
    """A spreadsheet pads every row to the widest."""
    return cells[: max((n for n, cell in enumerate(cells) if cell.strip()), default=0)]


def _drop_mangled_bits(rows: list[list[str]]) -> None:
    """A spreadsheet takes hexadecimal such as 0100 or 1E05 for a number, and rewrites it."""
    at = next((n for n, row in enumerate(rows) if "TRIG" in row[1:-1]), None)
    if at is not None:
        digits = 2 * -(-len(rows[at][-1].split()) // 8)
        whole = re.compile(f"(?:[0-9A-Fa-f]{{{digits}}})?")
        if not all(whole.fullmatch(row[-1]) for row in rows[at + 1 :] if len(row) == len(rows[at])):
            rows[at].pop()


def _quoted(cell: str) -> str:
    return f'"{cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell}"'
