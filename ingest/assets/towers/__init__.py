"""Tower lists: rows or map points to sites, sites to ordered routes, routes onto a line."""

from ingest.assets.towers.beside import read_towers

__all__ = ["read_towers"]
