"""A PMU export made into a record for each unit in it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import PurePath

import numpy as np

from ingest.assets.archive import is_zip
from ingest.assets.sheets import OLD_EXCEL, read_sheets
from ingest.assets.table import Table, read_tables
from ingest.errors import InputError
from ingest.records import limits
from ingest.records.channels import circuit_name, split_circuits
from ingest.records.phasors import join_pairs, paired_names, part_named
from ingest.records.pmu_csv.fractions import FRAME_RATES
from ingest.records.pmu_csv.headings import with_whole_headings
from ingest.records.pmu_csv.layouts import Source, key_role, name_and_unit, read_sources
from ingest.records.pmu_csv.quality import speaks_for
from ingest.records.pmu_csv.stamps import Nanoseconds, Stamps, read_stamps, time_role
from ingest.records.pmus import by_owner, has_phasors, with_clock_warning, with_gaps
from ingest.text import decode
from locators.record import Record


def detect(data: bytes) -> bool:
    """Look for a row of headings with a time, and either phasors or a signal and its value."""
    return any(map(_heads_phasors, first_rows(data)))


def first_rows(data: bytes) -> Iterator[list[str]]:
    """Yield the cells at the top of a table, or of each sheet of a workbook."""
    if is_zip(data) or data.startswith(OLD_EXCEL):
        with suppress(InputError):
            yield from (row for sheet in read_sheets(data, "") for row in sheet.rows[:100])
    else:
        for line in decode(data[:200_000]).splitlines()[:100]:
            yield [cell.strip(' "') for cell in re.split(r"[,;\t|]", line)][:2000]


def read(filename: str, data: bytes) -> list[Record]:
    tables = [table for table in read_tables(data, filename, _is_heading) if table.rows]
    if not tables:
        raise InputError(filename, "the file has no rows of data")
    sheets = [table for table in tables if _heads_phasors(table.header)] or tables[:1]
    stem = PurePath(filename).stem
    found = {table.sheet: _circuits(with_whole_headings(table), stem) for table in sheets}
    records = [record for circuits in found.values() for record in circuits]
    if not records:
        raise InputError(filename, "no magnitude has an angle of the same name beside it")
    limits.check_records(filename, len(records))
    # Sheets that each hold currents are PMUs; else they may be one PMU's voltages and currents.
    if sum(any(map(circuit_name, circuits)) for circuits in found.values()) < 2:
        return records
    return [
        replace(record, station=sheet.strip()) if record.station == stem.strip() else record
        for sheet, circuits in found.items()
        for record in circuits
    ]


def _heads_phasors(cells: Sequence[str]) -> bool:
    if len(cells) < 3 or re.match(r"\d", cells[0]):
        return False
    if cells[0] and not any(map(time_role, cells)):
        return False
    is_long = {"signal", "value"} <= set(map(key_role, cells))
    return is_long or paired_names([name_and_unit(cell)[0] for cell in cells if cell]) > 0


def _circuits(table: Table, unnamed: str) -> list[Record]:
    stamps = read_stamps(table)
    sources = read_sources(table, stamps)
    records = [r for source in sources for r in _records(table.filename, source, stamps, unnamed)]
    limits.check_records(table.filename, len(records))
    return [circuit for record in records for circuit in split_circuits(record)]


def _is_heading(cell: str) -> bool:
    name = name_and_unit(cell)[0]
    is_data = re.match(r"#|\d+[-/.:]\d", name)
    return (
        len(name) > 3
        and not is_data
        and bool(time_role(cell) or key_role(cell) or part_named(name))
    )


def _records(filename: str, source: Source, stamps: Stamps, unnamed: str) -> list[Record]:
    nanoseconds = _on_frame_times(source.nanoseconds)
    start = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=int(nanoseconds[0]) / 1000)
    times_s = (nanoseconds - nanoseconds[0]) / 1e9
    records = []
    for owner, channels in by_owner(join_pairs(filename, source.columns)).items():
        if not has_phasors(channels):
            continue
        names = [name for name in (source.station, source.device, *owner.split(":")) if name]
        station, *device = (name.strip() for name in names or [unnamed])
        record = Record(
            station=station,
            device=":".join(device),
            start=start.astimezone(stamps.zone) if stamps.zone else start.replace(tzinfo=None),
            times_s=times_s,
            analog=tuple(channels),
            kind="phasor",
            filename=filename,
            warnings=stamps.warnings,
        )
        flags = [
            unlocked
            for said_of, unlocked in source.unlocked.items()
            if not (owner and said_of) or speaks_for(said_of, owner)
        ]
        records.append(with_clock_warning(with_gaps(record), np.any(flags, axis=0)))
    return records


def _on_frame_times(nanoseconds: Nanoseconds) -> Nanoseconds:
    """Stamps cut to the millisecond go back to the instants at which PMUs report."""
    if len(nanoseconds) < 3:
        return nanoseconds
    within = nanoseconds % 10**9
    for rate in FRAME_RATES:
        exact = np.round(np.round(within * rate / 1e9) * 1e9 / rate).astype(np.int64)
        moved = nanoseconds - within + exact
        if np.abs(exact - within).max() < 10**6 and (np.diff(moved) > 0).all():
            return nanoseconds if np.abs(exact - within).max() < 2000 else moved
    return nanoseconds
