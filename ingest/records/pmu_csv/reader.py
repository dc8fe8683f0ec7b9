"""A PMU export made into a record for each unit in it."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import PurePath

import numpy as np

from ingest.assets.table import Table, read_table
from ingest.errors import InputError
from ingest.records import limits
from ingest.records.channels import split_circuits
from ingest.records.phasors import join_pairs, paired_names, part_named
from ingest.records.pmu_csv.layouts import Source, key_role, name_and_unit, read_sources
from ingest.records.pmu_csv.stamps import Nanoseconds, Stamps, read_stamps, time_role
from ingest.text import decode
from locators.record import AnalogChannel, Record

_FRAME_RATES = (10, 12, 15, 20, 25, 30, 50, 60, 100, 120, 200, 240)
_LONGEST_DROPOUT_S = 0.2
_PREFIXED = re.compile(
    r"(.+?)[ _./|-]+((?:[VUI]|Voltage|Current)[ _.-]?(?:[ABC012+]|L[123]|pos)\w{0,3})", re.I
)


def detect(data: bytes) -> bool:
    """Look for a row of headings with a time, and either phasors or a signal and its value."""
    for line in decode(data[:200_000]).splitlines()[:100]:
        cells = [cell.strip(' "') for cell in re.split(r"[,;\t|]", line)][:2000]
        if len(cells) < 3 or re.match(r"\d", cells[0]):
            continue
        if not cells[0] or any(map(time_role, cells)):
            is_long = {"signal", "value"} <= set(map(key_role, cells))
            if is_long or paired_names([name_and_unit(cell)[0] for cell in cells if cell]):
                return True
    return False


def read(filename: str, data: bytes) -> list[Record]:
    table = _with_units_row(read_table(data, filename, _is_heading))
    stamps = read_stamps(table)
    records = [
        record
        for source in read_sources(table, stamps)
        for record in _records(filename, source, stamps)
    ]
    if not records:
        raise InputError(filename, "no magnitude has an angle of the same name beside it")
    limits.check_records(filename, len(records))
    return [circuit for record in records for circuit in split_circuits(record)]


def _is_heading(cell: str) -> bool:
    name = name_and_unit(cell)[0]
    return len(name) > 3 and bool(time_role(cell) or key_role(cell) or part_named(name))


def _with_units_row(table: Table) -> Table:
    """Join a row of units under the headings to those that have none."""
    if len(table.rows) < 2 or any(re.search(r"\d", cell) for cell in table.rows[0]):
        return table
    header = tuple(
        f"{heading} ({unit.strip('()[]')})" if unit and not name_and_unit(heading)[1] else heading
        for heading, unit in zip(table.header, table.rows[0], strict=True)
    )
    return replace(table, header=header, rows=table.rows[1:], row_numbers=table.row_numbers[1:])


def _records(filename: str, source: Source, stamps: Stamps) -> list[Record]:
    nanoseconds = _on_frame_times(source.nanoseconds)
    start = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=int(nanoseconds[0]) / 1000)
    times_s = (nanoseconds - nanoseconds[0]) / 1e9
    records = []
    for owner, channels in _by_owner(join_pairs(filename, source.columns)).items():
        if not any(np.iscomplexobj(channel.values) for channel in channels):
            continue
        names = [name for name in (source.station, source.device, *owner.split(":")) if name]
        station, *device = (name.strip() for name in names or [PurePath(filename).stem])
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
        records.append(_without_dropouts(record))
    return records


def _on_frame_times(nanoseconds: Nanoseconds) -> Nanoseconds:
    """Stamps cut to the millisecond go back to the instants at which PMUs report."""
    if len(nanoseconds) < 3:
        return nanoseconds
    within = nanoseconds % 10**9
    for rate in _FRAME_RATES:
        exact = np.round(np.round(within * rate / 1e9) * 1e9 / rate).astype(np.int64)
        moved = nanoseconds - within + exact
        if np.abs(exact - within).max() < 10**6 and (np.diff(moved) > 0).all():
            return nanoseconds if np.abs(exact - within).max() < 2000 else moved
    return nanoseconds


def _by_owner(channels: list[AnalogChannel]) -> dict[str, list[AnalogChannel]]:
    """Split ``STATION:VA`` by station, and ``STATION_VA`` too if each has volts and amps."""
    owners: dict[str, list[AnalogChannel]] = {}
    if any(":" in channel.name for channel in channels):
        for channel in channels:
            owner, _, name = channel.name.rpartition(":")
            owners.setdefault(owner, []).append(replace(channel, name=name.strip()))
    else:
        for channel in channels:
            match = _PREFIXED.fullmatch(channel.name)
            owner, name = match.groups() if match else ("", channel.name)
            owners.setdefault(owner, []).append(replace(channel, name=name))
        units = [{c.unit for c in own if np.iscomplexobj(c.values)} for own in owners.values()]
        if not all({"V", "A"} <= found for found in units if found):
            return {"": channels}
    return owners


def _without_dropouts(record: Record) -> Record:
    """Concentrators fill a lost frame with zeros. An open line stays dead for longer."""
    phasors = [channel for channel in record.analog if np.iscomplexobj(channel.values)]
    zero = np.all([channel.values == 0 for channel in phasors], axis=0)
    edges = np.flatnonzero(np.diff(zero, prepend=False, append=False)).reshape(-1, 2)
    for first, end in edges:
        if end < len(zero) and record.times_s[end] - record.times_s[first] < _LONGEST_DROPOUT_S:
            for channel in phasors:
                channel.values[first:end] = np.nan
    return record
