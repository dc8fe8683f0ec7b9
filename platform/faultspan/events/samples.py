"""From a record's row back to its samples."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from faultspan.events.models import Record, open_stored
from ingest.matching import record_for_terminal, recorder_of
from ingest.records import circuit_name, read_records
from locators import line as physics
from locators.grouping import excerpt
from locators.record import Notice
from locators.record import Record as Samples

#: Larger files are read afresh each time, which keeps every process small.
MAX_CACHED_BYTES = 2**20


def read_sources(sources: Mapping[str, str]) -> list[Samples]:
    """Read stored files, given as name to hash, into every record that they hold."""
    key = tuple(sorted(sources.items()))
    small = sum(_size(*source) for source in key) <= MAX_CACHED_BYTES
    return list((_read if small else _read.__wrapped__)(key))


def _size(name: str, sha256: str) -> int:
    with open_stored(name, sha256) as file:
        return file.size


@lru_cache(maxsize=4)
def _read(sources: tuple[tuple[str, str], ...]) -> list[Samples]:
    files = {}
    for name, sha256 in sources:
        with open_stored(name, sha256) as file:
            files[name] = file.read()
    return read_records(files)


def as_read(record: Record) -> Samples:
    """Return the whole recording's circuit. A later reader may number the circuits otherwise."""
    found = read_sources(record.sources)
    numbered = found[min(record.index, len(found) - 1)]
    if len(found) == 1 or circuit_name(numbered) == record.circuit:
        return numbered
    own = (record.station, record.device, record.circuit, record.stated_start)
    named = (s for s in found if (s.station, s.device, circuit_name(s), s.start.isoformat()) == own)
    return next(named, numbered)


def excerpted(record: Record, samples: Samples) -> Samples:
    return excerpt(samples, tuple(record.excerpt_s)) if record.excerpt_s else samples


def load_record(record: Record, line: physics.Line | None = None) -> Samples:
    """Return its fault's samples with their recorder's channels, ratios and time zone applied.

    Raises ``ChannelsUnclear`` if the recorder names a channel that the file lacks.
    """
    if record.terminal is None:
        return excerpted(record, as_read(record))
    line = line or record.terminal.line.to_physics()
    samples = excerpted(record, prepare(record, as_read(record), line, record.terminal.name))
    doubts = tuple(Notice(**doubt) for doubt in record.doubts)
    return replace(samples, warnings=samples.warnings + doubts)


def prepare(record: Record, samples: Samples, line: physics.Line, terminal: str) -> Samples:
    """Apply the terminal's recorder, and over it whatever was chosen for this record."""
    if record.chosen:
        recorder = with_choices(recorder_for(samples, line.terminal(terminal)), record.chosen)
        line = with_recorders(line, terminal, (recorder,))
    return record_for_terminal(line, terminal, [samples])


def recorder_for(samples: Samples, terminal: physics.Terminal) -> physics.Recorder:
    """Return the terminal's settings for this device, under the device's own names."""
    listed = recorder_of(terminal, samples) or physics.Recorder("")
    return replace(listed, station=samples.station, device=samples.device)


def with_choices(recorder: physics.Recorder, chosen: Mapping[str, Any]) -> physics.Recorder:
    channels = {**recorder.channels, **chosen.get("channels", {})}
    return replace(recorder, **{**chosen, "channels": channels})


def with_recorders(
    line: physics.Line, terminal: str, recorders: tuple[physics.Recorder, ...]
) -> physics.Line:
    terminals = [
        replace(t, recorders=recorders) if t.name == terminal else t for t in line.terminals
    ]
    return replace(line, terminals=tuple(terminals))
