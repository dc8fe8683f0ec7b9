"""What is modelled: the line, the readings, and one hypothesis about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import sqrt
from typing import Literal

from locators.arrays import or_zero
from locators.line import Line, Section
from locators.model.charging import charging_siemens
from locators.model.deviations import Deviations
from locators.model.parameters import Name
from locators.model.priors.ends import SURGE_IMPEDANCE_OHM
from locators.model.priors.instruments import LEAST_CHANGE_VOLTS
from locators.model.priors.suspects import OPEN_END_SHARE
from locators.reading import AMPS, VOLTS, Reading

#: The model's two states: before the fault, and the change that the fault made.
BEFORE, CHANGE = 0, 1
#: What stands behind a terminal. ``open`` was so before the fault; ``opened`` tripped during it.
EndKind = Literal["source", "inverter", "load", "open", "opened"]


@dataclass(frozen=True)
class OpenPhase:
    """A phase that is open somewhere along the line."""

    phase: int
    before_fault: bool
    #: Which side of the break lies on the ground, seen from the reference terminal.
    grounded_side: Literal["near", "far"] | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """``readings`` are in ABC rotation and roughly on one clock; the first is the reference."""

    line: Line
    readings: tuple[Reading, ...]
    frequency_hz: float
    #: The source impedances that the recorded ends show, as a guide to the others.
    measured_source_ohms: tuple[complex, ...] = ()
    #: The readings are from after the breakers of the unrecorded ends had opened.
    far_ends_opened: bool = False

    @cached_property
    def deviations(self) -> Deviations:
        return Deviations.of(self.line.tolerances)

    @property
    def phase_volts(self) -> float:
        return self.line.nominal_kv * 1e3 / sqrt(3)

    @property
    def natural_amps(self) -> float:
        return self.phase_volts / SURGE_IMPEDANCE_OHM

    @cached_property
    def unrecorded(self) -> tuple[str, ...]:
        return tuple(t.name for t in self.line.terminals if not self.reading(t.name))

    @cached_property
    def line_ohm(self) -> float:
        return sum(abs(s.z1_ohm_per_km) * s.length_km for s in self.line.sections)

    @cached_property
    def charging_siemens(self) -> float:
        return charging_siemens(self.line)

    @cached_property
    def change_volts(self) -> float:
        """The size of the disturbance, which sets the scale of rows that should come to zero."""
        largest = max(or_zero(abs(r.change[VOLTS])).max() for r in self.readings)
        return float(max(largest, LEAST_CHANGE_VOLTS * self.phase_volts))

    @cached_property
    def change_amps(self) -> float:
        return float(max(1.0, *(or_zero(abs(r.change[AMPS])).max() for r in self.readings)))

    @cached_property
    def load_amps(self) -> float:
        return float(max(or_zero(abs(r.before[AMPS])).max() for r in self.readings))

    def carries_nothing(self, reading: Reading) -> bool:
        """Whether an end's currents show its breaker to be open."""
        largest_amps = or_zero(abs(reading.during[AMPS])).max()
        return reading.has_currents and bool(largest_amps < OPEN_END_SHARE * self.change_amps)

    def reading(self, terminal: str) -> Reading | None:
        return next((r for r in self.readings if r.terminal == terminal), None)


@dataclass(frozen=True)
class Suspect:
    """One way in which the event may differ from an ordinary fault on the line as stated."""

    #: The warning that it becomes.
    code: str
    #: Twice the natural logarithm of the odds against it.
    penalty: float
    terminal: str | None = None
    channel: int | None = None
    #: Wider standard deviations for the parameters whose names start so.
    widened: Mapping[Name, tuple[float, ...]] = field(default_factory=dict, compare=False)
    #: Channels of ``terminal`` that are left out.
    ignored: tuple[int, ...] = ()
    end_kind: EndKind | None = None
    open_phase: OpenPhase | None = None


@dataclass(frozen=True)
class Hypothesis:
    #: None: no fault on the line, which carries load or another line's fault.
    section: Section | None
    #: None: any currents in any phases, with nothing assumed about the fault's resistance.
    fault_type: str | None
    suspects: tuple[Suspect, ...] = ()
    #: Terminals whose clocks have proved right.
    synchronised: tuple[str, ...] = ()

    @property
    def open_phase(self) -> OpenPhase | None:
        return next((s.open_phase for s in self.suspects if s.open_phase), None)

    @property
    def joins_other_circuit(self) -> bool:
        return self.suspects_that("other_circuit")

    def suspects_that(self, code: str, terminal: str | None = None) -> bool:
        return any((s.code, s.terminal) == (code, terminal) for s in self.suspects)

    def end_kind(self, terminal: str) -> EndKind | None:
        kinds = (s.end_kind for s in self.suspects if s.terminal == terminal and s.end_kind)
        return next(kinds, None)

    def ignored(self, terminal: str) -> list[int]:
        return [c for s in self.suspects if s.terminal == terminal for c in s.ignored]
