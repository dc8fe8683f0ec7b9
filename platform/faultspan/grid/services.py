"""Saving and deleting lines."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, replace

from django.db import transaction
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock, storable
from faultspan.errors import Conflict, Refused
from faultspan.grid import signals
from faultspan.grid.models import NAME_LENGTH, Line, Recorder
from faultspan.grid.outline import outline
from faultspan.grid.rows import RecorderName, write_parts
from faultspan.grid.snapshots import from_snapshot, to_snapshot
from locators import line as locators


@transaction.atomic
def save_line(
    physics: locators.Line,
    user: User | None,
    note: str = "",
    *,
    line: Line | None = None,
    based_on: int | None = None,
    keep_remembered: bool = True,
    remember: Collection[RecorderName] = (),
) -> Line:
    """Make ``physics`` the next revision of ``line``, of the line with its name, or of a new one.

    ``based_on`` is the number of the revision that the edit began from. Recorders
    chosen in the inbox (``remember``) outlast later saves that lack them, unless
    ``keep_remembered`` is false.
    """
    physics = _checked(physics)
    row = _locked_row(physics.name, line, based_on)
    old = row.to_physics() if row.pk else None
    renamed = _renamed_terminals(old, physics) if old else {}
    remembered = _remembered(row, renamed) if old else set()
    if old and keep_remembered:
        physics = _with_remembered(physics, old, renamed, remembered)
    if physics != old:
        _write_revision(row, physics, user, note)
        write_parts(row, physics, old, renamed, {*remembered, *remember})
        audit.record(user, "line.changed" if old else "line.created", row, note=storable(note))
        signals.line_saved.send(Line, line=row, revision=row.revision, user=user)
    if line is not None:
        line.refresh_from_db(from_queryset=Line.with_deleted.all())
    return row


@transaction.atomic
def delete_line(line: Line, user: User | None) -> None:
    """Hide a line and free its name. Its events and revisions stay."""
    now = timezone.now()
    if Line.objects.filter(pk=line.pk).update(deleted_at=now, updated_at=now):
        line.deleted_at = line.updated_at = now
        audit.record(user, "line.deleted", line)
        signals.line_deleted.send(Line, line=line, user=user)


def _checked(physics: locators.Line) -> locators.Line:
    """Return the line as it will read back, or refuse what a database cannot hold."""
    names = [physics.name, *physics.nodes, *(section.name for section in physics.sections)]
    names += [mutual.line for section in physics.sections for mutual in section.mutuals]
    names += [tower.structure for tower in physics.towers]
    texts = [tower.access_notes for tower in physics.towers]
    for recorder in (r for terminal in physics.terminals for r in terminal.recorders):
        names += [recorder.station, recorder.device]
        texts += recorder.channels.values()
    if long := next((name for name in names if len(name) > NAME_LENGTH), None):
        raise Refused(f"The name {long[:40]!r}… is longer than {NAME_LENGTH} characters.")
    if odd := next((text for text in names + texts if storable(text) != text), None):
        raise Refused(f"{odd[:40]!r} holds a character that cannot be stored.")
    return from_snapshot(to_snapshot(physics))


def _locked_row(name: str, line: Line | None, based_on: int | None) -> Line:
    lock("line names")
    lines = Line.objects.select_for_update(no_key=True)
    namesake = lines.filter(name__iexact=name).first()
    row = (namesake or Line()) if line is None else lines.filter(pk=line.pk).first()
    if row is None:
        raise Conflict(f"{line} has been deleted.")
    if namesake is not None and namesake != row:
        raise Refused(f"There is already a line named {namesake.name}.")
    if based_on is not None and row.revision and row.revision.number != based_on:
        who = row.revision.created_by or "someone else"
        raise Conflict(f"{row.name} was changed by {who} in the meantime. Reload it and try again.")
    return row


def _renamed_terminals(old: locators.Line, new: locators.Line) -> dict[str, str]:
    """Map old names to new, where a new name stands at an old one's end of the same section."""
    gone = {t.name for t in old.terminals} - set(new.nodes)
    fresh = {t.name for t in new.terminals} - set(old.nodes)
    renamed = {a: b for a in gone for b in fresh if a.casefold() == b.casefold()}
    sections = {section.name: section for section in new.sections}
    for before in old.sections:
        after = sections.get(before.name, before)
        ends = [(before.from_node, after.from_node), (before.to_node, after.to_node)]
        # With both ends renamed the section may have been turned round, so neither is trusted.
        if sum(a != b for a, b in ends) == 1:
            for a, b in ends:
                if a in gone - set(renamed) and b in fresh - set(renamed.values()):
                    renamed[a] = b
    return renamed


def _remembered(line: Line, renamed: Mapping[str, str]) -> set[RecorderName]:
    rows = Recorder.objects.filter(terminal__line=line, remembered=True)
    names = rows.values_list("terminal__name", "station", "device")
    return {(renamed.get(end, end), station, device) for end, station, device in names}


def _with_remembered(
    new: locators.Line,
    old: locators.Line,
    renamed: Mapping[str, str],
    remembered: Collection[RecorderName],
) -> locators.Line:
    """Put back remembered recorders that ``new`` lacks, and settings that it leaves blank."""
    before = {renamed.get(t.name, t.name): t.recorders for t in old.terminals}
    terminals = []
    for terminal in new.terminals:
        kept = {
            (r.station, r.device): r
            for r in before.get(terminal.name, ())
            if (terminal.name, r.station, r.device) in remembered
        }
        given = [_filled(r, kept.pop((r.station, r.device), r)) for r in terminal.recorders]
        terminals.append(replace(terminal, recorders=(*given, *kept.values())))
    return replace(new, terminals=tuple(terminals))


def _filled(given: locators.Recorder, kept: locators.Recorder) -> locators.Recorder:
    return replace(
        given,
        channels={**kept.channels, **given.channels},
        time_zone=given.time_zone or kept.time_zone,
        ct_ratio=given.ct_ratio or kept.ct_ratio,
        vt_ratio=given.vt_ratio or kept.vt_ratio,
    )


def _write_revision(line: Line, physics: locators.Line, user: User | None, note: str) -> None:
    line.name, line.rotation = physics.name, physics.rotation
    line.nominal_kv, line.frequency_hz = physics.nominal_kv, physics.frequency_hz
    line.tolerances = asdict(physics.tolerances)
    line.length_km, line.tower_count = physics.length_km, len(physics.towers)
    line.route = outline(physics)
    line.updated_at = timezone.now()
    line.save()
    line.revision = line.revisions.create(
        number=line.revisions.count() + 1,
        snapshot=to_snapshot(physics),
        created_at=line.updated_at,
        created_by=user,
        note=storable(note),
    )
    line.save(update_fields=["revision"])
