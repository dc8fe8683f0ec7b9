"""The rows of a tower list as sites: named, and placed as far as the file allows."""

import re
from dataclasses import dataclass

import numpy as np

from ingest.assets.headings import (
    LENGTH_UNITS,
    Columns,
    choose_columns,
    guess_columns,
    length_unit,
    words,
)
from ingest.assets.line_keys import KM_PER, MAX_NOTES_LENGTH
from ingest.assets.review import Review
from ingest.assets.table import BLANKS, Table, is_number
from ingest.assets.towers import vocabulary
from ingest.assets.towers.coordinates import parse_degrees, split_pair, stated_crs, to_degrees
from ingest.errors import InputError

SPAN_SIDES = {"ahead": "From this structure to the next", "back": "From the previous structure"}


@dataclass(eq=False)
class Site:
    name: str
    place: str
    line: str = ""
    section: str = ""
    sequence: float | None = None
    #: Latitude and longitude.
    degrees: tuple[float, float] | None = None
    #: Easting and northing in the file's own system.
    grid: tuple[float, float] | None = None
    span_km: float | None = None
    chainage_km: float | None = None
    access_notes: str = ""


@dataclass
class TowerList:
    filename: str
    sites: list[Site]
    #: Each span is listed with the structure that ends it.
    back_spans: bool = False
    #: Its coordinate system or its unit of length is not known yet.
    awaits_answer: bool = False

    def by_line(self) -> dict[str, list[Site]]:
        """Group the sites by their line. A blank continues the line above."""
        groups: dict[str, list[Site]] = {}
        line = ""
        for site in self.sites:
            line = site.line or line
            groups.setdefault(line, []).append(site)
        return groups


def guess_tower_columns(table: Table) -> dict[str, int]:
    """Guess by the headings, and keep one way of stating the position."""
    guesses = guess_columns(table, vocabulary.ROLES)
    if "latitude" in guesses and "longitude" not in guesses:
        both = vocabulary.ROLES["longitude"].rank(words(table.header[guesses["latitude"]]))
        guesses |= {} if both is None else {"coordinates": guesses["latitude"]}
    names = [row[0] for row in table.rows]
    if 0 not in guesses.values() and all(names) and len(set(names)) == len(names):
        guesses.setdefault("structure", 0)
    kept = next((way for way in vocabulary.POSITIONS if set(way) <= guesses.keys()), ())
    unused = {role for way in vocabulary.POSITIONS for role in way if role not in kept}
    if kept:
        own_span = "span" in guesses and table.header[guesses["span"]] == "span_km"
        unused |= {"chainage"} if own_span else {"chainage", "span"}
    return {role: column for role, column in guesses.items() if role not in unused}


def read_sites(
    table: Table, guesses: dict[str, int], review: Review, crs: str | None = None
) -> TowerList:
    """Read every row. ``crs`` is the coordinate system that the file itself states."""
    roles = {name: vocabulary.ROLES[name] for name in vocabulary.SHOWN}
    columns = choose_columns(table, roles, guesses, review)
    way = next((way for way in vocabulary.POSITIONS if all(role in columns for role in way)), ())
    lengths = [role for role in ("span", "chainage") if role in columns]
    if not way and not lengths:
        raise InputError(table.filename, "no columns are chosen for coordinates or span lengths")
    if "structure" not in columns:
        review.warn(table.filename, "no column names the structures, so they are numbered by row")
    km_per = {role: _ask_km_per_unit(columns, role, review) for role in lengths}
    projected = bool(way) and (crs not in (None, "", "EPSG:4326") or _is_projected(columns, way))
    sites = []
    for row in range(len(table.rows)):
        if not _is_caption(columns, row):
            with review.collecting():
                sites.append(_site(columns, row, way, projected, km_per))
    if projected:
        _unproject(sites, table, crs, review)
    back_spans = "span" in columns and _ask_back_spans(columns, review)
    return TowerList(table.filename, sites, back_spans, review.is_waiting)


def _is_caption(columns: Columns, row: int) -> bool:
    """Tell totals and footnotes from a structure whose position is missing."""
    name = columns.table.rows[row][columns.index.get("structure", 0)]
    cells = columns.table.rows[row]
    filled = {role for role, column in columns.index.items() if cells[column].lower() not in BLANKS}
    if columns.is_total(row):
        return True
    prose = len(name.split()) > 3 or not re.search(r"\d", name)
    unnamed = filled <= {"line", "section", "access_notes"}
    return unnamed or (filled == {"structure"} and prose and "span" not in columns)


def _site(
    columns: Columns, row: int, way: tuple[str, ...], projected: bool, km_per: dict[str, float]
) -> Site:
    name = columns.text(row, "structure") if "structure" in columns else str(row + 1)
    if not name:
        raise columns.error("the structure has no name", row, "structure")
    site = Site(name, columns.table.place(row), columns.text(row, "line"))
    site.section = columns.text(row, "section")
    site.access_notes = columns.text(row, "access_notes", MAX_NOTES_LENGTH)
    if is_number(columns.text(row, "sequence")):
        site.sequence = columns.number(row, "sequence")
    if projected:
        site.grid = _grid(columns, row, way)
    elif way:
        site.degrees = _degrees(columns, row, way)
    for role, scale in km_per.items():
        if scale and (length := _length(columns, row, role)) is not None:
            setattr(site, f"{role}_km", length * scale)
    return site


def _length(columns: Columns, row: int, role: str) -> float | None:
    if stationing := re.fullmatch(r"(\d+)\+(\d{2,3}(\.\d+)?)", columns.text(row, role)):
        return float(stationing[1] + stationing[2])
    length = columns.number(row, role)
    if length is not None and length < 0 and role == "span":
        raise columns.error("a span must not be negative", row, role)
    return length


def _is_projected(columns: Columns, way: tuple[str, ...]) -> bool:
    cells = [row[columns.index[role]] for row in columns.table.rows[:200] for role in way]
    numbers = [cell for cell in cells if is_number(cell) and parse_degrees(cell) != (0, "")]
    large = [cell for cell in numbers if abs((parse_degrees(cell) or (999,))[0]) > 360]
    return len(way) == 2 and len(large) > len(numbers) / 3


def _grid(columns: Columns, row: int, way: tuple[str, ...]) -> tuple[float, float] | None:
    east_role, north_role = way if way[0] == "easting" else (way[-1], way[0])
    east, north = columns.number(row, east_role), columns.number(row, north_role)
    if not east and not north:
        return None
    if east is None or north is None:
        role = east_role if east is None else north_role
        raise columns.error("one of the two coordinates is missing", row, role)
    return east, north


def _degrees(columns: Columns, row: int, way: tuple[str, ...]) -> tuple[float, float] | None:
    roles = way[::-1] if way[0] == "easting" else way
    cells = [columns.text(row, role) for role in roles]
    if all(cell.lower() in BLANKS for cell in cells):
        return None
    if len(roles) == 1:
        roles, cells = roles * 2, split_pair(cells[0]) or [cells[0], ""]
    angles, letters = [], []
    for role, cell in zip(roles, cells, strict=True):
        if not (angle := parse_degrees(cell)) or abs(angle[0]) > 180:
            cause = f"must be degrees such as 46.1021 or 46°06'07.6\"N, found {cell[:40]!r}"
            raise columns.error(cause, row, role)
        negated = not angle[1] and columns.heading(role).endswith((" w", " west", " s", " south"))
        angles.append(-abs(angle[0]) if negated else angle[0])
        letters.append(angle[1])
    if min(map(abs, angles)) > 90:
        raise columns.error("a latitude must be between -90 and 90", row, roles[0])
    latitude, longitude = angles[::-1] if letters[0] in ("E", "W") else angles
    return (latitude, longitude) if latitude or longitude else None


def _unproject(sites: list[Site], table: Table, crs: str | None, review: Review) -> None:
    texts = [*table.header, *map(" ".join, table.titles), table.sheet]
    guess = crs or stated_crs(" | ".join(texts))
    hint = "An EPSG code such as EPSG:27700, or a WGS 84 zone such as UTM 45N or UTM 23S."
    shown = "as the file states" if guess and len(guess) > 20 else guess
    answer = review.ask("crs", "Coordinate system", guess=shown, hint=hint)
    placed = [site for site in sites if site.grid]
    if answer is None or not placed:
        return
    east, north = np.array([site.grid for site in placed]).T
    try:
        latitudes, longitudes = to_degrees(
            east, north, guess if guess and answer == shown else answer
        )
    except ValueError as error:
        review.reopen("crs", str(error))
        return
    for site, latitude, longitude in zip(placed, latitudes, longitudes, strict=True):
        site.degrees = round(float(latitude), 8), round(float(longitude), 8)


def _ask_km_per_unit(columns: Columns, role: str, review: Review) -> float:
    label = f"Unit of {columns.table.column_name(columns.index[role])}"
    unit = review.ask(f"unit.{role}", label, LENGTH_UNITS, length_unit(columns.heading(role)))
    return KM_PER[unit] if unit else 0.0


def _ask_back_spans(columns: Columns, review: Review) -> bool:
    """The heading tells, or else the end of the list at which a span is missing."""
    rows = [row for row in range(len(columns.table.rows)) if not _is_caption(columns, row)]
    heading = columns.heading("span")
    guess = None
    if re.search(r"\b(back|prev\w*|atras|re|anterior)\b", heading):
        guess = "back"
    elif re.search(r"\b(ahead|next|forward|adelante|vante)\b|^span km$", heading):
        guess = "ahead"
    elif rows:
        first, last = (re.search("[1-9]", columns.text(rows[n], "span")) for n in (0, -1))
        guess = "ahead" if first and not last else "back" if last and not first else None
    return review.ask("span_side", "Each span is measured", SPAN_SIDES, guess) == "back"
