"""A located fault, as the published methods see it beyond their distances."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats, Phasors
from locators.line import Line, Section
from locators.methods.loops import fault_loop, loop_weights, weighted
from locators.methods.reduction import carry, near_node, seen_at
from locators.methods.resistance import fault_resistances_ohm
from locators.record import EndPhasors
from locators.signals.detection import classify_by_differential, classify_by_sequence

PROFILE_POINTS = 80


@dataclass(frozen=True, eq=False)
class Review:
    """Phasors are on one clock; they and the fault type are in ABC rotation."""

    line: Line
    ends: Mapping[str, EndPhasors]
    fault_type: str
    section: Section
    section_km: float
    from_terminal: str

    def route(self, terminal: str) -> Iterator[tuple[str, Section]]:
        """Yield each section from ``terminal`` through the faulted one, with its near node."""
        node = terminal
        healthy = self.line.paths_from(terminal)[near_node(self.line, terminal, self.section)]
        for section in (*healthy, self.section):
            yield node, section
            node = section.other_node(node)

    def along_km(self, terminal: str, distance_km: float) -> float:
        """Return a distance from ``terminal`` towards the fault as one from ``from_terminal``."""
        line, place = self.line, (self.section, self.section_km)
        sides = {near_node(line, name, self.section) for name in (terminal, self.from_terminal)}
        beyond_km = distance_km - line.distance_km(terminal, *place)
        return line.distance_km(self.from_terminal, *place) + beyond_km * (-1) ** (len(sides) - 1)

    def voltage_profile(self, terminal: str) -> tuple[Floats, Floats]:
        """Return distances from ``from_terminal`` [km], and the faulted loop's voltage there [V]
        if the line from ``terminal`` were healthy. Two ends' profiles cross at the fault."""
        distances_km, volts = [], []
        main = list(self.route(self.from_terminal))
        route = list(self.route(terminal))
        # A leg that joins ahead of the fault has no place on this axis until it joins.
        for node, section in [step for step in route if step in main or route[-1] != main[-1]]:
            if end := seen_at(self.line, self.ends, node, section):
                km = np.linspace(0, section.length_km, PROFILE_POINTS)
                ends_km = [
                    self.line.distance_km(self.from_terminal, section, at_km)
                    for at_km in (km[[0, -1]] if node == section.from_node else km[[-1, 0]])
                ]
                distances_km.append(np.linspace(ends_km[0], ends_km[1], PROFILE_POINTS))
                phases = carry(end, section, node, km).v
                volts.append(abs(weighted(loop_weights(self.fault_type), phases)))
        return np.concatenate(distances_km), np.concatenate(volts)

    def line_ohm(self, terminal: str) -> tuple[Phasors, complex]:
        """Return Z1 from ``terminal`` to each node on its route, and to the fault."""
        sections = [section for _, section in self.route(terminal)]
        nodes_ohm = np.cumsum([0, *(s.z1_ohm_per_km * s.length_km for s in sections)])
        nodes_km = np.cumsum([0, *(s.length_km for s in sections)])
        fault_km = self.line.distance_km(terminal, self.section, self.section_km)
        return nodes_ohm, complex(np.interp(fault_km, nodes_km, nodes_ohm))

    def apparent_ohm(self, terminal: str, end: EndPhasors) -> Phasors:
        """Return the loop impedance that a distance relay, set for this route, would measure."""
        sections = [section for _, section in self.route(terminal)]
        z1 = sum(s.z1_ohm_per_km * s.length_km for s in sections)
        z0 = sum(s.z0_ohm_per_km * s.length_km for s in sections)
        loop = fault_loop(end, loop_weights(self.fault_type), z1, z0)
        with np.errstate(all="ignore"):
            return loop.v / loop.i

    def resistances_ohm(self) -> tuple[float, float] | None:
        """Return Voloh's fault and ground resistance, given a record from every terminal."""
        section = self.section
        s = seen_at(self.line, self.ends, section.from_node, section)
        r = seen_at(self.line, self.ends, section.to_node, section)
        if s is None or r is None or len(self.ends) < len(self.line.terminals):
            return None
        fault, ground = fault_resistances_ohm(s, r, section, self.section_km, self.fault_type)
        return (float(fault), float(ground)) if np.isfinite(fault) else None

    def types_by_sequence(self) -> dict[str, str]:
        return {name: str(classify_by_sequence(delta)) for name, delta in self._changes().items()}

    def type_by_differential(self) -> str | None:
        changes = self._changes()
        if len(changes) < max(2, len(self.line.terminals)):
            return None
        return str(classify_by_differential(np.sum(list(changes.values()), axis=0))) or None

    def caveats(self) -> Iterator[str]:
        """Say what this line has that the methods were not written for."""
        line = self.line
        for terminal in line.terminals:
            capacitor, name = terminal.series_capacitor, terminal.name
            if capacitor and capacitor.voltage_measured == "bus_side" and name in self.ends:
                yield f"Every method that uses {name} mistakes its series capacitor for line."
            if name not in self.ends and len(line.terminals) > 2:
                yield f"They take no account of the current from {name}, which has no record."
        if len(line.terminals) > 2:
            yield "Beyond the tee, a one-ended method misses the third terminal's infeed."
        if line.taps:
            yield "They take no account of tapped load."
        if any(section.mutuals for section in line.sections):
            yield "Girgis uses the zero sequence, and takes no account of the coupled circuit."
            for name in (name for name, end in self.ends.items() if end.parallel_3i0 is None):
                yield f"{name} did not record the coupled circuit, which skews its ground loops."
        if len(line.sections) > 1:
            yield f"They are applied to section {self.section.name}, which the fit chose."

    def _changes(self) -> dict[str, Phasors]:
        changes = {name: e.i - e.i_pre for name, e in self.ends.items() if e.i_pre is not None}
        return {name: delta for name, delta in changes.items() if np.isfinite(delta).all()}
