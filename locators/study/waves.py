"""What travelling-wave recorders would see of a fault: Bewley's lattice, in one aerial mode.

Each wave keeps its shape, fades with distance, and is reflected and passed on at every node.
There is no ground mode, no echo from other lines, and no ringing in the CTs.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from locators.arrays import PHASES, Floats
from locators.line import LIGHT_KM_PER_US, Line, Recorder, Section, Terminal
from locators.record import AnalogChannel, Record
from locators.study.scenario import Fault, phase_volts

#: Shares of the speed of light, over the stated length, where no travel time is given.
SPEEDS = {"overhead": 0.985, "cable": 0.59}
SURGE_OHM = {"overhead": 380.0, "cable": 40.0}
#: Each bus is as two more overhead lines.
BUS_OHM = 190.0
#: The ground mode's surge impedance, as a fault from one phase to ground presents it.
GROUND_PATH_OHM = 150.0
FADING_US, RISE_US = 2500.0, 1.0
#: Waves are followed down to this share of the first.
LEAST_WAVE = 2e-3
FAULT_NODE = "\0fault"


@dataclass(frozen=True, eq=False)
class WaveRecording:
    """How the terminals record. Each mapping is keyed by terminal name."""

    #: The true time at which the fault strikes.
    inception: datetime = datetime(2025, 1, 15, 3, 20, tzinfo=UTC)
    #: The voltage then, as a share of its peak. At zero there is no wave.
    voltage_share: float = 0.9
    rate_hz: float = 1e6
    before_s: float = 0.001
    #: None is long enough for two round trips of the line.
    duration_s: float | None = None
    #: How far each clock is ahead of true time.
    clock_offset_s: Mapping[str, float] = field(default_factory=dict)
    noise_a: float = 0.5
    seed: int = 0


@dataclass(frozen=True)
class _Way:
    """A stretch of conductor, in one direction."""

    to_node: str
    time_us: float
    surge_ohm: float


def simulate_waves(
    line: Line, fault: Fault, recording: WaveRecording | None = None
) -> dict[str, Record]:
    """Return a travelling-wave record for each terminal, of a fault on the line or on a bus."""
    recording = recording or WaveRecording()
    trips_s = 4e-6 * sum(map(_time_us, line.sections))
    duration_s = recording.duration_s or recording.before_s + max(0.002, trips_s)
    steps = _current_steps(line, fault, (duration_s - recording.before_s) * 1e6)
    peak_v = recording.voltage_share * np.sqrt(2) * phase_volts(line)
    pattern = peak_v * _phase_pattern(str(fault.fault_type))
    return {
        terminal.name: _record(line, terminal, steps[terminal.name], pattern, recording, duration_s)
        for terminal in line.terminals
    }


def _time_us(section: Section) -> float:
    return section.travel_time_us or section.length_km / SPEEDS[section.kind] / LIGHT_KM_PER_US


def _ways(line: Line, fault: Fault) -> dict[str, list[_Way]]:
    """Return the ways out of each node, with the faulted section cut in two."""
    faulted = None if fault.bus else line.section(str(fault.section or line.sections[0].name))
    ways = defaultdict(list)
    for section in line.sections:
        pieces = [(section.from_node, section.to_node, 1.0)]
        if section is faulted:
            share = float(np.clip(np.divide(fault.section_km, section.length_km), 1e-4, 1 - 1e-4))
            pieces = [
                (section.from_node, FAULT_NODE, share),
                (FAULT_NODE, section.to_node, 1 - share),
            ]
        for start, end, share in pieces:
            for near, far in ((start, end), (end, start)):
                ways[near].append(_Way(far, share * _time_us(section), SURGE_OHM[section.kind]))
    return ways


def _current_steps(
    line: Line, fault: Fault, until_us: float
) -> dict[str, list[tuple[float, float]]]:
    """Return each terminal's steps of current into the line, as µs and amps per volt."""
    ways, origin = _ways(line, fault), fault.bus or FAULT_NODE
    fault_ohm = 1.0 + float(np.asarray(fault.resistance_ohm))
    fault_ohm += GROUND_PATH_OHM * (
        len(str(fault.fault_type)) == 2 and "G" in str(fault.fault_type)
    )
    siemens = {node: sum(1 / way.surge_ohm for way in out) for node, out in ways.items()}
    for terminal in line.terminals:
        siemens[terminal.name] += 1 / BUS_OHM
    siemens[origin] += 1 / fault_ohm
    # The volts that reach each node at each time, by the node that they come from.
    arriving: dict[tuple[float, str], dict[str, float]] = {(0.0, origin): {}}
    queue, steps, first_v = [(0.0, origin)], defaultdict(list), -1 / fault_ohm / siemens[origin]
    while queue:
        time_us, node = key = heapq.heappop(queue)
        incident = arriving.pop(key)
        driven_a = sum(2 * incident.get(way.to_node, 0.0) / way.surge_ohm for way in ways[node])
        node_v = driven_a / siemens[node] if incident else first_v
        for way in ways[node]:
            in_v = incident.get(way.to_node, 0.0)
            steps[node].append((time_us, (node_v - 2 * in_v) / way.surge_ohm))
            out_v = (node_v - in_v) * np.exp(-way.time_us / FADING_US)
            due = (round(time_us + way.time_us, 6), way.to_node)
            if abs(out_v) > LEAST_WAVE * abs(first_v) and due[0] < until_us:
                if due not in arriving:
                    heapq.heappush(queue, due)
                waiting = arriving.setdefault(due, {})
                waiting[node] = waiting.get(node, 0.0) + out_v
    return steps


def _phase_pattern(fault_type: str) -> Floats:
    """Return the aerial mode's share in each phase."""
    first, *others = (PHASES.index(phase) for phase in fault_type if phase != "G")
    pattern = np.full(3, 0.0 if len(others) == 1 else -0.5)
    pattern[first] = 1.0
    if len(others) == 1:
        pattern[others[0]] = -1.0
    return pattern


def _record(
    line: Line,
    terminal: Terminal,
    steps: list[tuple[float, float]],
    pattern: Floats,
    recording: WaveRecording,
    duration_s: float,
) -> Record:
    times_s = np.arange(round(duration_s * recording.rate_hz)) / recording.rate_hz
    since_us = (times_s - recording.before_s) * 1e6 - (terminal.wave_delay_us or 0.0)
    jumps, mode = np.zeros(len(times_s) + 1), np.zeros(len(times_s))
    for time_us, amps in steps:
        start, stop = np.searchsorted(since_us, [time_us, time_us + 12 * RISE_US])
        risen = (since_us[start:stop] - time_us) / RISE_US
        mode[start:stop] += amps * (1 - (1 + risen) * np.exp(-risen))
        jumps[stop] += amps
    mode += np.cumsum(jumps[:-1])
    random = np.random.default_rng([recording.seed, line.terminals.index(terminal)])
    analog = tuple(
        AnalogChannel(
            f"I{p} TW", "A", volts * mode + random.normal(0, recording.noise_a, len(mode)), p
        )
        for p, volts in zip(PHASES, pattern, strict=True)
    )
    ahead_ns = round((recording.clock_offset_s.get(terminal.name, 0.0) - recording.before_s) * 1e9)
    recorder = next(reversed(terminal.recorders), Recorder(terminal.name, "SIM"))
    return Record(
        station=recorder.station,
        device=recorder.device,
        start=recording.inception + timedelta(microseconds=ahead_ns // 1000),
        start_ns=ahead_ns % 1000,
        times_s=times_s,
        analog=analog,
        roles={"ia": 0, "ib": 1, "ic": 2},
        frequency_hz=line.frequency_hz,
        trigger_s=recording.before_s,
    )
