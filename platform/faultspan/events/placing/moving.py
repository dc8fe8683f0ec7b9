"""Putting a record on a line, or taking it off, and having the events there regrouped."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime, timedelta

from faultspan.accounts.models import User
from faultspan.database import storable
from faultspan.events import clocks
from faultspan.events.files import save_record
from faultspan.events.grouping.regrouping import lock_line, regroup, release
from faultspan.events.locating.locations import locked, request_location
from faultspan.events.models import Record
from faultspan.events.placing.claims import Claim, load_mw
from faultspan.events.placing.twins import MAX_GAP
from faultspan.events.sightings import sign
from locators.grouping import Signature, excerpt, read_signature

State = Record.State


def place(row: Record, claim: Claim, user: User | None = None) -> list[Record]:
    """Put a record at its terminal, and return a row for each fault in it. Lock its lines first."""
    line = claim.terminal.line
    faults = _faults(row, claim)
    left = {each: each.event for each, _ in faults if each.event and each.event.line != line}
    for each, signature in faults:
        each.event = None if each in left else each.event
        each.terminal, each.circuit, each.chosen = claim.terminal, claim.circuit, row.chosen
        each.state, each.cause, each.spare, each.pinned = State.PLACED, "", False, False
        each.doubts = [asdict(doubt) for doubt in claim.doubts]
        each.load_mw = load_mw(claim.samples)
        _set_times(each, claim, signature)
        sign(each, line, claim.terminal.name, claim.samples, signature)
    regroup(line, [each for each, _ in faults], f"Record from {claim.terminal.name}", user)
    for each, event in left.items():
        release(each, event, f"{each.name} moved to event {each.event_id}", user)
    return [each for each, _ in faults]


def dismiss(rows: Iterable[Record], cause: str) -> None:
    """Take records out of their events, or out of the inbox, for good reason."""
    for row in rows:
        if row.event:
            lock_line(row.event.line_id)
            row.refresh_from_db(fields=["event"])
        event, row.event = row.event, None
        row.state, row.cause, row.pinned = State.DISMISSED, storable(cause), False
        save_record(row)
        if event:
            release(row, event, f"{row.name} was withdrawn", None)


def refresh(row: Record, reason: str) -> None:
    """Locate a record's event again, if it has one."""
    if row.event is not None:
        lock_line(row.event.line_id)
        row.refresh_from_db(fields=["event"])
    if row.event is not None:
        request_location(locked(row.event), reason)


def further_row(original: Record) -> Record:
    """Add an unplaced record of the same files, for another circuit or another fault."""
    row = Record.objects.get(pk=original.pk)
    row.pk, row._state.adding = None, True
    row.part = Record.objects.filter(fingerprint=row.fingerprint).count()
    row.state, row.event, row.terminal, row.chosen = State.UNMATCHED, None, None, {}
    row.left_out, row.window_from_s, row.window_to_s, row.pick_s = False, None, None, None
    row.excerpt_s = None
    row.save()
    row.files.set(original.files.all())
    return row


def _faults(row: Record, claim: Claim) -> list[tuple[Record, Signature]]:
    """A recording that was cut into excerpts keeps them, and they move together."""
    if row.excerpt_s is None:
        rows = [row, *(further_row(row) for _ in claim.faults[1:])]
        for each, (period_s, _) in zip(rows, claim.faults, strict=True):
            each.excerpt_s = period_s and list(period_s)
        return [(each, fault[1]) for each, fault in zip(rows, claim.faults, strict=True)]
    siblings = Record.objects.filter(
        fingerprint=row.fingerprint, circuit=row.circuit, terminal=row.terminal_id
    ).exclude(pk=row.pk)
    line, terminal = claim.terminal.line.to_physics(), claim.terminal.name
    return [
        (each, read_signature(line, terminal, excerpt(claim.samples, tuple(each.excerpt_s))))
        for each in (row, *siblings)
        if each.excerpt_s
    ]


def _set_times(row: Record, claim: Claim, signature: Signature) -> None:
    row.inception_s = signature.inception_s
    into_s = claim.samples.trigger_s if row.inception_s is None else row.inception_s
    into = timedelta(seconds=min(max(into_s or 0.0, 0.0), row.duration_s, 86400.0))
    starts = clocks.readings(claim.samples.start, row.created_at)
    if len(starts) > 1:  # In the hour that is repeated, another record may show which is meant.
        starts.sort(key=lambda start: not _has_neighbour(row, claim, start + into))
    row.started_at, row.disturbance_at = starts[0], starts[0] + into


def _has_neighbour(row: Record, claim: Claim, at: datetime) -> bool:
    near = Record.objects.filter(disturbance_at__range=clocks.around(at, MAX_GAP))
    return near.filter(event__line=claim.terminal.line).exclude(pk=row.pk).exists()
