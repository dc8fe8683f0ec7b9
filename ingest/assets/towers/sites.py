"""The rows of a tower list as sites: named, and placed as far as the file allows."""

import re
from dataclasses import dataclass

import numpy as np

from ingest.assets.headings import (
    Columns,
    choose_columns,
    no_column_for,
)
from ingest.assets.line_keys import MAX_NOTES_LENGTH
from ingest.assets.review import Review
from ingest.assets.table import BLANKS, Table, is_number
from ingest.assets.towers import vocabulary
from ingest.assets.towers.coordinates import stated_crs, to_degrees
from ingest.assets.towers.distances import Distances, ask_back_spans, ask_distances
from ingest.assets.towers.positions import Angles, is_projected, read_grid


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
    #: The names of a map's pins near it.
    beside: str = ""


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


def read_sites(
    table: Table, guesses: dict[str, int], review: Review, crs: str | None = None
) -> TowerList:
    """Read every row. ``crs`` is the coordinate system that the file itself states."""
    roles = {name: vocabulary.ROLES[name] for name in vocabulary.SHOWN}
    columns = choose_columns(table, roles, guesses, review)
    way = next((way for way in vocabulary.POSITIONS if all(role in columns for role in way)), ())
    if not way and "span" not in columns and "chainage" not in columns:
        raise no_column_for("coordinates, span lengths or distances along the line", table)
    if "structure" not in columns:
        review.warn(table.filename, "no column names the structures, so they are numbered by row")
    distances = ask_distances(columns, review)
    projected = bool(way) and (crs not in (None, "", "EPSG:4326") or is_projected(columns, way))
    angles = Angles(columns, way, review) if way and not projected else None
    rows = [row for row in range(len(table.rows)) if not _is_caption(columns, row)]
    sites = []
    for row in rows:
        with review.collecting():
            site = _site(columns, row, distances)
            site.degrees = angles.read(row) if angles else None
            site.grid = read_grid(columns, row, way) if projected else None
            sites.append(site)
    if projected:
        _unproject(sites, table, crs, review)
    back_spans = "span" in columns and ask_back_spans(columns, rows, review)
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


def _site(columns: Columns, row: int, distances: Distances) -> Site:
    name = columns.text(row, "structure") if "structure" in columns else str(row + 1)
    if not name:
        raise columns.error("the structure has no name", row, "structure")
    site = Site(name, columns.table.place(row), columns.text(row, "line"))
    site.section = columns.text(row, "section")
    site.access_notes = columns.text(row, "access_notes", MAX_NOTES_LENGTH)
    if is_number(columns.text(row, "sequence")):
        site.sequence = columns.number(row, "sequence")
    site.span_km, site.chainage_km = distances.km(row, "span"), distances.km(row, "chainage")
    return site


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
