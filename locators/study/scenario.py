"""What to simulate: a fault, and the state of the grid around the line.

Any number here may be an array. Arrays broadcast against each other, one case per element.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from locators.line import Line, Source, Terminal

#: A terminal with no source in its line file feeds this much into a fault on its bus.
DEFAULT_FAULT_LEVEL_A = 12_000.0


@dataclass(frozen=True, eq=False)
class Fault:
    """A resistive fault, ``section_km`` along ``section`` from the section's ``from`` node."""

    fault_type: ArrayLike
    section_km: ArrayLike = 0.0
    #: None is the line's first section.
    section: ArrayLike | None = None
    #: One phase: to ground. Two phases: between them. Three: per phase.
    resistance_ohm: ArrayLike = 0.0
    #: Two phases and ground only: from the midpoint to ground.
    ground_resistance_ohm: ArrayLike = 0.0
    #: At the same place, but on the first coupled circuit.
    on_parallel: bool = False
    #: On this terminal's bus, behind its CTs, and not on any section.
    bus: str | None = None
    #: These phases of the first coupled circuit flash over to the same tower. Each conductor's arc
    #: is then ``resistance_ohm``, and the tower's footing ``ground_resistance_ohm``.
    other_circuit_phases: str = ""
    #: The one faulted phase is broken here. The side towards this node of the section lies on the
    #: ground, and the other hangs free.
    fallen_side: Literal["from", "to", "neither"] | None = None

    @property
    def is_on_line(self) -> bool:
        return self.bus is None and not self.on_parallel


@dataclass(frozen=True, eq=False)
class Conditions:
    """The grid around the line. Each mapping is keyed by terminal name."""

    #: How far the first terminal's source leads the others.
    load_angle_deg: ArrayLike = 10.0
    #: Source voltage; 1 if left out.
    voltage_pu: Mapping[str, ArrayLike] = field(default_factory=dict)
    #: Multiplies both source impedances, so a complex value turns them as well.
    source_scale: Mapping[str, ArrayLike] = field(default_factory=dict)
    #: Ends with no source, and the ungrounded load that each feeds.
    load_only_mva: Mapping[str, float] = field(default_factory=dict)
    #: The open poles, such as ``"ABC"`` or ``"B"``.
    open_poles: Mapping[str, str] = field(default_factory=dict)
    #: Adds a series capacitor, or replaces the reactance of the line's own.
    capacitor_ohm: Mapping[str, ArrayLike] = field(default_factory=dict)
    #: Multiplies every zero-sequence mutual impedance.
    mutual_scale: ArrayLike = 1.0
    #: Each tap's load, as a share of its rating.
    tap_loading: ArrayLike = 0.6
    #: None is the rated frequency. Reactances follow it.
    frequency_hz: float | None = None
    #: VTs are on the line's side of the breaker unless this is set.
    vts_on_bus: bool = False
    #: Ends that are wind or solar plants, and their ratings. A terminal that the line marks as an
    #: inverter is one already, rated at about the line's natural load.
    inverter_mva: Mapping[str, float] = field(default_factory=dict)


def phase_volts(line: Line) -> float:
    """Return the nominal RMS voltage from phase to ground."""
    return float(line.nominal_kv * 1e3 / np.sqrt(3))


def default_source(line: Line) -> Source:
    ohm = phase_volts(line) / DEFAULT_FAULT_LEVEL_A
    return Source(
        z1_ohm=complex(ohm * np.exp(1j * np.radians(85))),
        z0_ohm=complex(1.2 * ohm * np.exp(1j * np.radians(81))),
    )


def source_of(line: Line, terminal: Terminal) -> Source:
    return terminal.source or default_source(line)
