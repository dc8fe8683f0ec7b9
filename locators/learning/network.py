"""A line's voltages and currents as linear maps of a few unknowns, for many trials at once.

A map has the shape (trials, 3 phases, unknowns). The unknowns are the first terminal's voltage,
the current into each branch that Kirchhoff's law leaves free, and each coupled circuit's I0.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats, Phasors
from locators.line import Line, Section

#: The faulted point among the nodes, none of which can have an empty name.
FAULT = ""
#: Enough for 1e-9 on 800 km of overhead line.
SERIES_TERMS = 6


@dataclass(frozen=True, eq=False)
class Conductor:
    """A section's 3×3 impedance [Ω/km] and admittance [S/km] in each trial."""

    z: Phasors
    y: Phasors

    def carry(self, v: Phasors, i: Phasors, length_km: Floats) -> tuple[Phasors, Phasors]:
        """Return the voltage and current ``length_km`` on, by the series of cosh and sinh."""
        length = length_km[:, None, None]
        z, y = self.z * length, self.y * length
        far_v, far_i = v, i
        for order in range(1, 2 * SERIES_TERMS):
            v, i = z @ i / -order, y @ v / -order
            far_v, far_i = far_v + v, far_i + i
        return far_v, far_i


class Network:
    """``voltage`` at every node, and the ``injection`` into the line wherever there can be one.

    ``fault`` is a section's name and a distance along it. Past the fault, that section is made of
    ``conductors[FAULT]``.
    """

    def __init__(
        self,
        line: Line,
        conductors: Mapping[str, Conductor],
        fault: tuple[str, Floats] | None = None,
    ) -> None:
        self._line, self._conductors, self._fault = line, conductors, fault
        self._trials = len(conductors[line.sections[0].name].z)
        self._open = {terminal.name for terminal in line.terminals} | {t.node for t in line.taps}
        root = line.terminals[0].name
        circuits = sorted({m.line for section in line.sections for m in section.mutuals})
        free = sum(self._free_branches(node, node == root) for node in line.nodes) + bool(fault)
        self.unknowns = 3 + 3 * free + len(circuits)
        self._taken = 0
        self.voltage: dict[str, Phasors] = {}
        self.injection: dict[str, Phasors] = {}
        #: Each coupled circuit's I0, flowing away from the first terminal.
        self.parallel_i0 = {name: self._new(1) for name in circuits}
        v = self._new(3)
        self._visit(root, None, v, np.zeros_like(v))

    def _new(self, count: int) -> Phasors:
        chosen = np.eye(count, self.unknowns, self._taken, dtype=complex)
        self._taken += count
        return np.broadcast_to(chosen, (self._trials, count, self.unknowns))

    def _free_branches(self, node: str, is_root: bool) -> int:
        onward = len(self._line.sections_at(node)) - (not is_root)
        return onward if node in self._open else max(onward - 1, 0)

    def _visit(self, node: str, came_by: Section | None, v: Phasors, arriving: Phasors) -> None:
        onward = [section for section in self._line.sections_at(node) if section is not came_by]
        currents = [self._new(3) for _ in range(self._free_branches(node, came_by is None))]
        left_over = arriving - sum(currents)
        self.voltage[node] = v
        if len(currents) < len(onward):
            currents.append(left_over)
        else:
            self.injection[node] = -left_over
        for section, i in zip(onward, currents, strict=True):
            self._visit(section.other_node(node), section, *self._cross(section, node, v, i))

    def _cross(
        self, section: Section, node: str, v: Phasors, i: Phasors
    ) -> tuple[Phasors, Phasors]:
        ends = [np.zeros(self._trials), np.full(self._trials, section.length_km)]
        start_km, end_km = ends if node == section.from_node else ends[::-1]
        sign = 1 if node == section.from_node else -1
        conductor = self._conductors[section.name]
        if self._fault and self._fault[0] == section.name:
            fault_km = self._fault[1]
            v, arriving = conductor.carry(v, i, sign * (fault_km - start_km))
            v = v - sign * self._induced(section, start_km, fault_km)
            i, start_km, conductor = self._new(3), fault_km, self._conductors[FAULT]
            self.voltage[FAULT], self.injection[FAULT] = v, i - arriving
        v, i = conductor.carry(v, i, sign * (end_km - start_km))
        return v - sign * self._induced(section, start_km, end_km), i

    def _induced(self, section: Section, from_km: Floats, to_km: Floats) -> Phasors:
        """Return the drop that the coupled circuits cause between two points of a section."""
        drop = np.zeros((self._trials, 1, self.unknowns), dtype=complex)
        for mutual in section.mutuals:
            limits = mutual.from_km, section.length_km if mutual.to_km is None else mutual.to_km
            coupled_km = (np.clip(to_km, *limits) - np.clip(from_km, *limits))[:, None, None]
            drop += mutual.z0m_ohm_per_km * coupled_km * self.parallel_i0[mutual.line]
        return drop
