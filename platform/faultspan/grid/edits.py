"""Working out a line's next revision. Nothing is written here, so it needs no lock."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from django.db.models import Value
from django.db.models.functions import Lower

from faultspan.database import storable
from faultspan.errors import Conflict, Refused
from faultspan.grid.models import NAME_LENGTH, Line, Recorder
from faultspan.grid.outline import outline
from faultspan.grid.snapshots import from_snapshot, to_snapshot
from locators import line as locators

#: A terminal's name, and a station's and a device's.
RecorderName = tuple[str, str, str]


@dataclass(frozen=True)
class Edit:
    """A line's next revision, ready to be written."""

    #: As it was read, or unsaved if the line is new.
    row: Line
    physics: locators.Line
    number: int
    route: list[list[list[float]]]
    #: Terminals' old names to their new ones.
    renamed: Mapping[str, str]
    remembered: Collection[RecorderName]
    moves_towers: bool


def find_row(name: str, line: Line | None = None, based_on: int | None = None) -> Line:
    """Return ``line`` as now stored, else the line with this name, else an unsaved one."""
    lines = Line.objects.select_related("revision").defer("revision__snapshot")
    namesake = lines.alias(key=Lower("name")).filter(key=Lower(Value(storable(name)))).first()
    row = (namesake or Line()) if line is None else lines.filter(pk=line.pk).first()
    if row is None:
        raise Conflict(f"{line} has been deleted.")
    if namesake is not None and namesake != row:
        raise Refused(f"There is already a line named {namesake.name}.")
    if based_on is not None and row.revision and row.revision.number != based_on:
        who = row.revision.created_by or "someone else"
        raise Conflict(f"{row.name} was changed by {who} in the meantime. Reload it and try again.")
    return row


def prepare_edit(
    row: Line,
    physics: locators.Line,
    *,
    keep_remembered: bool = True,
    remember: Collection[RecorderName] = (),
) -> Edit | None:
    """Return None if ``physics`` would change nothing."""
    physics = _checked(physics)
    old = row.to_physics() if row.pk else None
    renamed = _renamed_terminals(old, physics) if old else {}
    remembered = _remembered(row, renamed) if old else set()
    if old and keep_remembered:
        physics = _with_remembered(physics, old, renamed, remembered)
    if physics == old:
        return None
    return Edit(
        row,
        physics,
        number=row.revision.number + 1 if row.revision else 1,
        route=outline(physics),
        renamed=renamed,
        remembered={*remembered, *remember},
        moves_towers=old is None or _placing(old) != _placing(physics),
    )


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
    stored = from_snapshot(to_snapshot(physics))
    # A whole grid's towers are not held in memory twice.
    return replace(stored, towers=physics.towers) if stored.towers == physics.towers else stored


def _placing(line: locators.Line) -> object:
    """Return all that the towers' rows depend on."""
    return line.towers, [(section.name, section.length_km) for section in line.sections]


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
