"""A table or a map file as a list of towers."""

from collections.abc import Callable

from ingest.assets.headings import headed_tables
from ingest.assets.review import Review
from ingest.assets.sources import Sources, suffix_of
from ingest.assets.table import Table
from ingest.assets.towers import geodata
from ingest.assets.towers.sites import TowerList, guess_tower_columns, read_sites
from ingest.assets.towers.vocabulary import POSITIONS, ROLES
from ingest.errors import InputError

MAP_KINDS = ("kml", "geojson", "shapefile")
ATTRIBUTES = ("structure", "sequence", "section", "line", "access_notes")


def likeness(table: Table) -> int:
    """Return 2 for a table that gives positions, 1 for one with only distances, or else 0."""
    columns = guess_tower_columns(table)
    if any(set(way) <= columns.keys() for way in POSITIONS):
        return 2
    return 1 if columns.keys() & {"span", "chainage"} else 0


def choose_sheet(
    filename: str, tables: list[Table], rank: Callable[[Table], int], review: Review
) -> Table:
    if not tables:
        raise InputError(filename, "the file has no rows of data")
    best = max(tables, key=rank)
    if len(tables) == 1:
        return best
    sheets = {table.sheet: table for table in tables}
    return sheets[review.ask("sheet", "Sheet", {s: s for s in sheets}, best.sheet) or best.sheet]


def read_tower_table(table: Table, review: Review) -> TowerList:
    return read_sites(table, guess_tower_columns(table), review)


def read_map(kind: str, name: str, sources: Sources, review: Review) -> TowerList:
    data = sources[kind][name]
    if kind == "shapefile":
        parts = {
            suffix_of(n): part for n, part in sources.companions(name, "shapefile_part").items()
        }
        layer = geodata.read_shapefile(parts | {".shp": data}, name)
    else:
        layer = (geodata.read_kml if kind == "kml" else geodata.read_geojson)(data, name)
    table = layer.table()
    if not layer.points:
        review.warn(name, "it has no points, so the vertices of its line stand in for structures")
    guesses = {role: n for role, n in guess_tower_columns(table).items() if role in ATTRIBUTES}
    guesses |= {"easting": table.header.index(geodata.X), "northing": table.header.index(geodata.Y)}
    return read_sites(table, guesses, review, layer.crs)


def read_tower_file(sources: Sources, review: Review) -> TowerList | None:
    """Read the first table or map in a file that is known to hold towers."""
    for name, data in sources["table"].items():
        tables = headed_tables(data, name, list(ROLES.values()))
        return read_tower_table(choose_sheet(name, tables, likeness, review), review)
    maps = ((kind, name) for kind in MAP_KINDS for name in sources[kind])
    return next((read_map(kind, name, sources, review) for kind, name in maps), None)
