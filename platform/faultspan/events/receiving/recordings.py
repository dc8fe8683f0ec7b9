"""Reading a bundle of files into records."""

import hashlib
from collections import defaultdict
from dataclasses import asdict
from datetime import datetime
from math import isfinite
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from faultspan.database import lock, storable
from faultspan.events import clocks, signals, steps
from faultspan.events.files import State, in_bundle, mark, unbundled
from faultspan.events.models import FILE_NAME_LENGTH, Record, StoredFile
from faultspan.events.placing import terminals
from faultspan.events.placing.claims import load_mw
from faultspan.events.placing.moving import refresh
from faultspan.events.receiving import crossing
from faultspan.events.receiving.unpacking import unpack_if_large
from faultspan.events.samples import read_sources
from faultspan.grid.models import NAME_LENGTH
from faultspan.prepared import prepared
from ingest.errors import InputError
from ingest.matching import name_key
from ingest.records import circuit_name, companion_key
from ingest.records.sets import suffix_of
from ingest.strokes import find_lists
from locators.record import Record as Samples
from locators.record import RelayReport


def read_bundle(bundle: int) -> None:
    """Make the bundle's records and place them, all in one transaction."""
    files = _files_of(bundle)
    if not any(file.state == State.QUEUED for file in files):
        return
    if len(files) == 1 and (_is_only_strokes(files[0]) or unpack_if_large(files[0])):
        return
    sources = {file.name: file.sha256 for file in {suffix_of(f.name): f for f in files}.values()}
    if not (records := read_sources(sources)):
        raise InputError(files[0].name, "the file holds no record")
    recordings = _by_fingerprint(records)
    sender = next((file.upload.terminal for file in files if file.upload.terminal), None)
    unknown = {f: indices for f, indices in recordings.items() if _missing(_stored(f), indices)}
    # The slow part, kept out of the transaction.
    plans = terminals.plan(records, unknown, sender)
    with transaction.atomic():
        for fingerprint in sorted(recordings):
            lock(f"recording {fingerprint}")
        came_apart = len({file.upload_id for file in files}) > 1
        if came_apart and not in_bundle(bundle).exists():  # Its halves proved to be crossed.
            return
        rows: dict[str, list[Record]] = {}
        fresh, received_at = {}, max(file.received_at for file in files)
        for fingerprint, indices in recordings.items():
            stored = _stored(fingerprint)
            current = rows[fingerprint] = [row for row in stored if not _is_retired(row)]
            _take_fuller_files(current, records, sources)
            if fingerprint in plans and (missing := _missing(stored, indices)):
                for part, index in enumerate(missing, len(stored)):
                    identity = {"fingerprint": fingerprint, "part": part, "index": index}
                    current.append(_new_row(records[index], identity, sources, received_at))
                fresh[fingerprint] = plans[fingerprint]
            elif sender and any(row.is_unplaced for row in current):
                steps.ask("place_recording", fingerprint=fingerprint)
        terminals.carry_out(fresh, rows)
        made = [row for recording in rows.values() for row in recording]
        _settle_files(files, made, bool(fresh))
        _mind_namesakes(files, made)


def _is_only_strokes(file: StoredFile) -> bool:
    """Hand any lists of lightning strokes to the app that keeps them."""
    found = find_lists(file.name, file.read())
    if found.lists:
        with transaction.atomic():
            signals.strokes_received.send(StoredFile, file=file, alone=not found.has_more)
    return not found.has_more


@prepared
def _files_of(bundle: int) -> QuerySet[StoredFile]:
    return in_bundle(bundle).select_related("upload__terminal__line")


def _stored(fingerprint: str) -> list[Record]:
    # Nearly always there is none, and a wide query is slow even so.
    return _recording(fingerprint, True) if _recording(fingerprint, False) else []


@prepared
def _recording(fingerprint: str, whole: bool) -> QuerySet[Record]:
    rows = Record.objects.filter(fingerprint=fingerprint)
    return rows.select_related("event__line") if whole else rows.only("id")


def _is_retired(row: Record) -> bool:
    return row.event is not None and row.event.line.deleted_at is not None


def _missing(stored: list[Record], indices: list[int]) -> list[int]:
    """Return the circuits that have no record, or none but on a line that has been deleted."""
    current = {row.index for row in stored if not _is_retired(row)}
    retired = {row.index for row in stored} - current
    return [index for index in indices if not current or index in retired]


def _by_fingerprint(records: list[Samples]) -> dict[str, list[int]]:
    """Group the circuits of each device. An archive may hold one recording twice."""
    groups = defaultdict(list)
    for index, record in enumerate(records):
        groups[record.filename, record.station, record.device, record.start].append(index)
    return {_fingerprint(records[indices[0]]): indices for indices in groups.values()}


def _fingerprint(record: Samples) -> str:
    names = [record.station, record.device, record.start.isoformat()]
    digest = hashlib.sha256(ascii(names + [channel.name for channel in record.analog]).encode())
    for values in (record.times_s, *(channel.values for channel in record.analog)):
        digest.update(np.ascontiguousarray(values).data)
    return digest.hexdigest()


def _new_row(
    samples: Samples, identity: dict[str, Any], sources: dict[str, str], received_at: datetime
) -> Record:
    started_at = clocks.readings(samples.start)[0]
    return Record.objects.create(
        **identity,
        created_at=received_at,
        circuit=storable(circuit_name(samples)),
        sources=sources,
        name=storable(samples.filename or next(iter(sources)))[-FILE_NAME_LENGTH:],
        station=storable(samples.station, NAME_LENGTH),
        station_key=storable(name_key(samples.station), NAME_LENGTH),
        device=storable(samples.device, NAME_LENGTH),
        kind=samples.kind,
        samples=len(samples.times_s),
        duration_s=samples.duration_s,
        stated_start=samples.start.isoformat(),
        started_at=started_at,
        disturbance_at=started_at,
        load_mw=load_mw(samples),
        relay=_plain_report(samples.relay),
        warnings=[{"code": n.code, "message": storable(n.message)} for n in samples.warnings],
    )


def _take_fuller_files(rows: list[Record], records: list[Samples], sources: dict[str, str]) -> None:
    """A .hdr that came late brings the relay's own report."""
    for row in rows:
        if set(row.sources.values()) < set(sources.values()):
            before, samples = row.relay, records[min(row.index, len(records) - 1)]
            row.relay = _plain_report(samples.relay)
            row.sources = sources
            row.save(update_fields=["sources", "relay"])
            if row.relay != before:
                refresh(row, "The relay's report arrived")


def _settle_files(files: list[StoredFile], rows: list[Record], fresh: bool) -> None:
    """A file is a duplicate unless it brought a new record, or a part that one lacked."""
    queued = [file for file in files if file.state == State.QUEUED]
    if fresh:
        mark(queued, State.READ)
    else:
        earlier = StoredFile.objects.filter(records__in=rows).values_list("sha256", flat=True)
        added = {sha256 for row in rows for sha256 in row.sources.values()} - set(earlier)
        # Another run of this job may have read them meanwhile.
        queued = [*in_bundle(files[0].bundle or 0).filter(state=State.QUEUED, pk__lte=files[-1].pk)]
        mark([file for file in queued if file.sha256 in added], State.READ)
        mark([file for file in queued if file.sha256 not in added], State.DUPLICATE)
    link = Record.files.through
    links = [link(record_id=row.pk, storedfile_id=file.pk) for row in rows for file in queued]
    link.objects.bulk_create(links, ignore_conflicts=True)


def _mind_namesakes(files: list[StoredFile], rows: list[Record]) -> None:
    """Other files of this name may be waiting for these, or have been joined to them in error."""
    first = files[0]
    if companion_key(first.name) is not None and _a_namesake(first.stem, first.bundle):
        if unbundled(first.stem).exists():
            steps.ask("pair_files", stem=first.stem)
        crossing.review(files, rows)


@prepared
def _a_namesake(stem: str, bundle: int | None) -> QuerySet[StoredFile]:
    return StoredFile.objects.filter(stem=stem).exclude(bundle=bundle).order_by().only("id")[:1]


def _plain_report(report: RelayReport | None) -> dict[str, Any] | None:
    return {key: _plain(value) for key, value in asdict(report).items()} if report else None


def _plain(value: Any) -> Any:
    if isinstance(value, complex):
        return [_plain(value.real), _plain(value.imag)]
    if isinstance(value, float):
        return float(value) if isfinite(value) else None
    return storable(value) if isinstance(value, str) else value
