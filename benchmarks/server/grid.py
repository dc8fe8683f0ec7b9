"""A fictional grid of any size, and recorded faults on it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from ingest.records.comtrade import write_comtrade
from locators.line import Line, Recorder, Section, Source, Terminal, Tower
from locators.study import Fault, Recording, Timeline, simulate_records

TOWERS_PER_LINE = 150
LENGTH_KM = 54.0
FAULT_TYPES = ("AG", "BG", "CG", "AG", "BG", "CG", "BC", "CAG", "ABC")
#: Recent enough that no fault is history, and early enough that 500 are in the past.
FIRST_FAULT = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=20)


def numbered_line(number: int) -> Line:
    """A winding line, so that its outline on the map is not two points."""
    west, east = f"WEST {number}", f"EAST {number}"
    terminals = (
        Terminal(west, (Recorder(west, "R1"),), Source(1.2 + 14j, 2 + 18j)),
        Terminal(east, (Recorder(east, "R1"),), Source(1.8 + 22j, 3 + 30j)),
    )
    section = Section(
        "S1", west, east, LENGTH_KM, 0.055 + 0.49j, 0.33 + 1.31j, "overhead", 3.3, 2.1
    )
    turns = np.random.default_rng(number).normal(0, 0.5, TOWERS_PER_LINE // 10).repeat(10)
    latitudes = 35 + 0.25 * (number // 40) + 0.0031 * np.sin(turns).cumsum()
    longitudes = -115 + 0.65 * (number % 40) + 0.0041 * np.cos(turns).cumsum()
    points = zip(latitudes.round(6).tolist(), longitudes.round(6).tolist(), strict=True)
    towers = tuple(Tower(f"T{n}", "S1", *point) for n, point in enumerate(points, 1))
    nominal_kv = (115.0, 230.0, 345.0)[number % 3]
    return Line(f"Line {number:04}", nominal_kv, 60.0, terminals, (section,), towers=towers)


@dataclass(frozen=True)
class RecordedFault:
    km: float
    #: The COMTRADE files of each end.
    ends: list[dict[str, bytes]]


def numbered_fault(number: int, line: Line, start: datetime | None = None) -> RecordedFault:
    """Half a second at 64 samples a cycle: any point on the wave, noise, and clocks that differ."""
    random = np.random.default_rng(number)
    km = float(random.uniform(0.05, 0.95)) * LENGTH_KM
    fault = Fault(str(random.choice(FAULT_TYPES)), km, resistance_ohm=random.uniform(1, 20))
    recording = Recording(
        start=start or FIRST_FAULT + timedelta(minutes=2 * number),
        duration_s=0.5,
        samples_per_cycle=64,
        clock_offset_s={line.terminals[1].name: random.uniform(-1, 1)},
        noise=0.001,
        seed=number,
    )
    timeline = Timeline(inception_s=0.1 + random.uniform(0, 1 / line.frequency_hz))
    ends = [
        {f"{end} {number}{suffix}": data for suffix, data in write_comtrade(record).items()}
        for end, record in simulate_records(line, fault, None, timeline, recording).items()
    ]
    return RecordedFault(km, ends)
