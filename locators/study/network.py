"""A line and its surroundings as a circuit, with nodes wherever a case puts its fault."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import FROM_SEQUENCE, PHASES, Flags, Phasors, balanced_matrix
from locators.line import Line, Section, Source, Tap, Terminal
from locators.study.circuit import (
    SHORT_OHM,
    Circuit,
    Element,
    Node,
    distributed_line,
    faulted_flags,
    per_case,
    two_port,
)
from locators.study.inverters import inverter_ratings_mva, plant_admittance
from locators.study.scenario import Conditions, Fault, default_source, phase_volts, source_of

#: The name of the studied circuit, among the names of those coupled to it.
OWN = None
#: A fault stays this far from a node, since a conductor of no length has no admittance.
SHORTEST_KM = 1e-5
LOAD_POWER_FACTOR = 0.95
TRANSFORMER_REACTANCE_PU = 0.1


class NodalNetwork:
    """Each terminal is bus, breaker, CTs, series capacitor, then shunt reactor and line."""

    def __init__(self, line: Line, conditions: Conditions, fault: Fault | None) -> None:
        self.line, self.conditions, self.fault = line, conditions, fault
        self.speed = (conditions.frequency_hz or line.frequency_hz) / line.frequency_hz
        self.circuit = Circuit()
        #: Each node that may be faulted, and the cases in which it is.
        self.fault_nodes: dict[Node, Flags] = {}
        #: For each of those nodes, the first coupled circuit's at the same tower.
        self.other_circuit_nodes: dict[Node, Node] = {}
        #: What joins a broken conductor's two sides, until it breaks.
        self.whole_conductors: list[Element] = []
        self.inverters_mva = inverter_ratings_mva(line, conditions)
        self.breakers: dict[str, Element] = {}
        self.parallel_breakers: dict[str, Element] = {}
        self.vt_nodes: dict[str, Node] = {}
        self._past_a_break: dict[Node, Node] = {}
        self.parallels = _parallel_routes(line)
        for terminal in line.terminals:
            self._add_bus(terminal)
            self._add_bay(terminal)
        for section in line.sections:
            self._add_section(section)
        for name in self.parallels:
            self._add_parallel_ends(name)
        for tap in line.taps:
            self._add_tap(tap)
        if fault and fault.bus:
            self.fault_nodes["bus", line.terminal(fault.bus).name] = np.array(True)

    def _at_frequency(self, value: ArrayLike) -> Phasors:
        phasors = np.asarray(value, dtype=complex)
        return phasors.real + 1j * self.speed * phasors.imag

    def _add_source(self, node: Node, source: Source, emf_pu: ArrayLike, scale: ArrayLike) -> None:
        rotation = FROM_SEQUENCE[:, 1 if self.line.rotation == "ABC" else 2]
        emf = phase_volts(self.line) * np.asarray(emf_pu)[..., None] * rotation
        impedance = self._at_frequency(balanced_matrix(source.z1_ohm, source.z0_ohm))
        self.circuit.add_source(node, emf, np.linalg.inv(impedance) / per_case(scale))

    def _add_load(self, node: Node, mva: ArrayLike) -> None:
        per_mva = np.exp(-1j * np.arccos(LOAD_POWER_FACTOR)) / self.line.nominal_kv**2
        self.circuit.add([node], per_case(mva) * balanced_matrix(per_mva, 0))

    def _add_bus(self, terminal: Terminal) -> None:
        name, conditions = terminal.name, self.conditions
        if name in conditions.load_only_mva:
            self._add_load(("bus", name), conditions.load_only_mva[name])
            return
        if name in self.inverters_mva:
            admittance = plant_admittance(self.line, self.inverters_mva[name], self.speed)
            self.circuit.add([("bus", name)], admittance)
            return
        lag_deg = 0.0 if terminal is self.line.terminals[0] else conditions.load_angle_deg
        emf_pu = np.asarray(conditions.voltage_pu.get(name, 1.0)) / np.exp(1j * np.radians(lag_deg))
        scale = conditions.source_scale.get(name, 1.0)
        self._add_source(("bus", name), source_of(self.line, terminal), emf_pu, scale)

    def _add_bay(self, terminal: Terminal) -> None:
        name, capacitor = terminal.name, terminal.series_capacitor
        xc_ohm = self.conditions.capacitor_ohm.get(name, capacitor.xc_ohm if capacitor else None)
        bay: Node = (OWN, name)
        if xc_ohm is not None:
            bay = ("bay", name)
            siemens = 1j * self.speed / per_case(np.maximum(xc_ohm, SHORT_OHM))
            self.circuit.add_series(bay, (OWN, name), siemens * np.eye(3))
        closed = [phase not in self.conditions.open_poles.get(name, "") for phase in PHASES]
        self.breakers[name] = self.circuit.add_series(("bus", name), bay, _breaker(closed))
        if capacitor and capacitor.voltage_measured == "line_side":
            self.vt_nodes[name] = (OWN, name)
        else:
            self.vt_nodes[name] = ("bus", name) if self.conditions.vts_on_bus else bay
        if terminal.shunt_reactor:
            reactor = -1j * terminal.shunt_reactor.mvar / self.line.nominal_kv**2 / self.speed
            self.circuit.add([(OWN, name)], balanced_matrix(reactor, reactor))

    def _add_tap(self, tap: Tap) -> None:
        self._add_load((OWN, tap.node), tap.rating_mva * np.asarray(self.conditions.tap_loading))
        if tap.winding == "grounded_wye":
            x0_ohm = TRANSFORMER_REACTANCE_PU * self.line.nominal_kv**2 / tap.rating_mva
            self.circuit.add([(OWN, tap.node)], balanced_matrix(0, -1j / (x0_ohm * self.speed)))

    def _add_parallel_ends(self, name: str) -> None:
        """Join a coupled circuit to the line's buses, or else to sources of its own."""
        route = self.parallels[name]
        terminals = [terminal.name for terminal in self.line.terminals]
        for node in self.line.nodes:
            if sum(section in route for section in self.line.sections_at(node)) != 1:
                continue
            bus: Node = ("bus", node)
            if not (node in terminals and _shares_buses(self.line, name)):
                bus = ("bus", name, node)
                self._add_source(bus, default_source(self.line), 1.0, 1.0)
            breaker = self.circuit.add_series(bus, (name, node), _breaker([True] * 3))
            if node in terminals:
                self.parallel_breakers.setdefault(node, breaker)

    def _add_section(self, section: Section) -> None:
        """Add the section in pieces, cut where a coupling starts or ends and at the fault."""
        circuits = [OWN, *(name for name, route in self.parallels.items() if section in route)]
        cuts = {km for m in section.mutuals for km in (m.from_km, m.to_km or section.length_km)}
        places: dict[float, Node] = {0.0: section.from_node}
        places |= {km: (section.name, km) for km in sorted(cuts) if 0 < km < section.length_km}
        places[section.length_km] = section.to_node
        for start_km, end_km in pairwise(places):
            z, y = self._per_km(section, circuits, (start_km + end_km) / 2)
            stops: list[tuple[Node, ArrayLike]] = [(places[start_km], start_km)]
            stops += self._fault_stop(section, circuits, start_km, end_km)
            stops.append((places[end_km], end_km))
            for (near, near_km), (far, far_km) in pairwise(stops):
                nodes: list[Node] = [(circuit, at) for at in (near, far) for circuit in circuits]
                nodes[0] = self._past_a_break.get(nodes[0], nodes[0])
                self.circuit.add(nodes, distributed_line(z, y, np.subtract(far_km, near_km)))

    def _fault_stop(
        self, section: Section, circuits: list[str | None], start_km: float, end_km: float
    ) -> list[tuple[Node, ArrayLike]]:
        """Return the fault's place and distance in this piece, if any case has it here."""
        if self.fault is None or self.fault.bus:
            return []
        names = self.line.sections[0].name if self.fault.section is None else self.fault.section
        km = np.asarray(self.fault.section_km)
        before_end = km <= end_km if end_km == section.length_km else km < end_km
        here = (np.asarray(names) == section.name) & (km >= start_km) & before_end
        needs_two = self.fault.on_parallel or self.fault.other_circuit_phases
        if not here.any() or (needs_two and len(circuits) == 1):
            return []
        place = (section.name, start_km, "fault")
        node: Node = (circuits[self.fault.on_parallel], place)
        if self.fault.fallen_side:
            node = self._add_break(node, self.fault, here)
        self.fault_nodes[node] = here
        if self.fault.other_circuit_phases:
            self.other_circuit_nodes[node] = (circuits[1], place)
        inside_km = np.clip(km, start_km + SHORTEST_KM, end_km - SHORTEST_KM)
        return [(place, np.where(here, inside_km, (start_km + end_km) / 2))]

    def _add_break(self, node: Node, fault: Fault, here: Flags) -> Node:
        """Cut the faulted phase at ``node``, and return the side that falls."""
        far_side = self._past_a_break[node] = (node, "past the break")
        broken = (faulted_flags(fault.fault_type) & here[..., None])[..., None]
        link = _breaker([True] * 3)
        self.circuit.add_series(node, far_side, link * ~broken)
        whole = link * broken
        self.whole_conductors.append(Element((node, far_side), two_port(whole, -whole)))
        return far_side if fault.fallen_side == "to" else node

    def _per_km(
        self, section: Section, circuits: list[str | None], at_km: float
    ) -> tuple[Phasors, Phasors]:
        each = np.eye(len(circuits))
        z0m = np.zeros(each.shape, dtype=complex)
        for mutual in section.mutuals:
            if mutual.from_km <= at_km <= (mutual.to_km or section.length_km):
                other = circuits.index(mutual.line)
                z0m[0, other] = z0m[other, 0] = mutual.z0m_ohm_per_km
        z = np.kron(each, section.series_ohm_per_km())
        if z0m.any():
            z = z + per_case(self.conditions.mutual_scale) * np.kron(z0m, np.full((3, 3), 1 / 3))
        y = np.kron(each, section.shunt_siemens_per_km())
        return self._at_frequency(z), self._at_frequency(y)


def _breaker(closed: list[bool]) -> Phasors:
    return np.diag(closed).astype(complex) / SHORT_OHM


def _shares_buses(line: Line, name: str) -> bool:
    return any(m.same_buses for s in line.sections for m in s.mutuals if m.line == name)


def _parallel_routes(line: Line) -> dict[str, set[Section]]:
    """Return the sections that each coupled circuit runs beside, with their parameters."""
    paths = line.paths_from(line.terminals[0].name)
    trunk = {section for terminal in line.terminals for section in paths[terminal.name]}
    routes: dict[str, set[Section]] = {}
    for section in line.sections:
        for mutual in section.mutuals:
            routes.setdefault(mutual.line, set()).update(
                [section], trunk if mutual.same_buses else ()
            )
    return routes


#: The name under which programs may have imported it.
Network = NodalNetwork
