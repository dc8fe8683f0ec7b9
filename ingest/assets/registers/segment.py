"""A stretch of line as a register states it, gaps included."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from ingest.assets.plausibility import LIGHT_KM_PER_S
from ingest.assets.review import Review

#: How much slower than light a positive-sequence wave runs on an overhead line.
OVERHEAD_SLOWNESS = (0.99, 1.09)


@dataclass
class Coupling:
    line: str
    #: Per kilometre of the coupled stretch.
    z0m_ohm: complex
    from_km: float = 0.0
    to_km: float | None = None
    #: None leaves it to be told from the two lines.
    same_buses: bool | None = None

    @classmethod
    def over(
        cls, line: str, total_ohm: complex, length_km: float, start: float, end: float
    ) -> "Coupling":
        """Spread a mutual impedance between two fractions of a segment's length.

        A planning model signs it by how its branches happen to point; here both run the same way.
        """
        per_km = total_ohm / ((end - start) * length_km)
        to_km = None if end >= 1 else end * length_km
        return cls(line, per_km if per_km.imag >= 0 else -per_km, start * length_km, to_km)


@dataclass
class Segment:
    """Impedances are primary and per kilometre, or of the whole if the length is not known."""

    line: str
    filename: str
    place: str
    name: str = ""
    from_node: str = ""
    to_node: str = ""
    kind: str = "overhead"
    nominal_kv: float | None = None
    frequency_hz: float | None = None
    length_km: float | None = None
    z1_ohm: complex | None = None
    z0_ohm: complex | None = None
    b1_us: float | None = None
    b0_us: float | None = None
    couplings: list[Coupling] = field(default_factory=list)
    #: The shunt reactors on it, by the node at which each stands.
    reactors_mvar: dict[str, float] = field(default_factory=dict)
    #: The load that a planning model has at either of its nodes.
    loads_mva: dict[str, float] = field(default_factory=dict)
    #: The line's nodes that the user says have no breaker, with the rating of any tap there.
    unswitched: dict[str, float] = field(default_factory=dict)
    #: The line that it was listed as, before it was joined to others.
    branch: str = ""
    #: Its own identifier and its line's in a CIM model.
    mrid: str | None = None
    line_mrid: str | None = None
    #: Further keys of the line file, for the line and for this section.
    line_details: dict[str, Any] = field(default_factory=dict)
    section_details: dict[str, Any] = field(default_factory=dict)

    @property
    def scale_km(self) -> float:
        return self.length_km or 1.0

    def electrical_km(self, frequency_hz: float) -> float | None:
        """Return the length that X and B imply for a wave at the speed of light."""
        if self.z1_ohm is None or not self.b1_us or self.kind != "overhead":
            return None
        radians = math.sqrt(abs(self.z1_ohm.imag * self.b1_us) * 1e-6) * self.scale_km
        return radians * LIGHT_KM_PER_S / (math.tau * frequency_hz)


def by_line(segments: Iterable[Segment]) -> dict[str, list[Segment]]:
    lines: dict[str, list[Segment]] = {}
    for segment in segments:
        lines.setdefault(segment.line, []).append(segment)
    return lines


def ask_frequency(segments: list[Segment], review: Review) -> float | None:
    """Ask for the frequency, guessing the one at which the lines' X and B agree."""
    guess = None
    for hertz in (50, 60):
        pairs = ((each.electrical_km(hertz), each.length_km) for each in segments)
        ratios = [electrical / stated for electrical, stated in pairs if electrical and stated]
        if ratios and OVERHEAD_SLOWNESS[0] <= median(ratios) <= OVERHEAD_SLOWNESS[1]:
            guess = str(hertz)
    hint = "Told from the lines' reactance and susceptance." if guess else ""
    answer = review.ask("frequency_hz", "Frequency", {"50": "50 Hz", "60": "60 Hz"}, guess, hint)
    return float(answer) if answer else None
