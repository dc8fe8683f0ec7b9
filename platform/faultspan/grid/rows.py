"""Writing a line's parts to their tables."""

from collections.abc import Collection, Mapping
from typing import Any

from faultspan.grid.models import Line, Mutual, Recorder, Section, Tap, Terminal, Tower
from ingest.matching import name_key
from locators import line as physics
from locators.route import section_routes

#: A terminal's name, and a station's and a device's.
RecorderName = tuple[str, str, str]


def write_parts(
    line: Line,
    new: physics.Line,
    old: physics.Line | None,
    renamed: Mapping[str, str],
    remembered: Collection[RecorderName],
) -> None:
    """Make the rows match ``new``. Terminals and sections keep their ids."""
    terminals = {renamed.get(row.name, row.name): row for row in line.terminals.all()}
    for position, terminal in enumerate(new.terminals):
        row = terminals.pop(terminal.name, Terminal(line=line))
        _update(row, position=position, **_terminal_fields(terminal))
        _write_recorders(row, terminal, remembered)
    for row in terminals.values():
        row.delete()

    sections = {row.name: row for row in line.sections.all()}
    line.sections.exclude(name__in=[section.name for section in new.sections]).delete()
    for position, section in enumerate(new.sections):
        section_row = sections.setdefault(section.name, Section(line=line))
        _update(section_row, position=position, **_section_fields(section))
        _write_mutuals(section_row, section)

    line.taps.all().delete()
    Tap.objects.bulk_create(Tap(line=line, **vars(tap)) for tap in new.taps)
    if old is None or _placing(old) != _placing(new):
        _write_towers(line, new, sections)


def _update(row: Terminal | Section, **fields: Any) -> None:
    for name, value in fields.items():
        setattr(row, name, value)
    row.save()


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
    fields = {name: value for name, value in vars(section).items() if name != "mutuals"}
    z1, z0 = fields.pop("z1_ohm_per_km"), fields.pop("z0_ohm_per_km")
    return fields | {
        "r1_ohm_per_km": z1.real,
        "x1_ohm_per_km": z1.imag,
        "r0_ohm_per_km": z0.real,
        "x0_ohm_per_km": z0.imag,
    }


def _write_recorders(
    row: Terminal, terminal: physics.Terminal, remembered: Collection[RecorderName]
) -> None:
    row.recorders.all().delete()
    Recorder.objects.bulk_create(
        Recorder(
            **(vars(recorder) | {"time_zone": recorder.time_zone or ""}),
            terminal=row,
            station_key=name_key(recorder.station),
            position=position,
            remembered=(terminal.name, recorder.station, recorder.device) in remembered,
        )
        for position, recorder in enumerate(terminal.recorders)
    )


def _write_mutuals(row: Section, section: physics.Section) -> None:
    row.mutuals.all().delete()
    Mutual.objects.bulk_create(
        Mutual(
            section=row,
            other_line=mutual.line,
            r0m_ohm_per_km=mutual.z0m_ohm_per_km.real,
            x0m_ohm_per_km=mutual.z0m_ohm_per_km.imag,
            same_buses=mutual.same_buses,
            from_km=mutual.from_km,
            to_km=mutual.to_km,
        )
        for mutual in section.mutuals
    )


def _placing(line: physics.Line) -> object:
    """Return all that the towers' rows depend on."""
    return line.towers, [(section.name, section.length_km) for section in line.sections]


def _write_towers(line: Line, new: physics.Line, sections: Mapping[str, Section]) -> None:
    along = {name: iter(route.towers_km.tolist()) for name, route in section_routes(new).items()}
    line.towers.all().delete()
    rows = [
        Tower(
            **(vars(tower) | {"section": sections[tower.section]}),
            line=line,
            position=position,
            section_km=next(along[tower.section]) if tower.section in along else None,
        )
        for position, tower in enumerate(new.towers)
    ]
    Tower.objects.bulk_create(rows, batch_size=2000)
