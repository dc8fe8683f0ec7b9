"""Finding each file's format and reading it."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from types import ModuleType

import numpy as np

from ingest.errors import InputError
from ingest.records import archive, limits, unknown
from ingest.records.comtrade.cff import Part
from ingest.records.comtrade.reader import read_parts
from ingest.records.errors import MissingCompanion, UnknownFormat
from ingest.records.sets import companion_key, group_files, suffix_of
from ingest.records.waves import was_wave_record
from locators.record import Notice, Record

#: Modules with ``detect(data)`` and ``read(filename, data)``, imported when first tried.
FORMATS = ("comtrade", "cev", "c37118", "pmu_csv")
_NOTABLE_GAPS = 0.05


def read_records(files: Mapping[str, bytes]) -> list[Record]:
    """Read files, by name, into a record for each circuit of each device.

    Raises ``MissingCompanion`` for half a COMTRADE record, ``UnknownFormat`` for a file that is
    not a record, and ``InputError`` for any other that cannot be used.
    """
    records, damaged = read_sparing_waves(files)
    if damaged:
        raise damaged[0]
    return records


def read_sparing_waves(files: Mapping[str, bytes]) -> tuple[list[Record], list[InputError]]:
    """As ``read_records``, but return what is wrong with a travelling-wave record, and go on."""
    records: list[Record] = []
    damaged = []
    stems = {companion_key(name) for name in files if suffix_of(name) == ".cfg"}
    for parts in file_sets(files):
        try:
            for part in parts.values():
                limits.check_size(part.filename, len(part.data))
            # Damaged numbers overflow; the readers turn what is not finite into gaps.
            with np.errstate(all="ignore"):
                records += map(_with_gaps_noted, _read_set(parts))
        except InputError as error:
            # Vendors put files of their own (.rio, .dmf, .xml) beside a record, under its name.
            beside = error.filename.rpartition(".")[0].casefold() in stems
            if isinstance(error, UnknownFormat) and beside:
                continue
            if not was_wave_record((part.filename, part.data) for part in parts.values()):
                raise
            damaged.append(error)
    return records, damaged


def file_sets(files: Mapping[str, bytes]) -> list[dict[str, Part]]:
    listed = list(files.items())
    return [
        {suffix: Part(*listed[index]) for suffix, index in found.by_suffix.items()}
        for found in group_files(listed)
    ]


def detect_format(data: bytes) -> ModuleType | None:
    formats = (import_module(f"ingest.records.{name}") for name in FORMATS)
    return next((found for found in formats if found.detect(data)), None)


def _with_gaps_noted(record: Record) -> Record:
    gaps = [np.isnan(record.analog[index].values) for index in record.roles.values()]
    if not gaps or (share := float(np.any(gaps, axis=0).mean())) < _NOTABLE_GAPS:
        return record
    message = (
        f"{share:.0%} of the samples from {record.station or record.filename} are missing or "
        "marked bad, and were left out. Check the device and its link."
    )
    return replace(record, warnings=(*record.warnings, Notice("missing_samples", message)))


def _read_set(parts: dict[str, Part]) -> list[Record]:
    if ".cfg" in parts and ".dat" in parts:
        return read_parts(parts)
    first = parts.get(".cfg") or parts.get(".dat") or next(iter(parts.values()))
    if archive.detect(first.data):
        return _read_archive(first.filename, first.data)
    if found := detect_format(first.data):
        records: list[Record] = found.read(first.filename, first.data)
        return records
    if companion_key(first.filename) is not None:
        missing = " and ".join(suffix for suffix in (".cfg", ".dat") if suffix not in parts)
        raise MissingCompanion(first.filename, f"the record needs its {missing} of the same name")
    raise unknown.refusal(first.filename, first.data)


def _read_archive(filename: str, data: bytes) -> list[Record]:
    """Reports and settings lie beside the records in an archive, and are passed over."""
    records: list[Record] = []
    halves = []
    for parts in file_sets(archive.unpack(filename, data)):
        try:
            records += _read_set(parts)
        except MissingCompanion as error:
            halves.append(error)
        except UnknownFormat:
            continue
    if records:
        return records
    if halves:
        # Nothing more will arrive for a file inside an archive.
        raise InputError(halves[0].filename, halves[0].cause)
    raise UnknownFormat(
        filename, f"the archive holds no record in a known format ({unknown.KNOWN})"
    )
