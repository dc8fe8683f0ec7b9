"""A row's position, from however many columns state it."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ingest.assets.headings import Columns, words
from ingest.assets.review import Review
from ingest.assets.table import BLANKS, is_number
from ingest.assets.towers import vocabulary
from ingest.assets.towers.coordinates import hemisphere_of, parse_degrees, split_pair
from ingest.assets.units import SAMPLE_ROWS, filled
from ingest.errors import InputError

AXES = ("latitude", "longitude")
LETTER_O = {"W": "West (oeste, ouest, ovest)", "E": "East (Ost, oost)"}
#: The countries that write O for east lie north and west of this.
OST_CORNER = (45, 32)
Position = tuple[float, float]


def is_projected(columns: Columns, way: tuple[str, ...]) -> bool:
    cells = [row[columns.index[role]] for row in columns.table.rows[:200] for role in way]
    numbers = [cell for cell in cells if is_number(cell) and parse_degrees(cell) != (0, "")]
    large = [cell for cell in numbers if abs((parse_degrees(cell) or (999,))[0]) > 360]
    lettered = all(f"{axis}_hemisphere" in columns for axis in AXES)
    return len(way) == 2 and len(large) > len(numbers) / 3 and not (lettered and way == AXES)


def read_grid(columns: Columns, row: int, way: tuple[str, ...]) -> Position | None:
    """Return the easting and the northing."""
    east_role, north_role = way if way[0] == "easting" else (way[-1], way[0])
    east, north = columns.number(row, east_role), columns.number(row, north_role)
    if not east and not north:
        return None
    if east is None or north is None:
        role = east_role if east is None else north_role
        raise columns.error("one of the two coordinates is missing", row, role)
    return east, north


@dataclass
class Angles:
    """Latitudes and longitudes. A sign may be in the cell, in another column or in the heading."""

    columns: Columns
    way: tuple[str, ...]
    review: Review

    def __post_init__(self) -> None:
        #: The role that holds each axis.
        self.roles = self.way[::-1] if self.way[0] == "easting" else (self.way * 2)[:2]

    def read(self, row: int) -> Position | None:
        cells = self._cells(row)
        if all(cell.lower() in BLANKS for cell in cells):
            return None
        (first, letter), (second, _) = (self._angle(row, n, cell) for n, cell in enumerate(cells))
        if min(abs(first), abs(second)) > 90:
            raise self.columns.error("a latitude must be between -90 and 90", row, self.roles[0])
        latitude, longitude = (second, first) if letter in ("E", "W") else (first, second)
        return (latitude, longitude) if latitude or longitude else None

    def _cells(self, row: int) -> list[str]:
        if len(self.way) == 1:
            both = self.columns.text(row, self.way[0])
            return split_pair(both) or [both, ""]
        return [self._whole(row, role) for role in self.roles]

    def _whole(self, row: int, role: str) -> str:
        """Join degrees, minutes and seconds. At -0°, only a later part can carry the sign."""
        degrees = self.columns.text(row, role)
        roles = [f"{role}_{part}" for part in vocabulary.SIXTIETHS]
        if degrees.lower() in BLANKS or not any(self.columns.text(row, each) for each in roles):
            return degrees
        parts = [self._part(row, each, 60 if each in roles else 180) for each in (role, *roles)]
        sign = "-" * any(math.copysign(1, number) < 0 for number, _ in parts)
        total = sum(abs(number) / 60**n for n, (number, _) in enumerate(parts))
        return f"{sign}{total:.12f} {''.join({letter for _, letter in parts})}"

    def _part(self, row: int, role: str, most: int) -> tuple[float, str]:
        cell = self.columns.text(row, role)
        if not (part := parse_degrees(cell or "0")) or abs(part[0]) > most:
            raise self.columns.error(
                f"must be a number up to {most}, found {cell[:40]!r}", row, role
            )
        return part

    def _stated(self, row: int, axis: int, cell: str) -> tuple[float, str] | None:
        role = f"{AXES[axis]}_hemisphere"
        if (beside := self.columns.text(row, role)).lower() in BLANKS:
            return parse_degrees(cell)
        if not (letter := hemisphere_of(beside)):
            raise self.columns.error(f"must be N, S, E or W, found {beside[:40]!r}", row, role)
        angle = parse_degrees(cell)
        if angle and angle[1] and angle[1] != letter:
            raise self.columns.error(f"it contradicts {cell[:40]}", row, role)
        return angle if angle and angle[1] else parse_degrees(f"{cell} {letter}")

    def _angle(self, row: int, axis: int, cell: str) -> tuple[float, str]:
        role = self.roles[axis]
        if not (angle := self._stated(row, axis, cell)) or abs(angle[0]) > 180:
            cause = f"must be degrees such as 46.1021 or 46°06'07.6\"N, found {cell[:40]!r}"
            raise self.columns.error(cause, row, role)
        degrees, letter = angle
        if letter in ("N", "E") and degrees < 0:
            raise self.columns.error(f"{cell[:40]} is negative, yet marked {letter}", row, role)
        unsigned = degrees > 0 and not letter and f"{AXES[axis]}_hemisphere" in self.columns
        if unsigned and not (letter := self._usual_letters[axis]):
            raise self.columns.error("the hemisphere is missing", row, f"{AXES[axis]}_hemisphere")
        side = letter or self._headed_letters[axis]
        side = self._letter_o if side == "O" else side
        signed = -abs(degrees) if side in ("S", "W") else abs(degrees) if side else degrees
        return signed, letter and side

    @cached_property
    def _usual_letters(self) -> list[str]:
        """A hemisphere that is the same wherever it is given holds for the other rows too."""
        found = []
        for axis in AXES:
            column = self.columns.index.get(f"{axis}_hemisphere")
            letters = (
                set()
                if column is None
                else set(map(hemisphere_of, filled(self.columns.table, column)))
            )
            found.append(letters.pop() if len(letters) == 1 else "")
        return found

    @cached_property
    def _sample(self) -> list[list[tuple[float, str]]]:
        """Each axis's angles in the first rows."""
        sample: list[list[tuple[float, str]]] = [[], []]
        for row in range(min(len(self.columns.table.rows), SAMPLE_ROWS)):
            with suppress(InputError):  # It is reported when its row is read.
                for axis, cell in enumerate(self._cells(row)):
                    sample[axis] += filter(None, [self._stated(row, axis, cell)])
        return sample

    @cached_property
    def _headed_letters(self) -> list[str]:
        """A heading that names one hemisphere signs a column that has no signs of its own."""
        found = []
        for role, own, angles in zip(self.roles, ("NS", "EWO"), self._sample, strict=True):
            heading = self.columns.table.header[self.columns.index[role]]
            named = vocabulary.hemispheres_in(heading) & set(own)
            signed = any(degrees < 0 and not letter for degrees, letter in angles)
            found.append(
                named.pop() if len(named) == 1 and not signed and not named & {"N", "E"} else ""
            )
        return found

    @cached_property
    def _letter_o(self) -> str:
        """O is west in the Romance languages and east in German and Dutch."""
        table = self.columns.table
        letters = {letter for angles in self._sample for _, letter in angles}
        north, east = (
            max((abs(degrees) for degrees, _ in angles), default=0) for angles in self._sample
        )
        could_be_ost = north > OST_CORNER[0] and east < OST_CORNER[1] and not letters & {"S", "E"}
        headings = " ".join(map(words, table.header))
        german = could_be_ost and ("W" in letters or vocabulary.SAYS_OST.search(headings))
        if could_be_ost and not (
            german or vocabulary.SAYS_OESTE.search(headings) or self.review.answer("letter_o")
        ):
            self.review.warn(table.filename, "O is taken for west (oeste), not for east (Ost)")
        guess = "E" if german else "W"
        return self.review.ask("letter_o", "The letter O means", LETTER_O, guess) or guess
