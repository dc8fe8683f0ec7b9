"""Guessing what each column holds from its heading, and letting the user correct it."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from ingest.assets.fields import Field
from ingest.assets.limits import MAX_NAME_LENGTH
from ingest.assets.review import Review
from ingest.assets.table import BLANKS, Table, read_tables
from ingest.errors import InputError

SYMBOLS = str.maketrans(
    {"ω": " ohm ", "μ": "u", "%": " percent ", "/": " per ", "#": " no ", "∠": " angle "}
)
UNIT_CELL = re.compile(
    r"((per|[mu]?ohms?|[umnp]?[sf]|mh|(10+ ?)?(km|mi|miles?|m|ft)|kv|hz|p ?u|percent|mvar"
    r"|d|deg\w*|g|gra\w+|min\w*|se[cgk]\w*) ?)+"
)
#: What plain words would lose of a heading, spelt out.
SPELT_OUT = (
    (re.compile(r"(?<![^\W_])([mkuµμ])(?:(?<=[(\[].) )?[ΩΩ]", re.IGNORECASE), r"\1ohm"),
    (re.compile(r"^[°º]$"), "deg"),
    (re.compile(r"""^([^°º'′"″]*?)(?:''|["″])[)\]]?$"""), r"\1 sec"),
    (re.compile(r"""^((?:lat|lon)[^°º'′"″]*|)['′][)\]]?$""", re.IGNORECASE), r"\1 min"),
    (re.compile(r"^(lat|long?)([dms]|deg|min|sec)$", re.IGNORECASE), r"\1 \2"),
    (re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID|KV)"), " "),
)
TOTAL = re.compile(r"((grand |sub ?)?totals?|sum|summe|jumlah|итого)( length)?:?", re.IGNORECASE)
NOT_USED = "none"
MOST_LISTED = 12


@dataclass(frozen=True)
class Role:
    """Something a column may hold. ``patterns`` are tried in turn on the plain headings."""

    label: str
    patterns: tuple[str, ...]
    unless: str = r"$^"

    def rank(self, heading: str) -> int | None:
        if re.search(rf"\b({self.unless})\b", heading):
            return None
        found = (re.search(rf"\b({pattern})\b", heading) for pattern in self.patterns)
        return next((n for n, match in enumerate(found) if match), None)


Roles = Mapping[str, Role]


def plain(text: str) -> str:
    """Return lower-case words without accents or punctuation."""
    text = unicodedata.normalize("NFKD", text[:200]).casefold().translate(SYMBOLS)
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", text))


@lru_cache(maxsize=1024)
def words(heading: str) -> str:
    heading = heading[:200]
    for pattern, spelling in SPELT_OUT:
        heading = pattern.sub(spelling, heading)
    return plain(heading)


def guess_columns(table: Table, roles: Roles, taken: Collection[int] = ()) -> dict[str, int]:
    """Give each role, in order, the free column whose heading suits it best."""
    free = {
        n: words(heading) for n, heading in enumerate(table.header) if heading and n not in taken
    }
    found = {}
    for name, role in roles.items():
        ranked = [(rank, n) for n, text in free.items() if (rank := role.rank(text)) is not None]
        if ranked:
            found[name] = min(ranked, key=lambda each: (_is_empty(table, each[1]), *each))[1]
            del free[found[name]]
    return found


def _is_empty(table: Table, column: int) -> bool:
    return not any(row[column] for row in table.rows[:500])


def headed_tables(data: bytes, filename: str, roles: list[Role]) -> list[Table]:
    """Return the tables that have rows, headed by the row that names most of these roles."""

    @cache
    def is_heading(cell: str) -> bool:
        heading = words(cell)
        worded = len(cell) <= 80 and any(map(str.isalpha, cell))
        return worded and any(role.rank(heading) is not None for role in roles)

    tables = map(_with_units_row, read_tables(data, filename, is_heading))
    return [table for table in tables if table.rows]


def _with_units_row(table: Table) -> Table:
    """Join a row of units under the headings to the headings."""
    pairs = zip(table.header, table.rows[0], strict=True) if table.rows else ()
    below = [(above, cell) for above, cell in pairs if cell.lower() not in BLANKS]
    others = [(above, cell) for above, cell in below if not UNIT_CELL.fullmatch(words(cell))]
    # A column that needs no unit may have its heading in this row.
    if not table.rows or any(above for above, _ in others) or 2 * len(others) > len(below):
        return table
    header = tuple(" ".join(pair).strip() for pair in zip(table.header, table.rows[0], strict=True))
    return replace(table, header=header, rows=table.rows[1:], row_numbers=table.row_numbers[1:])


@dataclass(frozen=True)
class Columns:
    """A table read by role."""

    table: Table
    index: Mapping[str, int]

    def __contains__(self, role: str) -> bool:
        return role in self.index

    def heading(self, role: str) -> str:
        return words(self.table.header[self.index[role]])

    def is_total(self, row: int) -> bool:
        return bool(TOTAL.fullmatch(next(filter(None, self.table.rows[row]), "")))

    def text(self, row: int, role: str, limit: int = MAX_NAME_LENGTH) -> str:
        if role not in self:
            return ""
        text = self.table.text(row, self.index[role])
        if len(text) <= limit and text.isprintable():
            return text
        try:
            return Field(text, "").text("", limit)
        except InputError as error:
            raise self.error(error.cause, row, role) from error

    def number(self, row: int, role: str, part: str | None = None) -> float | None:
        number = self.table.number(row, self.index[role], part) if role in self else None
        if number is not None and abs(number) > 1e12:
            raise self.error(f"{number:g} is out of range", row, role)
        return number

    def error(self, cause: str, row: int, role: str) -> InputError:
        return self.table.error(cause, row, self.index.get(role))


def list_headings(table: Table) -> str:
    named = [table.column_name(n) for n, heading in enumerate(table.header) if heading]
    listed = ", ".join(named[:MOST_LISTED]) + ", ..." * (len(named) > MOST_LISTED)
    return f"the headings are {listed}" if named else "the table has no headings"


def no_column_for(what: str, table: Table) -> InputError:
    return InputError(table.filename, f"no column is chosen for {what} ({list_headings(table)})")


def choose_columns(
    table: Table, roles: Roles, guesses: Mapping[str, int], review: Review
) -> Columns:
    """Put each guess to the user. A column is named by its number, from 1, or its heading."""
    options = {NOT_USED: "Not in the file"}
    options |= {str(n + 1): table.column_name(n) for n in range(len(table.header))}
    index = {}
    for name, role in roles.items():
        guess = str(guesses[name] + 1) if name in guesses else NOT_USED
        chosen = review.ask(f"column.{name}", role.label, options, guess)
        if chosen and chosen != NOT_USED:
            index[name] = int(chosen) - 1
            cells = dict.fromkeys(row[index[name]][:100] for row in table.rows[:50])
            sample = " · ".join([cell for cell in cells if cell.lower() not in BLANKS][:3])
            review.ask(f"column.{name}", role.label, options, guess, hint=sample)
    return Columns(table, index)
