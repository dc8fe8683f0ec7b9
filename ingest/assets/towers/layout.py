"""Which columns of a tower list hold what. A heading proposes, and the cells under it decide."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from ingest.assets.headings import guess_columns, words
from ingest.assets.table import BLANKS, Table, is_number
from ingest.assets.towers import vocabulary
from ingest.assets.towers.coordinates import hemisphere_of, parse_degrees
from ingest.assets.towers.distances import PLUS_FORM
from ingest.assets.units import LENGTH, SAMPLE_ROWS, filled, unit_columns

AXES = {"latitude": "NS", "longitude": "EWO"}
DECIMAL = re.compile(r"-?\d+[.,]\d*[1-9]\d*")
PLAIN_NUMBER = re.compile(r"\d+([.,]\d+)?([eE][+-]?\d+)?")
#: The share of rows that must bear a guess out, which leaves room for totals and slips.
MOST = 0.8


def guess_tower_columns(table: Table) -> dict[str, int]:
    """Keep one way of stating the position, and distances only where positions will not do."""
    headings = [words(heading) for heading in table.header]
    letters = _letter_columns(table, headings)
    parts = {n for n, heading in enumerate(headings) if _is_part_of_angle(table, n, heading)}
    guesses = guess_columns(
        table, vocabulary.ROLES, {*letters, *parts, *unit_columns(table, [LENGTH])}
    )
    if "latitude" in guesses and "longitude" not in guesses:
        both = vocabulary.ROLES["longitude"].rank(headings[guesses["latitude"]])
        guesses |= {} if both is None else {"coordinates": guesses["latitude"]}
    if not guesses.keys() & {"span", "chainage"}:
        guesses |= _loosely_headed_chainage(table, headings, guesses.values())
    way = _usable_position(table, guesses)
    unused = {role for each in vocabulary.POSITIONS for role in each if role not in way}
    if way:
        own_span = "span" in guesses and table.header[guesses["span"]] == "span_km"
        unused |= {"chainage"} if own_span else {"chainage", "span"}
    spoken_for = {column for role, column in guesses.items() if role != "structure"}
    guesses = {role: column for role, column in guesses.items() if role not in unused}
    for axis, column in zip(AXES, _axis_columns(guesses, way), strict=False):
        guesses |= _parts_of_angle(table, headings, axis, column, {*spoken_for, *letters})
    guesses |= _hemispheres(headings, letters, [guesses[role] for role in way])
    return _with_structure(table, headings, guesses, {*spoken_for, *guesses.values()})


def _is_part_of_angle(table: Table, column: int, heading: str) -> bool:
    """Lat S is the latitude's seconds only after its minutes, and otherwise a southern latitude."""
    minutes, seconds = vocabulary.SIXTIETHS.values()
    after_minutes = column and minutes.search(words(table.header[column - 1]))
    named = minutes.search(heading) or (
        seconds.search(heading) and (after_minutes or not re.search(r"\bs$", heading))
    )
    return bool(named) and not re.search(r"\b(d|g|deg\w*|gra\w+)\b", heading)


def _axis_columns(guesses: dict[str, int], way: tuple[str, ...]) -> list[int]:
    return [guesses[role] for role in way] if way == tuple(AXES) else []


def _usable_position(table: Table, guesses: dict[str, int]) -> tuple[str, ...]:
    """Asset systems export columns for coordinates that nobody has filled in, or only a few."""

    def placed(way: tuple[str, ...]) -> float:
        return _share_above_zero(table, [guesses[role] for role in way])

    ways = [way for way in vocabulary.POSITIONS if set(way) <= guesses.keys()]
    most = max(map(placed, ways), default=0)
    lengths = (_share_above_zero(table, [guesses[r]]) for r in ("span", "chainage") if r in guesses)
    if most < max(lengths, default=0) / 2:
        return ()
    return next((way for way in ways if placed(way) >= most / 2), ())


def _share_above_zero(table: Table, columns: list[int]) -> float:
    rows = table.rows[:: 1 + len(table.rows) // SAMPLE_ROWS]
    return sum(any(re.search("[1-9]", row[n]) for n in columns) for row in rows) / len(rows)


def _loosely_headed_chainage(
    table: Table, headings: list[str], taken: Collection[int]
) -> dict[str, int]:
    """Station may be a substation and Distance a span, but a chainage grows down the list."""
    found = []
    for column, heading in enumerate(headings):
        if column in taken or not (cells := filled(table, column)):
            continue
        if sum(bool(PLUS_FORM.fullmatch(cell)) for cell in cells) >= MOST * len(cells):
            found.append((0, column))
        elif vocabulary.MAYBE_CHAINAGE.search(heading) and (trend := _trend(cells)):
            found.append((1 if trend > 0 else 2, column))
    return {"chainage": min(found)[1]} if found else {}


def _trend(cells: list[str]) -> int:
    """Return 1 for numbers that rise, -1 for ones that fall, and otherwise 0."""
    numbers = [float(cell.replace(",", ".")) for cell in cells if PLAIN_NUMBER.fullmatch(cell)]
    steps = [(b > a) - (b < a) for a, b in pairwise(numbers)]
    if len(steps) < 2 or len(numbers) < len(cells) / 2:
        return 0
    return next((way for way in (1, -1) if steps.count(way) >= MOST * len(steps)), 0)


def _parts_of_angle(
    table: Table, headings: list[str], axis: str, degrees: int, taken: Collection[int]
) -> dict[str, int]:
    """Return the columns of minutes and seconds that go with one of whole degrees."""
    found: dict[str, int] = {}
    last = degrees
    for part, name in vocabulary.SIXTIETHS.items():
        if _has_fractions(table, last):
            break
        named = [n for n, heading in enumerate(headings) if name.search(heading)]
        own = [n for n in named if vocabulary.ROLES[axis].rank(headings[n]) is not None]
        beside = [
            n for n in range(len(headings))[last + 1 : last + 2] if n in named or not headings[n]
        ]
        if not (columns := [n for n in own or beside if n not in taken and filled(table, n)]):
            break
        found[f"{axis}_{part}"] = last = columns[0]
    return found


def _has_fractions(table: Table, column: int) -> bool:
    """Tell whether a column's angles go beyond its own unit, as 46.1 and 46°06' do."""
    angles = filter(None, map(parse_degrees, filled(table, column)))
    return any(degrees % 1 for degrees, _ in angles)


def _mostly(table: Table, column: int, form: re.Pattern[str]) -> bool:
    cells = filled(table, column)
    return sum(bool(form.fullmatch(cell)) for cell in cells) >= MOST * len(cells) > 0


def _letter_columns(table: Table, headings: list[str]) -> dict[int, str]:
    """Return the columns that hold only one axis's hemispheres, with that axis."""
    found = {}
    for column in range(len(headings)):
        letters = [hemisphere_of(cell) or "?" for cell in filled(table, column)]
        for axis, own in AXES.items():
            if sum(letter in own for letter in letters) >= MOST * len(letters) > 0:
                found[column] = axis
    return found


def _hemispheres(
    headings: list[str], letters: dict[int, str], positions: list[int]
) -> dict[str, int]:
    """S is also a suspension tower, so a letter counts only by its heading, or as one of a pair."""
    paired = len(set(letters.values())) == len(AXES)
    ranked = []
    for column, axis in letters.items() if positions else ():
        gap = min(abs(column - position) for position in positions)
        if vocabulary.HEMISPHERE.search(headings[column]):
            ranked.append((0, gap, axis, column))
        elif (paired and gap <= 3) or (gap == 1 and not headings[column]):
            ranked.append((1, gap, axis, column))
    return {f"{axis}_hemisphere": column for _, _, axis, column in sorted(ranked, reverse=True)}


def _with_structure(
    table: Table, headings: list[str], guesses: dict[str, int], taken: Collection[int]
) -> dict[str, int]:
    """Names differ from row to row, unlike a tower's type, and are no decimals."""
    role, headed = vocabulary.ROLES["structure"], guesses.pop("structure", None)
    free = [n for n in range(len(headings)) if n == headed or n not in taken]
    ranked = sorted((rank, n) for n in free if (rank := role.rank(headings[n])) is not None)
    ranked = [(rank, n) for rank, n in ranked if filled(table, n)]
    headed = headed if any(n == headed for _, n in ranked) else None
    if ranked and ranked[0][0] <= vocabulary.SURE_STRUCTURE_RANK:
        return guesses | {"structure": ranked[0][1] if headed is None else headed}
    within = [guesses[group] for group in ("line", "section") if group in guesses]
    for column in [*(n for _, n in ranked), *(n for n in free if n == 0)]:
        cells = filled(table, column)
        keys = Counter(
            tuple(row[n] for n in (*within, column))
            for row in table.rows[:SAMPLE_ROWS]
            if row[column].lower() not in BLANKS
        )
        named = (
            len(keys) >= MOST * len(cells) and len(cells) > min(len(table.rows), SAMPLE_ROWS) / 2
        )
        if named and not _mostly(table, column, DECIMAL):
            return guesses | {"structure": column}
    return guesses | (
        {} if headed is None or is_number(table.rows[0][headed]) else {"structure": headed}
    )
