"""A disturbance as a chain of steady states, joined by decaying offsets in the currents."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from locators.arrays import PHASES, Floats, Phasors
from locators.line import Line
from locators.study.scenario import Conditions, Fault
from locators.study.steady import solve

#: A terminal's channels: three voltages, three currents and the coupled circuit's 3I0.
CHANNELS, FIRST_CURRENT = 7, 3
DECAY_LIMITS_S = (0.0005, 0.08)
#: A pole that finds no current zero within this many cycles opens regardless.
LONGEST_ARC_CYCLES = 8
ZERO_SEARCH_STEPS_PER_CYCLE = 200

Pole = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Timeline:
    """When things happen. Times other than ``inception_s`` count from the inception."""

    #: From the first sample.
    inception_s: float = 0.1
    #: When the contacts part, for all terminals or by name; each pole then opens at its next
    #: current zero. None, or a terminal left out, never trips. A fault that is not on the line
    #: is removed at this time, and the line stays in service.
    clear_s: float | Mapping[str, float] | None = 0.07
    #: What the fault turns into, and when.
    evolves: tuple[tuple[float, Fault], ...] = ()
    #: Trip only the faulted phase of a fault to ground. A failed reclose trips all three.
    single_pole: bool = False
    reclose: Literal["none", "held", "failed"] = "none"
    #: From the last terminal's trip to the reclose, which all terminals make together.
    dead_time_s: float = 0.3
    #: The line is dead until this terminal closes onto the fault, at the inception.
    closed_from: str | None = None
    #: A broken conductor parted before the first sample, and the inception is its fall.
    parted_earlier: bool = False


@dataclass(frozen=True, eq=False)
class Period:
    """One state of the grid. Arrays are indexed by terminal, then channel."""

    start_s: float
    open_poles: frozenset[Pole]
    phasors: Phasors
    offsets: Floats
    decay_s: float
    omega: float

    def values(self, times_s: Floats) -> Floats:
        """Return instantaneous values, with time on the last axis."""
        steady = np.sqrt(2) * (self.phasors[..., None] * np.exp(1j * self.omega * times_s)).real
        elapsed_s = np.maximum(times_s - self.start_s, 0)
        return steady + self.offsets[..., None] * np.exp(-elapsed_s / self.decay_s)


@dataclass(frozen=True, eq=False)
class _Step:
    time_s: float
    fault: Fault | None
    trips: frozenset[Pole] = frozenset()
    closes: bool = False


def play(
    line: Line, fault: Fault | None, conditions: Conditions, timeline: Timeline
) -> list[Period]:
    """Return the periods in order; the first is the load flow."""
    standing = None
    if fault and fault.fallen_side and timeline.parted_earlier:
        standing = replace(fault, fallen_side="neither")
    if timeline.closed_from:
        first = line.terminal(timeline.closed_from)
        others = {terminal.name: PHASES for terminal in line.terminals if terminal is not first}
        conditions = replace(conditions, open_poles={**conditions.open_poles, **others})
    grid = _Grid(line, conditions, standing, dead=bool(timeline.closed_from))
    for step in _steps(line, fault, timeline) if fault else []:
        grid.open_poles_before(step.time_s)
        grid.take(step)
    grid.open_poles_before(np.inf)
    return grid.periods


def _steps(line: Line, fault: Fault, timeline: Timeline) -> list[_Step]:
    start_s, clear_s = timeline.inception_s, timeline.clear_s
    stages = [(0.0, fault), *sorted(timeline.evolves, key=lambda stage: stage[0])]
    steps = [_Step(start_s + after_s, stage) for after_s, stage in stages]
    steps[0] = replace(steps[0], closes=bool(timeline.closed_from))
    if not isinstance(clear_s, Mapping):
        clear_s = {} if clear_s is None else {t.name: clear_s for t in line.terminals}
    if not clear_s:
        return steps
    cleared_s = start_s + max(clear_s.values())
    if not any(stage.is_on_line for _, stage in stages):
        return [*steps, _Step(cleared_s, None)]

    def trips(from_s: float, single_pole: bool) -> list[_Step]:
        found = []
        for name, after_s in clear_s.items():
            present = [s.fault for s in steps if s.time_s <= from_s + after_s][-1]
            kind = str(present.fault_type) if present else ""
            phases = kind[0] if single_pole and kind[1:] == "G" else PHASES
            found.append(_Step(from_s + after_s, present, frozenset((name, p) for p in phases)))
        return found

    later = trips(start_s, timeline.single_pole)
    reclose_s = cleared_s + timeline.dead_time_s
    if timeline.reclose == "held":
        later.append(_Step(reclose_s - timeline.dead_time_s / 4, None))
        later.append(_Step(reclose_s, None, closes=True))
    elif timeline.reclose == "failed":
        later += [_Step(reclose_s, stages[-1][1], closes=True), *trips(reclose_s, False)]
    return sorted([*steps, *later], key=lambda step: step.time_s)


class _Grid:
    """The breakers and the fault as time passes."""

    def __init__(
        self, line: Line, conditions: Conditions, fault: Fault | None, *, dead: bool
    ) -> None:
        self.line, self.conditions = line, conditions
        self.names = [terminal.name for terminal in line.terminals]
        self.omega = 2 * np.pi * (conditions.frequency_hz or line.frequency_hz)
        self.fault = fault
        self.normally_open = {(n, p) for n, poles in conditions.open_poles.items() for p in poles}
        self.open = {(n, p) for n in self.names for p in PHASES} if dead else {*self.normally_open}
        self.arcing: set[Pole] = set()
        self.periods: list[Period] = []
        self._settle(0.0)

    def take(self, step: _Step) -> None:
        self.fault = step.fault
        self.arcing |= step.trips - self.open
        if step.closes:
            self.open, self.arcing = set(self.normally_open), set()
        self._settle(step.time_s)

    def open_poles_before(self, limit_s: float) -> None:
        while self.arcing:
            zero_s, pole = self._next_current_zero()
            if zero_s >= limit_s:
                return
            self.arcing.remove(pole)
            self.open.add(pole)
            self._settle(zero_s)

    def _index(self, pole: Pole) -> tuple[int, int]:
        return self.names.index(pole[0]), FIRST_CURRENT + PHASES.index(pole[1])

    def _next_current_zero(self) -> tuple[float, Pole]:
        period = self.periods[-1]
        cycles = np.arange(0, LONGEST_ARC_CYCLES, 1 / ZERO_SEARCH_STEPS_PER_CYCLE)
        times_s = period.start_s + cycles * 2 * np.pi / self.omega
        values = period.values(times_s)
        return min((_first_zero_s(times_s, values[self._index(p)]), p) for p in self.arcing)

    def _settle(self, time_s: float) -> None:
        poles = {n: "".join(p for p in PHASES if (n, p) in self.open) for n in self.names}
        state = solve(self.line, self.fault, replace(self.conditions, open_poles=poles))
        phasors = np.array([[*e.v, *e.i, e.parallel_3i0 or 0] for e in state.ends.values()])
        x_over_r = abs(np.tan(np.angle(state.fault_va)))
        decay_s = float(np.clip(x_over_r / self.omega, *DECAY_LIMITS_S))
        offsets = np.zeros(phasors.shape)
        period = Period(time_s, frozenset(self.open), phasors, offsets, decay_s, self.omega)
        if self.periods:
            now = np.array([time_s])
            jump = (self.periods[-1].values(now) - period.values(now))[..., 0]
            offsets[:, FIRST_CURRENT:] = jump[:, FIRST_CURRENT:]
            for pole in self.open:
                offsets[self._index(pole)] = 0.0
        self.periods.append(period)


def _first_zero_s(times_s: Floats, current: Floats) -> float:
    crossings = np.flatnonzero(current[:-1] * current[1:] <= 0)
    if not len(crossings):
        return float(times_s[-1])
    k = crossings[0]
    share = current[k] / (current[k] - current[k + 1]) if current[k] else 0.0
    return float(times_s[k] + share * (times_s[k + 1] - times_s[k]))
