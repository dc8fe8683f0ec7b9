"""Writing edits to the tables, in a number of queries that does not grow with the lines."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, TypeVar

from django.db import connection, models
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.grid.edits import Edit
from faultspan.grid.models import (
    Line,
    LineRevision,
    Mutual,
    Recorder,
    Section,
    Tap,
    Terminal,
    Tower,
)
from faultspan.grid.snapshots import to_snapshot
from ingest.matching import name_key
from locators import line as physics
from locators.route import section_routes

Row = TypeVar("Row", bound=models.Model)
#: Rows by their line's id and their own name.
Sections = dict[tuple[int, str], Section]

_TOWER_COLUMNS = (
    *("line_id", "section_id", "position", "structure"),
    *("latitude", "longitude", "span_km", "section_km", "access_notes"),
)


def write_edits(edits: Sequence[Edit], user: User | None, note: str) -> None:
    """Add the revisions, and make the rows match them. Terminals and sections keep their ids."""
    _write_revisions(edits, user, note)
    _write_terminals(edits)
    sections = _write_sections(edits)
    taps = (Tap(line=edit.row, **vars(tap)) for edit in edits for tap in edit.physics.taps)
    _replace(Tap.objects.filter(line__in=_ids(edits)), taps)
    _write_towers([edit for edit in edits if edit.moves_towers], sections)


def _ids(edits: Sequence[Edit]) -> list[int]:
    return [edit.row.pk for edit in edits]


def _save_all(model: type[Row], rows: Iterable[Row]) -> None:
    """Insert the new rows and update the others."""
    fields = [field.name for field in model._meta.fields if not field.primary_key]
    model._base_manager.bulk_create(
        rows, update_conflicts=True, unique_fields=["id"], update_fields=fields
    )


def _replace(old: models.QuerySet[Row], new: Iterable[Row]) -> None:
    old.delete()
    old.bulk_create(new)


def _write_revisions(edits: Sequence[Edit], user: User | None, note: str) -> None:
    now = timezone.now()
    for edit in edits:
        row, new = edit.row, edit.physics
        row.name, row.rotation = new.name, new.rotation
        row.nominal_kv, row.frequency_hz = new.nominal_kv, new.frequency_hz
        row.tolerances = asdict(new.tolerances)
        row.length_km, row.tower_count = new.length_km, len(new.towers)
        row.route, row.updated_at = edit.route, now
    _save_all(Line, [edit.row for edit in edits])
    revisions = LineRevision.objects.bulk_create(
        LineRevision(
            line=edit.row,
            number=edit.number,
            snapshot=to_snapshot(edit.physics),
            created_at=now,
            created_by=user,
            note=note,
        )
        for edit in edits
    )
    for edit, revision in zip(edits, revisions, strict=True):
        edit.row.revision = revision
        del revision.snapshot  # Deferred from here on, since a whole grid's would fill the memory.
    latest = LineRevision.objects.filter(line=models.OuterRef("pk")).values("pk")[:1]
    Line.objects.filter(pk__in=_ids(edits)).update(revision=models.Subquery(latest))


def _write_terminals(edits: Sequence[Edit]) -> None:
    renamed = {edit.row.pk: edit.renamed for edit in edits}
    stored = Terminal.objects.filter(line__in=_ids(edits)).values_list("pk", "line", "name")
    unused = {(line, renamed[line].get(name, name)): pk for pk, line, name in stored}
    rows: list[Terminal] = []
    recorders: list[Recorder] = []
    for edit in edits:
        for position, terminal in enumerate(edit.physics.terminals):
            pk = unused.pop((edit.row.pk, terminal.name), None)
            rows.append(
                Terminal(pk, line=edit.row, position=position, **_terminal_fields(terminal))
            )
            recorders += _recorders(rows[-1], terminal, edit)
    Terminal.objects.filter(pk__in=unused.values()).delete()
    _save_all(Terminal, rows)
    _replace(Recorder.objects.filter(terminal__line__in=_ids(edits)), recorders)


def _write_sections(edits: Sequence[Edit]) -> Sections:
    stored = Section.objects.filter(line__in=_ids(edits)).values_list("pk", "line", "name")
    unused = {(line, name): pk for pk, line, name in stored}
    rows: Sections = {}
    mutuals: list[Mutual] = []
    for edit in edits:
        for position, section in enumerate(edit.physics.sections):
            key = edit.row.pk, section.name
            fields = _section_fields(section)
            rows[key] = Section(unused.pop(key, None), line=edit.row, position=position, **fields)
            mutuals += _mutuals(rows[key], section)
    Section.objects.filter(pk__in=unused.values()).delete()
    _save_all(Section, rows.values())
    _replace(Mutual.objects.filter(section__line__in=_ids(edits)), mutuals)
    return rows


def _terminal_fields(terminal: physics.Terminal) -> dict[str, Any]:
    source, capacitor, reactor = terminal.source, terminal.series_capacitor, terminal.shunt_reactor
    return {
        "name": terminal.name,
        "name_key": name_key(terminal.name),
        "source_r1_ohm": source.z1_ohm.real if source else None,
        "source_x1_ohm": source.z1_ohm.imag if source else None,
        "source_r0_ohm": source.z0_ohm.real if source else None,
        "source_x0_ohm": source.z0_ohm.imag if source else None,
        "capacitor_xc_ohm": capacitor.xc_ohm if capacitor else None,
        "capacitor_voltage_measured": capacitor.voltage_measured if capacitor else "",
        "reactor_mvar": reactor.mvar if reactor else None,
    }


def _section_fields(section: physics.Section) -> dict[str, Any]:
    columns = {field.name for field in Section._meta.fields}
    fields = {name: value for name, value in vars(section).items() if name in columns}
    z1, z0 = section.z1_ohm_per_km, section.z0_ohm_per_km
    return fields | {
        "r1_ohm_per_km": z1.real,
        "x1_ohm_per_km": z1.imag,
        "r0_ohm_per_km": z0.real,
        "x0_ohm_per_km": z0.imag,
    }


def _recorders(row: Terminal, terminal: physics.Terminal, edit: Edit) -> Iterator[Recorder]:
    for position, recorder in enumerate(terminal.recorders):
        yield Recorder(
            **(vars(recorder) | {"time_zone": recorder.time_zone or ""}),
            terminal=row,
            station_key=name_key(recorder.station),
            position=position,
            remembered=(terminal.name, recorder.station, recorder.device) in edit.remembered,
        )


def _mutuals(row: Section, section: physics.Section) -> Iterator[Mutual]:
    for mutual in section.mutuals:
        yield Mutual(
            section=row,
            other_line=mutual.line,
            r0m_ohm_per_km=mutual.z0m_ohm_per_km.real,
            x0m_ohm_per_km=mutual.z0m_ohm_per_km.imag,
            same_buses=mutual.same_buses,
            from_km=mutual.from_km,
            to_km=mutual.to_km,
        )


def _write_towers(edits: Sequence[Edit], sections: Sections) -> None:
    """In SQL, which is some ten times as fast as making a model of each tower."""
    Tower.objects.filter(line__in=_ids(edits)).delete()
    columns, values = ", ".join(_TOWER_COLUMNS), ", ".join(["%s"] * len(_TOWER_COLUMNS))
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {Tower._meta.db_table} ({columns}) VALUES ({values})",
            [values for edit in edits for values in _tower_values(edit, sections)],
        )


def _tower_values(edit: Edit, sections: Sections) -> Iterator[tuple[Any, ...]]:
    line_id, routes = edit.row.pk, section_routes(edit.physics)
    along = {name: iter(route.towers_km.tolist()) for name, route in routes.items()}
    for position, tower in enumerate(edit.physics.towers):
        section_km = next(along[tower.section]) if tower.section in along else None
        yield (
            *(line_id, sections[line_id, tower.section].id, position, tower.structure),
            *(tower.latitude, tower.longitude, tower.span_km, section_km, tower.access_notes),
        )
