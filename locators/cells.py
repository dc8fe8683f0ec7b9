"""A line cut into short cells: the common ground on which all kinds of evidence are weighed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locators.arrays import Flags, Floats
from locators.line import Line, Section
from locators.spread import Spread

#: Well under the 45 m that the sharpest pair of fronts resolves.
CELL_KM = 0.02
#: Bounds the work on a line whose length was mistyped.
MOST_CELLS = 100_000


@dataclass(frozen=True, eq=False)
class Cells:
    """An array "over the cells" has a value for each, section after section in the line's order."""

    line: Line

    @cached_property
    def edges_km(self) -> dict[str, Floats]:
        """Each section's cell boundaries, from its ``from`` node."""
        step_km = max(CELL_KM, self.line.length_km / MOST_CELLS)
        return {
            s.name: np.linspace(0, s.length_km, 2 + int(s.length_km / step_km))
            for s in self.line.sections
        }

    @cached_property
    def slices(self) -> dict[str, slice]:
        """Where each section's cells lie in an array over the cells."""
        stops = np.cumsum([len(edges) - 1 for edges in self.edges_km.values()]).tolist()
        return dict(zip(self.edges_km, map(slice, [0, *stops], stops), strict=False))

    @cached_property
    def section_km(self) -> Floats:
        """Each cell's middle, from its section's ``from`` node."""
        return np.concatenate([(e[1:] + e[:-1]) / 2 for e in self.edges_km.values()])

    @cached_property
    def shares(self) -> Floats:
        """Each cell's share of the line's length."""
        return np.concatenate([np.diff(e) for e in self.edges_km.values()]) / self.line.length_km

    def on(self, section: Section) -> Flags:
        flags = np.zeros(len(self.shares), dtype=bool)
        flags[self.slices[section.name]] = True
        return flags

    def place(self, index: int) -> tuple[Section, float]:
        section = next(s for s in self.line.sections if index < self.slices[s.name].stop)
        return section, float(self.section_km[index])

    def distances_km(self, origin: Section, origin_km: float) -> Floats:
        """Return the distance along the conductor from a point to each cell."""
        parts = []
        for section in self.line.sections:
            along_km = self.section_km[self.slices[section.name]]
            if section.name == origin.name:
                parts.append(np.abs(along_km - origin_km))
                continue
            start_km = self.line.distance_km(section.from_node, origin, origin_km)
            end_km = self.line.distance_km(section.to_node, origin, origin_km)
            parts.append(np.minimum(start_km + along_km, end_km + section.length_km - along_km))
        return np.concatenate(parts)

    def probabilities(self, spread: Spread) -> Floats:
        """Return the probability that a spread puts in each cell."""
        found, name = np.zeros(len(self.shares)), spread.section.name
        found[self.slices[name]] = np.diff(spread.up_to(self.edges_km[name]))
        return found

    def spreads(self, probabilities: Floats, best: Section, best_km: float) -> list[Spread]:
        """Return a spread for each section that has any probability, the best place's first."""
        spreads = []
        for section in sorted(self.line.sections, key=lambda s: s.name != best.name):
            edges_km = self.edges_km[section.name]
            summed = np.concatenate([[0.0], np.cumsum(probabilities[self.slices[section.name]])])
            if (total := float(summed[-1])) > 0:
                median_km = float(np.interp(total / 2, summed, edges_km))
                own_km = best_km if section.name == best.name else median_km
                spreads.append(Spread(section, total, edges_km, summed / total, own_km))
        return spreads
