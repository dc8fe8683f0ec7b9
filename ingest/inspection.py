"""What faultspan reads in any file that it supports."""

from collections.abc import Iterable
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from ingest.assets import inspect_assets, is_asset
from ingest.records import companion_key, load_with_companions, read_records
from ingest.records.channels import first_cycle_rms
from ingest.strokes import find_lists, read_strokes
from locators.lightning.strokes import iso_time
from locators.record import ROLES, Record, RelayReport


def inspect_files(paths: Iterable[str | PathLike[str]]) -> dict[str, list[Any]]:
    """Return the ``records``, ``routes``, ``lines``, ``strokes`` and ``notes``, as JSON values.

    Companion files are found on disk. Raises ``InputError`` for a file that cannot be used.
    """
    files = load_with_companions(map(Path, paths))
    strokes = []
    for name, data in list(files.items()):
        held = find_lists(name, data)
        strokes += [_describe_strokes(*item) for item in held.lists.items()]
        if not held.has_more:
            del files[name]
    assets = {n: data for n, data in files.items() if not companion_key(n) and is_asset(n, data)}
    records = read_records({name: data for name, data in files.items() if name not in assets})
    found = inspect_assets(assets) if assets else {"routes": [], "lines": [], "notes": []}
    return {"records": [describe_record(record) for record in records], **found, "strokes": strokes}


def _describe_strokes(filename: str, data: bytes) -> dict[str, Any]:
    found = read_strokes(filename, data)
    return {
        "file": filename,
        "strokes": len(found.strokes),
        "cloud_pulses": found.cloud_pulses,
        "repeats": found.repeats,
        "damaged_rows": found.damaged_rows,
        "first": iso_time(found.periods[0][0]) if found.periods else None,
        "last": iso_time(found.periods[-1][1]) if found.periods else None,
        "warnings": [asdict(notice) for notice in found.strokes.warnings],
    }


def describe_record(record: Record) -> dict[str, Any]:
    roles = [role for role in ROLES if role in record.roles]
    return {
        "file": record.filename,
        "station": record.station,
        "device": record.device,
        "kind": record.kind,
        "start": record.start_text,
        "travelling_wave": record.is_wave,
        "samples": len(record.times_s),
        "duration_s": round(record.duration_s, 9),
        "frequency_hz": record.frequency_hz,
        "analog_channels": len(record.analog),
        "status_channels": len(record.status),
        "analog_names": [channel.name for channel in record.analog],
        "channels": {role: record.analog[record.roles[role]].name for role in roles},
        "first_cycle_rms": {role: first_cycle_rms(record, role) for role in roles},
        "relay": _describe_relay(record.relay) if record.relay else None,
        "warnings": [asdict(notice) for notice in record.warnings],
    }


def _describe_relay(report: RelayReport) -> dict[str, Any]:
    values = {name: getattr(report, name) for name in asdict(RelayReport())}
    return {k: [v.real, v.imag] if isinstance(v, complex) else v for k, v in values.items()}
