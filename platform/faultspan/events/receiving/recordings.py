"""Reading a bundle of files into records."""

import hashlib
from collections import defaultdict
from dataclasses import asdict
from datetime import datetime
from math import isfinite
from typing import Any

import numpy as np
from django.db import transaction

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
from ingest.errors import InputError
from ingest.matching import name_key
from ingest.records import circuit_name, companion_key
from ingest.records.sets import suffix_of
from ingest.strokes import find_lists
from locators.record import Record as Samples
from locators.record import RelayReport


def read_bundle(bundle: int) -> None:
    """Make the bundle's records and place them, all in one transaction."""
    files = list(in_bundle(bundle).select_related("upload__terminal__line"))
    if not any(file.state == State.QUEUED for file in files):
        return
    if len(files) == 1 and (_is_only_strokes(files[0]) or unpack_if_large(files[0])):
        return
    sources = {file.name: file.sha256 for file in {suffix_of(f.name): f for f in files}.values()}
    if not (records := read_sources(sources)):
        raise InputError(files[0].name, "the file holds no record")
    recordings = _by_fingerprint(records)
    sender = next((file.upload.terminal for file in files if file.upload.terminal), None)
    unknown = {f: indices for f, indices in recordings.items() if _missing(f, indices)}
    # The slow part, kept out of the transaction.
    plans = terminals.plan(records, unknown, sender)
    with transaction.atomic():
        for fingerprint in sorted(recordings):
            lock(f"recording {fingerprint}")
        if not in_bundle(bundle).exists():  # Its halves have been found to be crossed.
            return
        fresh, received_at = {}, max(file.received_at for file in files)
        for fingerprint, indices in recordings.items():
            stored = list(Record.objects.current().filter(fingerprint=fingerprint))
            _take_fuller_files(stored, records, sources)
            if fingerprint in plans and (missing := _missing(fingerprint, indices)):
                for index in missing:
                    _add_row(records[index], index, fingerprint, sources, received_at)
                fresh[fingerprint] = plans[fingerprint]
            elif sender and any(row.is_unplaced for row in stored):
                steps.ask("place_recording", fingerprint=fingerprint)
        terminals.carry_out(fresh)
        rows = list(Record.objects.current().filter(fingerprint__in=recordings))
        _settle_files(files, rows, bool(fresh))
        crossing.review(files, rows)


def _is_only_strokes(file: StoredFile) -> bool:
    """Hand any lists of lightning strokes to the app that keeps them."""
    found = find_lists(file.name, file.read())
    if found.lists:
        with transaction.atomic():
            signals.strokes_received.send(StoredFile, file=file, alone=not found.has_more)
    return not found.has_more


def _missing(fingerprint: str, indices: list[int]) -> list[int]:
    """Return the circuits that have no record, or none but on a line that has been deleted."""
    rows = Record.objects.filter(fingerprint=fingerprint)
    known = list(rows.values_list("index", "event__line__deleted_at"))
    current = {index for index, deleted_at in known if deleted_at is None}
    return [i for i in indices if not current or i in {index for index, _ in known} - current]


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


def _add_row(
    samples: Samples, index: int, fingerprint: str, sources: dict[str, str], received_at: datetime
) -> None:
    started_at = clocks.readings(samples.start)[0]
    Record.objects.create(
        created_at=received_at,
        fingerprint=fingerprint,
        part=Record.objects.filter(fingerprint=fingerprint).count(),
        circuit=storable(circuit_name(samples)),
        sources=sources,
        index=index,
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
            before, row.relay = (
                row.relay,
                _plain_report(records[min(row.index, len(records) - 1)].relay),
            )
            row.sources = sources
            row.save(update_fields=["sources", "relay"])
            if row.relay != before:
                refresh(row, "The relay's report arrived")


def _settle_files(files: list[StoredFile], rows: list[Record], fresh: bool) -> None:
    """A file is a duplicate unless it brought a new record, or a part that one lacked."""
    earlier = StoredFile.objects.filter(records__in=rows).values_list("sha256", flat=True)
    added = set() if fresh else {s for row in rows for s in row.sources.values()} - set(earlier)
    queued = StoredFile.objects.select_for_update().filter(
        pk__in=[file.pk for file in files], state=State.QUEUED
    )
    for file in queued:
        mark([file], State.READ if fresh or file.sha256 in added else State.DUPLICATE)
        file.records.add(*rows)
    first = files[0]
    if companion_key(first.name) is not None and unbundled(first.stem).exists():
        steps.ask("pair_files", stem=first.stem)


def _plain_report(report: RelayReport | None) -> dict[str, Any] | None:
    return {key: _plain(value) for key, value in asdict(report).items()} if report else None


def _plain(value: Any) -> Any:
    if isinstance(value, complex):
        return [_plain(value.real), _plain(value.imag)]
    if isinstance(value, float):
        return float(value) if isfinite(value) else None
    return storable(value) if isinstance(value, str) else value
