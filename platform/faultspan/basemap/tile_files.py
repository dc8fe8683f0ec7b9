"""Raster tiles from an MBTiles 1.3 or PMTiles 3 file, told apart by content. Nothing is written."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from pmtiles.reader import Reader, all_tiles
from pmtiles.tile import SpecVersionUnsupported

from faultspan.errors import Refused

PICTURES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}


class Contents(NamedTuple):
    min_zoom: int
    max_zoom: int
    #: HTML, as both formats have it.
    attribution: str


class Tiles(Protocol):
    def contents(self) -> Contents: ...
    def first(self) -> bytes | None: ...
    def get(self, z: int, x: int, y: int) -> bytes | None: ...


def describe(path: Path) -> Contents:
    """Say what a file holds, or refuse it with the cause."""
    with _opened(path) as tiles:
        if not (sample := tiles.first()):
            raise Refused(f"{path} holds no tiles.")
        if not media_type(sample):
            raise Refused(
                f"{path} does not hold PNG, JPEG or WebP tiles. Vector tiles cannot be drawn."
            )
        return tiles.contents()


def read_tile(path: Path, z: int, x: int, y: int) -> bytes | None:
    """Return a picture, with ``y`` counted from the north, or None where the file has none."""
    if z > 30 or max(x, y) >= 2**z:
        return None
    with _opened(path) as tiles:
        tile = tiles.get(z, x, y)
    return tile if tile and media_type(tile) else None


def media_type(tile: bytes) -> str | None:
    return next((kind for start, kind in PICTURES.items() if tile.startswith(start)), None)


@contextmanager
def _opened(path: Path) -> Iterator[Tiles]:
    if not path.is_absolute():
        raise Refused("Give the whole path, such as /srv/maps/region.mbtiles.")
    try:
        if not path.is_file():
            raise Refused(f"There is no file {path} on this server.")
        with path.open("rb") as file:
            start = file.read(16)
        if start.startswith(b"PMTiles"):
            yield _PMTiles(path)
        elif start == b"SQLite format 3\0":
            with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
                yield _MBTiles(database)
        else:
            raise Refused(f"{path} is neither an MBTiles nor a PMTiles file.")
    except SpecVersionUnsupported as error:
        raise Refused(f"{path} is not PMTiles version 3. Convert it first.") from error
    except (sqlite3.Error, zlib.error, EOFError, IndexError, ValueError) as error:
        raise Refused(f"{path} is damaged, or holds no map: {error}.") from error
    except OSError as error:
        raise Refused(f"{path} cannot be read: {error.strerror or error}.") from error


class _MBTiles:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database

    def contents(self) -> Contents:
        low, high = (self._one(f"SELECT {end}(zoom_level) FROM tiles") for end in ("min", "max"))
        credit = self._one("SELECT value FROM metadata WHERE name = 'attribution'")
        return Contents(int(low), int(high), str(credit or ""))

    def first(self) -> bytes | None:
        return self._one("SELECT CAST(tile_data AS BLOB) FROM tiles LIMIT 1")

    def get(self, z: int, x: int, y: int) -> bytes | None:
        where = "zoom_level = ? AND tile_column = ? AND tile_row = ?"
        row_from_south = 2**z - 1 - y
        return self._one(
            f"SELECT CAST(tile_data AS BLOB) FROM tiles WHERE {where}", z, x, row_from_south
        )

    def _one(self, query: str, *values: int) -> Any:
        row = self.database.execute(query, values).fetchone()
        return row and row[0]


class _PMTiles:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.reader = Reader(self._read)

    def contents(self) -> Contents:
        header, credit = self.reader.header(), self.reader.metadata().get("attribution")
        return Contents(header["min_zoom"], header["max_zoom"], str(credit or ""))

    def first(self) -> bytes | None:
        return next((tile for _, tile in all_tiles(self._read)), None)

    def get(self, z: int, x: int, y: int) -> bytes | None:
        return self.reader.get(z, x, y)

    def _read(self, offset: int, length: int) -> bytes:
        if offset + length > self.path.stat().st_size:
            raise EOFError("it is cut short")
        with self.path.open("rb") as file:
            file.seek(offset)
            return file.read(length)
