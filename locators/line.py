"""A transmission line: a tree of sections between terminals, in primary ohms and kilometres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from locators.arrays import Phasors, balanced_matrix

Matrix = tuple[tuple[float, ...], ...]
#: For an overhead section that gives no B0: usual with ground wires.
DEFAULT_B0_OVER_B1 = 0.62
LIGHT_KM_PER_US = 0.299792458


class LineError(ValueError):
    """The parts given do not make a line."""


@dataclass(frozen=True)
class Recorder:
    """A device at a terminal, named as its files name it."""

    station: str
    device: str = ""
    clock: Literal["gps", "free", "unknown"] = "unknown"
    #: Role (``va`` to ``ic``, ``parallel_3i0``) to channel name, where it cannot be guessed.
    channels: Mapping[str, str] = field(default_factory=dict)
    #: IANA zone of the device's clock, for files that state none.
    time_zone: str | None = None
    #: Primary over secondary, for files that hold secondary values and no ratio.
    ct_ratio: float | None = None
    vt_ratio: float | None = None


@dataclass(frozen=True)
class Source:
    """The network behind a terminal, good to about 10 %."""

    z1_ohm: complex
    z0_ohm: complex


@dataclass(frozen=True)
class SeriesCapacitor:
    xc_ohm: float
    voltage_measured: Literal["bus_side", "line_side"] = "bus_side"


@dataclass(frozen=True)
class ShuntReactor:
    """A grounded reactor on the line side of the CTs."""

    mvar: float


@dataclass(frozen=True)
class TransformerError:
    """How much more, and how much further ahead, a set of VTs or CTs reads than the truth."""

    ratio_percent: float = 0.0
    angle_degrees: float = 0.0


@dataclass(frozen=True)
class Terminal:
    """A node that has a breaker."""

    name: str
    recorders: tuple[Recorder, ...] = ()
    source: Source | None = None
    series_capacitor: SeriesCapacitor | None = None
    shunt_reactor: ShuntReactor | None = None
    #: How long the CT cables and the recorder delay a travelling wave.
    wave_delay_us: float | None = None
    #: A wind, solar or battery plant: limited current, and no constant source impedance.
    inverter: bool = False
    #: As learnt from the line's events or found by a test; the fit allows for them.
    vt_error: TransformerError | None = None
    ct_error: TransformerError | None = None


@dataclass(frozen=True)
class Mutual:
    """Zero-sequence coupling to another circuit, from ``from_km`` to ``to_km`` of a section."""

    line: str
    z0m_ohm_per_km: complex
    #: The other circuit has the same parameters and runs between the same buses.
    same_buses: bool = False
    from_km: float = 0.0
    #: None is the section's far end.
    to_km: float | None = None


@dataclass(frozen=True)
class Section:
    """A uniform stretch of conductor between two nodes."""

    name: str
    from_node: str
    to_node: str
    length_km: float
    z1_ohm_per_km: complex
    z0_ohm_per_km: complex
    kind: Literal["overhead", "cable"] = "overhead"
    b1_us_per_km: float | None = None
    b0_us_per_km: float | None = None
    mutuals: tuple[Mutual, ...] = ()
    r_abc_ohm_per_km: Matrix | None = None
    x_abc_ohm_per_km: Matrix | None = None
    b_abc_us_per_km: Matrix | None = None
    #: A travelling wave's measured time from one end of the section to the other.
    travel_time_us: float | None = None
    #: The identifier of its ``ACLineSegment`` in the utility's CIM model.
    mrid: str | None = None

    def series_ohm_per_km(self) -> Phasors:
        """Return the 3×3 series impedance."""
        if self.r_abc_ohm_per_km is None or self.x_abc_ohm_per_km is None:
            return balanced_matrix(self.z1_ohm_per_km, self.z0_ohm_per_km)
        return np.array(self.r_abc_ohm_per_km) + 1j * np.array(self.x_abc_ohm_per_km)

    def shunt_siemens_per_km(self) -> Phasors:
        """Return the 3×3 shunt admittance: zero where no susceptance is given."""
        if self.b_abc_us_per_km is not None:
            return 1e-6j * np.array(self.b_abc_us_per_km, dtype=complex)
        b1 = self.b1_us_per_km or 0.0
        usual_b0 = b1 if self.kind == "cable" else DEFAULT_B0_OVER_B1 * b1
        b0 = usual_b0 if self.b0_us_per_km is None else self.b0_us_per_km
        return 1e-6j * balanced_matrix(b1, b0)

    def other_node(self, node: str) -> str:
        return self.to_node if node == self.from_node else self.from_node


@dataclass(frozen=True)
class Tap:
    """Unmeasured load at a node. ``winding`` is the transformer's, on the line's side."""

    node: str
    rating_mva: float
    winding: Literal["delta", "wye", "grounded_wye"] = "delta"


@dataclass(frozen=True)
class Tolerances:
    """Bounds on how wrong the line data and the instrument transformers may be."""

    z1_percent: float = 5.0
    z0_percent: float = 30.0
    vt_percent: float = 0.7
    vt_degrees: float = 0.5
    ct_percent: float = 2.0
    ct_degrees: float = 1.0


@dataclass(frozen=True)
class Tower:
    """A structure. A list without coordinates gives ``span_km``, the length to the next one."""

    structure: str
    section: str
    latitude: float | None = None
    longitude: float | None = None
    span_km: float | None = None
    access_notes: str = ""


@dataclass(frozen=True)
class Line:
    """A whole line. Each section's towers run from its ``from_node`` to its ``to_node``."""

    name: str
    nominal_kv: float
    frequency_hz: float
    terminals: tuple[Terminal, ...]
    sections: tuple[Section, ...]
    taps: tuple[Tap, ...] = ()
    tolerances: Tolerances = Tolerances()
    towers: tuple[Tower, ...] = ()
    rotation: Literal["ABC", "ACB"] = "ABC"
    #: The identifier of its ``Line`` in the utility's CIM model.
    mrid: str | None = None

    def __post_init__(self) -> None:
        self._check_tree()
        self._check_names()

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(n for s in self.sections for n in (s.from_node, s.to_node)))

    @property
    def length_km(self) -> float:
        """The conductor length of all sections."""
        return sum(section.length_km for section in self.sections)

    def terminal(self, name: str) -> Terminal:
        return {terminal.name: terminal for terminal in self.terminals}[name]

    def section(self, name: str) -> Section:
        return {section.name: section for section in self.sections}[name]

    def sections_at(self, node: str) -> tuple[Section, ...]:
        return tuple(s for s in self.sections if node in (s.from_node, s.to_node))

    def paths_from(self, start: str) -> dict[str, tuple[Section, ...]]:
        """Return, for each node, the sections walked from ``start`` to reach it."""
        paths: dict[str, tuple[Section, ...]] = {start: ()}
        waiting = [start]
        while waiting:
            node = waiting.pop()
            for section in self.sections_at(node):
                if (far := section.other_node(node)) not in paths:
                    paths[far] = (*paths[node], section)
                    waiting.append(far)
        return paths

    def distance_km(self, node: str, section: Section, section_km: float) -> float:
        """Return the distance from ``node`` to a point ``section_km`` along ``section``."""
        paths = self.paths_from(node)
        to_start, to_end = paths[section.from_node], paths[section.to_node]
        if len(to_start) < len(to_end):
            return sum(s.length_km for s in to_start) + section_km
        return sum(s.length_km for s in to_end) + section.length_km - section_km

    def _check_tree(self) -> None:
        if not self.sections or not self.terminals:
            raise LineError("a line needs at least one section and one terminal")
        for section in self.sections:
            if not section.length_km > 0:
                raise LineError(f"section {section.name} must be longer than 0 km")
        reached = self.paths_from(self.nodes[0])
        if apart := [node for node in self.nodes if node not in reached]:
            raise LineError(f"no section joins {', '.join(apart)} to {self.nodes[0]}")
        if len(self.sections) != len(self.nodes) - 1:
            raise LineError("the sections form a loop; enter a parallel circuit as its own line")

    def _check_names(self) -> None:
        terminals = [terminal.name for terminal in self.terminals]
        sections = [section.name for section in self.sections]
        for kind, names in (("terminals", terminals), ("sections", sections)):
            if twice := sorted({name for name in names if names.count(name) > 1}):
                raise LineError(f"two {kind} are named {twice[0]}")
        for node in (*terminals, *(tap.node for tap in self.taps)):
            if node not in self.nodes:
                raise LineError(f"no section starts or ends at {node}")
        if unknown := sorted({tower.section for tower in self.towers} - set(sections)):
            raise LineError(f"towers are listed for section {unknown[0]}, which the line lacks")
