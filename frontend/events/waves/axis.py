"""One time axis for every end's wave record. Its zero is when the wave set out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from frontend.events.ends import End
from locators.front import Front
from locators.line import Line, Section
from locators.record import Record
from locators.waves.fronts import clock_us
from locators.waves.judgement import entry_terminal
from locators.waves.travel import between_us, point_us, wrapped_us


@dataclass(frozen=True)
class Source:
    """Where the wave set out: the fault, or the terminal by which it came in."""

    section: Section
    section_km: float

    def time_us(self, line: Line, node: str) -> float:
        return point_us(line, node, self.section, self.section_km)


@dataclass(frozen=True)
class Trace:
    end: End
    record: Record
    front: Front | None
    #: The axis's zero, from the record's first sample.
    zero_us: float
    by_clock: bool

    @property
    def arrival_us(self) -> float | None:
        return self.front.onset_us - self.zero_us if self.front else None


def fronts_of(result: Mapping[str, Any]) -> list[Front]:
    return [Front.from_dict(front) for front in result.get("fronts", ())]


def source_of(line: Line, result: Mapping[str, Any]) -> Source | None:
    if result["section"]:
        return Source(line.section(result["section"]), result["section_km"])
    if entry := entry_terminal(line, fronts_of(result)):
        section = line.sections_at(entry)[0]
        return Source(section, section.length_km * (section.to_node == entry))
    return None


def crossing_us(line: Line) -> float:
    """Return the longest time that a wave takes from a terminal to anywhere on the line."""
    return max(between_us(line, t.name, node) for t in line.terminals for node in line.nodes)


def traces(
    line: Line, result: Mapping[str, Any], records: Sequence[tuple[End, Record]]
) -> list[Trace]:
    """Set each record by its clock if that is near enough to show, and else by its own front."""
    fronts, source = {f.terminal: f for f in fronts_of(result)}, source_of(line, result)
    ways_us = {t.name: source.time_us(line, t.name) if source else 0.0 for t in line.terminals}
    zeros_us = [f.clock_us - ways_us[name] for name, f in fronts.items() if f.clock_us is not None]
    placed = []
    for end, record in records:
        front = fronts.get(end.terminal) if end.used else None
        onset_us = front.onset_us if front else 1e6 * (record.trigger_s or 0.0)
        zero_us, by_clock = onset_us - ways_us.get(end.terminal, 0.0), False
        if zeros_us and not (front and front.clock_us is None):
            clocked_us = wrapped_us(zeros_us[0] - clock_us(record, 0.0))
            near = abs(clocked_us - zero_us) < 1.5 * crossing_us(line)
            if by_clock := near if front else 0 < clocked_us < 1e6 * record.duration_s:
                zero_us = clocked_us
        placed.append(Trace(end, record, front, zero_us, by_clock))
    return placed
