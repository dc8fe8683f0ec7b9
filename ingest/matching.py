"""Finding the terminal that a record belongs to, and the record that a terminal should use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ingest.circuits import choose_circuit, peak_current_a
from ingest.errors import InputError
from ingest.records.channels import CURRENTS
from ingest.records.joining import quantities, with_voltages_joined
from ingest.records.recorder import (
    ChannelsUnclear,
    apply_recorder,
    looks_secondary,
    name_key,
    name_keys,
    with_channels,
    with_zone,
)
from ingest.records.relay_settings import check_settings
from ingest.records.scale import at_line_voltage
from ingest.records.waves import with_inputs_added
from locators.line import Line, Recorder, Terminal
from locators.record import COMBINED_ROLES, PHASE_ROLES, Notice, Record

__all__ = [
    "ChannelsUnclear",
    "Match",
    "match_records",
    "name_key",
    "name_keys",
    "record_for_terminal",
    "recorder_of",
    "with_channels",
]

_UNNAMED = Recorder("")


@dataclass(frozen=True)
class Match:
    """``records[index]`` belongs to a terminal; ``record`` is it, ready to locate with."""

    index: int
    line: Line
    terminal: str
    record: Record | None
    #: Why there is no ``record``: someone must pick the channels.
    problem: InputError | None = None


def match_records(records: Sequence[Record], lines: Iterable[Line]) -> list[Match]:
    """Match the records read from one set of files to the terminals that list their recorder."""
    matches = []
    for line in lines:
        for terminal in line.terminals:
            own = [record for record in records if recorder_of(terminal, record)]
            for circuits in _recordings(own):
                try:
                    chosen, ready = _prepare(line, terminal, circuits)
                    ready = _checked(line, terminal, ready)
                    matches.append(Match(records.index(chosen), line, terminal.name, ready))
                except ChannelsUnclear as error:
                    index = records.index(circuits[0])
                    matches.append(Match(index, line, terminal.name, None, error))
    return matches


def record_for_terminal(line: Line, terminal: str, records: Sequence[Record]) -> Record:
    """Return the best of a terminal's records, with its recorder's settings applied.

    Currents in one record and the voltages of that moment in another count as one.
    """
    end = line.terminal(terminal)
    ready, problems = [], []
    for circuits in _recordings(records):
        try:
            ready.append(_prepare(line, end, circuits)[1])
        except ChannelsUnclear as error:
            problems.append(error)
    if not ready:
        raise problems[0]
    ready = with_voltages_joined(ready, lambda record: _recorder_for(end, record).clock == "gps")
    ready = [_checked(line, end, record) for record in ready]
    if len(ready) == 1:
        return ready[0]
    best, *others = sorted(ready, key=usefulness, reverse=True)
    rivals = [r for r in others if usefulness(r)[:3] == usefulness(best)[:3]]
    rivals = [r for r in rivals if quantities(r) == quantities(best)]
    if not (rivals := [r for r in rivals if not _same_recording(r, best)]):
        return best
    message = (
        f"{terminal} has {len(rivals) + 1} usable records. {_label(best)} was used, not "
        f"{' or '.join(map(_label, rivals))}; give only one to choose another."
    )
    return replace(best, warnings=(*best.warnings, Notice("several_records", message)))


def usefulness(record: Record) -> tuple[float, ...]:
    """Rank records of one terminal and event: greater is better for locating by phasors."""
    long_enough = record.duration_s >= 0.04 and not record.is_wave
    # Sums of phases stand in for phases, but tell less.
    roles = sum(
        1 if role in PHASE_ROLES else 0.4 * (role in COMBINED_ROLES) for role in record.roles
    )
    steps_s = np.diff(record.times_s)
    rate_hz = 1 / float(np.median(steps_s)) if len(steps_s) else 0.0
    kind = ("phasor", "filtered", "waveform").index(record.kind)
    if record.kind != "phasor" and rate_hz < 190:
        kind = -1
    # The record with the fault in it has the largest current; 20 % steps leave ties to the rate.
    peak = round(float(np.log(max(peak_current_a(record), 1.0)) / np.log(1.2)))
    return long_enough, roles, kind, peak, round(min(rate_hz, 20e3)), record.duration_s


def recorder_of(terminal: Terminal, record: Record) -> Recorder | None:
    """A recorder with no device stands for any at its station."""
    stations, devices = name_keys(record.station), name_keys(record.device)
    fitting = [
        recorder
        for recorder in terminal.recorders
        if _names_its_channels(recorder, record)
        or (
            name_key(recorder.station) in stations
            and (name_key(recorder.device) in {"", *devices} or _may_be_its_pmu(recorder, record))
        )
    ]
    return max(fitting, key=lambda recorder: name_key(recorder.device) in devices, default=None)


def _names_its_channels(recorder: Recorder, record: Record) -> bool:
    """A recorder may be a concentrator, with channels named ``STATION:CHANNEL``."""
    prefix = f"{name_key(record.station)}:"
    return record.kind == "phasor" and name_key(recorder.channels.get("ia", "")).startswith(prefix)


def _may_be_its_pmu(recorder: Recorder, record: Record) -> bool:
    """An export names no device, and a stream only numbers it."""
    only_numbered = record.device.isdecimal() and not recorder.device.strip().isdecimal()
    return record.kind == "phasor" and (not record.device or only_numbered)


def _recordings(records: Sequence[Record]) -> list[list[Record]]:
    """Group the circuits that one device recorded at one time."""
    groups: dict[object, list[Record]] = {}
    for record in records:
        key = (record.filename, record.station, record.device, record.start)
        groups.setdefault(key, []).append(record)
    return list(groups.values())


def _prepare(line: Line, terminal: Terminal, circuits: list[Record]) -> tuple[Record, Record]:
    """Return the circuit that is this line's, as read and as made ready."""
    recorder = _recorder_for(terminal, circuits[0])
    if circuits[0].is_wave:
        return _prepare_wave(line, terminal, recorder, circuits)
    chosen, notices = choose_circuit(line, terminal, recorder, circuits)
    record = apply_recorder(chosen, recorder)
    units = [record.analog[index].unit for index in record.roles.values()]
    if len(set(units)) == len(units) and not record.roles.keys() >= {"v1", "i1"}:
        known = ", ".join(channel.name for channel in record.analog[:40]) or "no analog channels"
        cause = f"no three-phase voltages or currents were recognised among {known}"
        raise ChannelsUnclear(record.filename, f"{cause}; name them in the recorder's channels")
    return chosen, replace(record, warnings=record.warnings + notices)


def _recorder_for(terminal: Terminal, record: Record) -> Recorder:
    if (recorder := recorder_of(terminal, record)) or len(terminal.recorders) != 1:
        return recorder or _UNNAMED
    return _if_it_fits(terminal.recorders[0], record)


def _checked(line: Line, terminal: Terminal, record: Record) -> Record:
    """Set the record's levels and its relay's settings against the line's data."""
    if record.is_wave:
        return record
    record = at_line_voltage(record, line.nominal_kv, _recorder_for(terminal, record))
    record = replace(record, warnings=record.warnings + _scale_notices(terminal.name, record))
    return check_settings(record, line, terminal.name)


def _prepare_wave(
    line: Line, terminal: Terminal, recorder: Recorder, circuits: list[Record]
) -> tuple[Record, Record]:
    """Fronts need no ratios; and the recorder's channels may be those of its ordinary records."""
    channels = _if_it_fits(recorder, circuits[0]).channels
    recorder = Recorder(recorder.station, channels=channels, time_zone=recorder.time_zone)
    chosen, notices = choose_circuit(line, terminal, recorder, circuits)
    record = with_zone(with_channels(with_inputs_added(chosen), channels), recorder)
    if sum(role in record.roles for role in CURRENTS) < 2:
        known = ", ".join(channel.name for channel in record.analog[:40]) or "no analog channels"
        cause = f"no phase currents were recognised among {known}"
        raise ChannelsUnclear(record.filename, f"{cause}; name them in the recorder's channels")
    return chosen, replace(record, warnings=record.warnings + notices)


def _if_it_fits(recorder: Recorder, record: Record) -> Recorder:
    """A file sent to a terminal by hand may be its one recorder's, under another name."""
    try:
        with_channels(record, recorder.channels)
    except ChannelsUnclear:
        return _UNNAMED
    return recorder


def _scale_notices(terminal: str, record: Record) -> tuple[Notice, ...]:
    if not (looks_secondary(record, "V") and looks_secondary(record, "A")):
        return ()
    message = (
        f"{terminal}'s record seems to hold secondary values and gives no ratios. "
        "Enter the recorder's CT and VT ratios."
    )
    return (Notice("secondary_values", message),)


def _same_recording(first: Record, second: Record) -> bool:
    """One device's copies of an event, at several rates, are no real choice."""
    if (first.station, first.device) != (second.station, second.device):
        return False
    apart = first.start.replace(tzinfo=None) - second.start.replace(tzinfo=None)
    return -first.duration_s < apart.total_seconds() < second.duration_s


def _label(record: Record) -> str:
    return Path(record.filename).name
