"""A table or a map file as a list of towers."""

from collections.abc import Callable

from ingest.assets.code_pages import names_in, recoded
from ingest.assets.headings import headed_tables, words
from ingest.assets.review import Review
from ingest.assets.sources import Sources, suffix_of
from ingest.assets.table import Table
from ingest.assets.towers import geodata
from ingest.assets.towers.layout import guess_tower_columns
from ingest.assets.towers.maps import read_layer
from ingest.assets.towers.sites import TowerList, read_sites
from ingest.assets.towers.vocabulary import POSITIONS, ROLES, SAYS_TOWER
from ingest.errors import InputError
from locators.line import Line

LAYER_READERS = {"kml": geodata.read_kml, "gpx": geodata.read_gpx, "geojson": geodata.read_geojson}
MAP_KINDS = (*LAYER_READERS, "shapefile")


def likeness(table: Table) -> int:
    """Return 3 for a table with positions, 2 with distances, 1 if it only names towers, else 0."""
    columns = guess_tower_columns(table)
    if any(set(way) <= columns.keys() for way in POSITIONS):
        return 3
    if columns.keys() & {"span", "chainage"}:
        return 2
    return int(
        "structure" in columns
        and bool(SAYS_TOWER.search(words(table.header[columns["structure"]])))
    )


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
    if kind != "shapefile":
        return read_layer(LAYER_READERS[kind](data, name), review)
    parts = {suffix_of(n): part for n, part in sources.companions(name, "shapefile_part").items()}
    return read_layer(geodata.read_shapefile(parts | {".shp": data}, name), review)


def read_tower_file(sources: Sources, line: Line, review: Review) -> TowerList | None:
    """Read the first table or map in a file that is known to hold towers."""
    for name, data in sources["table"].items():
        tables = headed_tables(recoded(data, names_in([line]), review), name, list(ROLES.values()))
        return read_tower_table(choose_sheet(name, tables, likeness, review), review)
    maps = ((kind, name) for kind in MAP_KINDS for name in sources[kind])
    return next((read_map(kind, name, sources, review) for kind, name in maps), None)
