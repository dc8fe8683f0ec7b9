"""The unit of a table's values, as its heading, a column of units or the cell itself states it."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from ingest.assets.headings import UNIT_CELL, Columns, words
from ingest.assets.review import Review
from ingest.assets.table import BLANKS, Table, is_number
from ingest.errors import InputError

LENGTH_UNITS = {"km": "kilometres", "mi": "miles", "m": "metres", "ft": "feet", "kft": "1000 feet"}
LENGTH_WORDS = {
    "kft": r"kft|1 ?000 ?(ft|feet)",
    "km": r"kms?|kilomet\w+|км",
    "mi": r"mi|miles?|millas?",
    "ft": r"ft|feet|foot",
    "m": r"m|met(er|re|ro)s?|mts?|м",
}
UNIT_HEADING = re.compile(r"\b((?<!per )units?|uom|unidade?s?|unites?|unita|einheit|ед изм)\b")
NUMBER_AND_UNIT = re.compile(r"(.*?[\d)°]) ?((?![ij]$)[^\d\s.,)°+-]\D*(?:10+\D+)?)")
BY_ROW = "by_row"
SAMPLE_ROWS = 500


@dataclass(frozen=True)
class Quantity:
    #: The units that are offered, by key.
    options: Mapping[str, str]
    #: Returns the key of the unit that plain words name, which need not be on offer.
    named_in: Callable[[str], str | None]

    def unit_of(self, cell: str) -> str | None:
        return self.named_in(words(cell.replace("%", " % "))) if len(cell) <= 20 else None


def length_unit(text: str) -> str | None:
    found = (unit for unit, names in LENGTH_WORDS.items() if re.search(rf"\b({names})\b", text))
    return next(found, None)


def _only_a_length(text: str) -> str | None:
    if re.search(r"\b\w*ohms?\b|\w per \w", text):
        return None
    return length_unit(text) or ("km" if text.startswith("km") else None)


LENGTH = Quantity(LENGTH_UNITS, _only_a_length)


def filled(table: Table, column: int) -> list[str]:
    """Return a sample of a column, less its blanks."""
    return [row[column] for row in table.rows[:SAMPLE_ROWS] if row[column].lower() not in BLANKS]


def unit_columns(table: Table, quantities: Iterable[Quantity]) -> dict[int, Quantity]:
    """Return the columns that hold units. Under another heading, M may be a size and MI a state."""
    found: dict[int, Quantity] = {}
    for column, heading in enumerate(table.header):
        cells = set(filled(table, column))
        headed = not heading or UNIT_HEADING.search(words(heading))
        if len(cells) > 20 or any(re.match(r"[\d.,+-]", cell) for cell in cells):
            continue
        follows_values = column > 0 and any(map(is_number, filled(table, column - 1)[:3]))
        bare = follows_values and all(
            len(c) > 1 and not c.isupper() and UNIT_CELL.fullmatch(words(c)) for c in cells
        )
        for quantity in quantities:
            units = [cell for cell in cells if quantity.unit_of(cell)]
            if units and (headed or (bare and len(units) == len(cells))):
                found.setdefault(column, quantity)
    return found


@dataclass
class Measures:
    """Columns of values, each with its unit."""

    columns: Columns
    #: The columns that hold units.
    beside: Mapping[int, Quantity]
    units: dict[str, str] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)

    def ask(
        self, role: str, quantity: Quantity, review: Review, usual: str | None = None
    ) -> str | None:
        """Settle a role's unit. ``usual`` is the guess if the table states none."""
        table, column = self.columns.table, self.columns.index[role]
        self.quantities[role] = quantity
        guess, hint = quantity.named_in(self.columns.heading(role)), ""
        options = dict(quantity.options)
        if guess and guess not in options:
            options[guess] = "as its heading says"
        holder = self._unit_column(role)
        in_rows = {
            quantity.unit_of(cell) for cell in ([] if holder is None else filled(table, holder))
        }
        if in_rows or any(self._split(role, cell)[1] for cell in filled(table, column)):
            options[BY_ROW] = "as each row says"
            if not guess:
                guess = BY_ROW
            elif holder == column + 1 and in_rows != {guess}:
                guess, usual = None, None
                hint = f"Its heading and the column {table.column_name(holder)} disagree."
        label = f"Unit of {table.column_name(column)}"
        if unit := review.ask(f"unit.{role}", label, options, guess or usual, hint):
            self.units[role] = unit
        return unit

    def cell(self, row: int, role: str) -> tuple[str, str]:
        """Return a cell's value as text, and its unit. Both are empty if it is blank."""
        table = self.columns.table
        if (
            role not in self.units
            or (text := table.rows[row][self.columns.index[role]]).lower() in BLANKS
        ):
            return "", ""
        text, unit = self._split(role, text)
        if unit or self.units[role] != BY_ROW:
            return text, unit or self.units[role]
        holder = self._unit_column(role)
        stated = "" if holder is None else table.rows[row][holder]
        if not (unit := self.quantities[role].unit_of(stated)):
            cause = f"{stated[:40]!r} is not a known unit for it" if stated else "it has no unit"
            raise self.columns.error(cause, row, role)
        return text, unit

    def used(self) -> set[str]:
        """Return every unit that a value is in."""
        found = set(self.units.values())
        for role in (role for role, unit in self.units.items() if unit == BY_ROW):
            for row in range(len(self.columns.table.rows)):
                with suppress(InputError):  # It is reported when its row is read.
                    found.add(self.cell(row, role)[1])
        return found

    def number(self, row: int, role: str) -> tuple[float | None, str]:
        text, unit = self.cell(row, role)
        return (self.columns.number(row, role, text) if text else None), unit

    def _split(self, role: str, cell: str) -> tuple[str, str | None]:
        both = len(cell) < 80 and NUMBER_AND_UNIT.fullmatch(cell)
        if both and (unit := self.quantities[role].unit_of(both[2])):
            return both[1], unit
        return cell, None

    def _unit_column(self, role: str) -> int | None:
        """A unit follows the values that it is for, unless units lead throughout."""
        column = self.columns.index[role]
        own = [n for n, quantity in self.beside.items() if quantity is self.quantities[role]]
        values = [
            self.columns.index[r] for r, q in self.quantities.items() if q is self.quantities[role]
        ]
        leading = bool(own) and own[0] < min(values)
        return min(own, key=lambda n: ((n < column) != leading, abs(n - column)), default=None)
