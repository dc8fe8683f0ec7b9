"""A complex number in one cell: ``6.6+j59``, ``6.6 + 59i`` or ``59.4∠83.6°``."""

import cmath
import math
import re

from ingest.assets.headings import Columns
from ingest.assets.table import Table
from ingest.assets.units import NUMBER_AND_UNIT, filled

NUMBER = r"[\d.,]+(?:e[+-]?\d+)?"
RECTANGULAR = re.compile(rf"([+-]?{NUMBER})([+-])(?:[ij]\*?({NUMBER})|({NUMBER})\*?[ij])")
POLAR = re.compile(rf"({NUMBER})(?:∠|<|/_|@)([+-]?{NUMBER})(?:°|º|deg)?")


def _compact(text: str) -> str:
    return "".join(text[:80].split()).lower().replace("−", "-").replace("–", "-").strip("()")


def is_complex(text: str) -> bool:
    return any(form.fullmatch(_compact(text)) for form in (RECTANGULAR, POLAR))


def holds_complex(table: Table, column: int) -> bool:
    return any(
        is_complex(cell) or ((both := NUMBER_AND_UNIT.fullmatch(cell[:80])) and is_complex(both[1]))
        for cell in filled(table, column)
    )


def read_complex(columns: Columns, row: int, role: str, text: str) -> complex | None:
    """Return the value that ``text``, from this cell, writes, or None if it has no such form."""

    def number(part: str) -> float:
        return columns.number(row, role, part) or 0.0

    if parts := RECTANGULAR.fullmatch(_compact(text)):
        return complex(number(parts[1]), number(parts[2] + (parts[3] or parts[4])))
    if parts := POLAR.fullmatch(_compact(text)):
        return cmath.rect(number(parts[1]), math.radians(number(parts[2])))
    return None
