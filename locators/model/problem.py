"""What is fitted: the line, the readings, and one hypothesis about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from locators.line import Line, Section
from locators.model.parameters import Doubts
from locators.reading import AMPS, VOLTS, Reading

BEFORE, CHANGE = 0, 1
EndKind = Literal["source", "open", "load"]


@dataclass(frozen=True, eq=False)
class Problem:
    """``readings`` are in ABC rotation and roughly on one clock; the first is the reference."""

    line: Line
    readings: tuple[Reading, ...]
    frequency_hz: float

    @cached_property
    def doubts(self) -> Doubts:
        return Doubts.of(self.line.tolerances)

    @property
    def phase_volts(self) -> float:
        return float(self.line.nominal_kv * 1e3 / np.sqrt(3))

    @property
    def unmeasured(self) -> tuple[str, ...]:
        return tuple(t.name for t in self.line.terminals if not self.reading(t.name))

    @cached_property
    def line_ohm(self) -> float:
        return sum(abs(s.z1_ohm_per_km) * s.length_km for s in self.line.sections)

    @cached_property
    def change_volts(self) -> float:
        """The size of the disturbance, which sets the scale of rows that should come to zero."""
        largest = max(np.nan_to_num(abs(r.change[VOLTS])).max() for r in self.readings)
        return float(max(largest, 0.02 * self.phase_volts))

    @cached_property
    def change_amps(self) -> float:
        return float(max(1.0, *(np.nan_to_num(abs(r.change[AMPS])).max() for r in self.readings)))

    def reading(self, terminal: str) -> Reading | None:
        return next((r for r in self.readings if r.terminal == terminal), None)


@dataclass(frozen=True)
class Suspect:
    """One way in which the inputs may be wrong, and what the fit does if they are."""

    code: str
    #: Twice the natural logarithm of the odds against it.
    penalty: float
    terminal: str | None = None
    channel: int | None = None
    #: Parameter name to wider standard deviations.
    widened: Mapping[str, tuple[float, ...]] = field(default_factory=dict, compare=False)
    #: Channels of ``terminal`` that are left out.
    ignored: tuple[int, ...] = ()
    end_kind: EndKind | None = None


@dataclass(frozen=True)
class Hypothesis:
    section: Section
    #: None: any currents in any phases, with nothing assumed about the fault's resistance.
    fault_type: str | None
    suspects: tuple[Suspect, ...] = ()
    #: Terminals whose clocks have proved right.
    synchronised: tuple[str, ...] = ()

    def suspects_that(self, code: str, terminal: str | None = None) -> bool:
        return any((s.code, s.terminal) == (code, terminal) for s in self.suspects)

    def end_kind(self, terminal: str) -> EndKind:
        kinds = (s.end_kind for s in self.suspects if s.terminal == terminal and s.end_kind)
        return next(kinds, "source")

    def ignored(self, terminal: str) -> list[int]:
        return [c for s in self.suspects if s.terminal == terminal for c in s.ignored]
