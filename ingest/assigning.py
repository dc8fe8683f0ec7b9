"""Sorting one event's files among the terminals of its line."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ingest.circuits import SeveralCircuits, as_shown_by_other_ends
from ingest.errors import InputError
from ingest.matching import record_for_terminal, recorder_of
from ingest.records import load_with_companions
from ingest.records.reading import read_sparing_waves
from ingest.records.recorder import (
    ChannelsUnclear,
    name_key,
    name_keys,
)
from ingest.records.waves import first_shots
from locators.line import Line, Terminal
from locators.record import Notice, Record
from locators.signals.bays import bays_of_the_line


@dataclass(frozen=True)
class EventRecords:
    """One event's best ordinary and travelling-wave record at each terminal, by its name."""

    ordinary: dict[str, Record]
    waves: dict[str, Record]
    #: For each travelling-wave record that could not be used.
    notices: tuple[Notice, ...]


def assign_records(line: Line, files: Sequence[tuple[str | None, Path]]) -> dict[str, Record]:
    """Return a record per terminal: a travelling-wave record only where there is no other."""
    found = assign_event(line, files)
    return found.waves | found.ordinary


def assign_event(line: Line, files: Sequence[tuple[str | None, Path]]) -> EventRecords:
    """Read one event's files, each with its terminal's name or None."""
    by_terminal, damaged = _read_by_terminal(line, files)
    ordinary, waves = _ordinary_records(line, by_terminal), {}
    for name in (terminal.name for terminal in line.terminals):
        if fast := [record for record in by_terminal.get(name, ()) if record.is_wave]:
            try:
                waves[name] = record_for_terminal(line, name, first_shots(fast))
            except ChannelsUnclear as error:
                damaged.append(error)
    if damaged and not (ordinary or waves):
        raise damaged[0]
    messages = (f"A travelling-wave record was left out. {error}." for error in damaged)
    return EventRecords(ordinary, waves, tuple(Notice("wave_record_unusable", m) for m in messages))


def _ordinary_records(line: Line, by_terminal: dict[str, list[Record]]) -> dict[str, Record]:
    """Where a file does not say which circuit is the line, the other ends' records may."""
    options: dict[str, list[Record]] = {}
    unclear: dict[str, SeveralCircuits] = {}
    for name in (terminal.name for terminal in line.terminals):
        if slow := [record for record in by_terminal.get(name, ()) if not record.is_wave]:
            try:
                options[name] = [record_for_terminal(line, name, slow)]
            except SeveralCircuits as error:
                unclear[name], options[name] = error, []
                for circuit in slow:
                    with suppress(ChannelsUnclear):
                        options[name].append(record_for_terminal(line, name, [circuit]))
    if not unclear:
        return {name: records[0] for name, records in options.items()}
    if (chosen := bays_of_the_line(line, options)) is None:
        raise next(iter(unclear.values()))
    return chosen | {n: as_shown_by_other_ends(n, chosen[n], len(options[n])) for n in unclear}


def _read_by_terminal(
    line: Line, files: Sequence[tuple[str | None, Path]]
) -> tuple[dict[str, list[Record]], list[InputError]]:
    by_terminal: dict[str, list[Record]] = {}
    named: dict[str, list[Path]] = {}
    for name, path in files:
        if name is not None:
            named.setdefault(_terminal_named(line, name, path).name, []).append(path)
    taken: set[Path] = set()
    damaged: list[InputError] = []
    for terminal, paths in named.items():
        loaded = load_with_companions(paths)
        taken |= {Path(name).resolve() for name in loaded}
        records, errors = read_sparing_waves(loaded)
        by_terminal[terminal] = _own_records(line.terminal(terminal), records)
        damaged += errors
    loose = [path for name, path in files if name is None and path.resolve() not in taken]
    records, errors = read_sparing_waves(load_with_companions(loose))
    for terminal, record in _by_station(line, records):
        by_terminal.setdefault(terminal, []).append(record)
    return by_terminal, damaged + errors


def _terminal_named(line: Line, name: str, path: Path) -> Terminal:
    for terminal in sorted(line.terminals, key=lambda terminal: terminal.name != name):
        if name_key(terminal.name) == name_key(name):
            return terminal
    known = ", ".join(terminal.name for terminal in line.terminals)
    raise InputError(str(path), f"{line.name} has no terminal {name}; it has {known}")


def _is_from(terminal: Terminal, record: Record) -> bool:
    return bool(recorder_of(terminal, record)) or name_key(terminal.name) in name_keys(
        record.station
    )


def _own_records(terminal: Terminal, records: list[Record]) -> list[Record]:
    """A file given for one terminal may hold the PMUs of several stations."""
    if own := [record for record in records if _is_from(terminal, record)]:
        foreign = {record.filename for record in own}
        return [record for record in records if record in own or record.filename not in foreign]
    for filename in {record.filename for record in records}:
        stations = sorted({record.station for record in records if record.filename == filename})
        if len(stations) > 1:
            cause = f"the file holds {', '.join(stations)}; list one as {terminal.name}'s recorder"
            raise InputError(filename, cause)
    return records


def _by_station(line: Line, records: list[Record]) -> list[tuple[str, Record]]:
    found = []
    for record in records:
        terminals = [t.name for t in line.terminals if recorder_of(t, record)]
        terminals = terminals or [t.name for t in line.terminals if _is_from(t, record)]
        if len(terminals) > 1:
            cause = f"{_device(record)} is listed at {' and '.join(terminals)}"
            raise InputError(record.filename, f"{cause}; write TERMINAL=FILE")
        found += [(terminal, record) for terminal in terminals]
    used = {record.filename for _, record in found}
    for record in records:
        if record.filename not in used:
            cause = (
                f"no terminal of {line.name} has a recorder with {_device(record)}; list it in "
                f"the line file, or write the file as {line.terminals[0].name}=FILE"
            )
            raise InputError(record.filename, cause)
    return found


def _device(record: Record) -> str:
    return f"station {record.station!r} and device {record.device!r}"
