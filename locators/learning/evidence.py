"""What a line can be learnt from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from locators.line import Line
from locators.record import EndPhasors


class Point(NamedTuple):
    section: str
    section_km: float


def separation_km(line: Line, a: Point, b: Point) -> float:
    """Return the distance between two points along the conductor."""
    first, second = ((line.section(point.section), point.section_km) for point in (a, b))
    # Seen from a node beyond either point, the two distances differ by the path between them.
    return max(
        abs(line.distance_km(node, *first) - line.distance_km(node, *second)) for node in line.nodes
    )


@dataclass(frozen=True)
class Found:
    """Where a crew found a fault, along a section from its ``from`` node."""

    section: str
    section_km: float
    fault_type: str
    #: The standard deviation of that distance: towers are mapped to the conductor only roughly.
    sigma_km: float = 0.15
    #: Travelling waves placed it, and no crew.
    by_waves: bool = False


@dataclass(frozen=True, eq=False)
class Observation:
    """One event's phasors. The ends' clocks need not agree.

    Without ``found`` or ``through``, only the load before the event is used.
    """

    label: str
    ends: Mapping[str, EndPhasors]
    found: Found | None = None
    #: The fault was elsewhere, so its current only passed through the line.
    through: bool = False

    @property
    def kind(self) -> Literal["confirmed", "through", "load"]:
        return "confirmed" if self.found else "through" if self.through else "load"

    @property
    def has_load(self) -> bool:
        return all(end.v_pre is not None and end.i_pre is not None for end in self.ends.values())

    @property
    def usable(self) -> bool:
        """Load and through faults teach only by the difference between ends."""
        if len(self.ends) < 2:
            return bool(self.ends) and self.found is not None and self.has_load
        return self.kind != "load" or self.has_load
