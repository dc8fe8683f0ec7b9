"""COMTRADE (IEEE C37.111, IEC 60255-24), as vendors write it."""

from ingest.records.comtrade import cff
from ingest.records.comtrade.reader import read_parts
from ingest.records.comtrade.writer import write_comtrade
from locators.record import Record

__all__ = ["detect", "read", "write_comtrade"]


def detect(data: bytes) -> bool:
    """Recognise the single-file form. A ``.cfg`` and its ``.dat`` are known by their names."""
    return cff.detect(data)


def read(filename: str, data: bytes) -> list[Record]:
    return read_parts(cff.split(filename, data))
