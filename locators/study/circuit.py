"""Nodal analysis of three-phase circuits, many cases at once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import PHASES, Flags, Phasors

#: Stands for a closed pole and a bolted fault.
SHORT_OHM = 1e-5
#: Ties every node to ground, so that a dead line's voltage is defined.
LEAK_SIEMENS = 1e-10
#: Enough for a line a third of a wavelength long.
SERIES_TERMS = 11

Node = Hashable


@dataclass(frozen=True, eq=False)
class Element:
    """Takes the currents ``admittance @ voltages`` from its nodes, three phases each."""

    nodes: tuple[Node, ...]
    admittance: Phasors

    def currents(self, voltages: dict[Node, Phasors], node: Node) -> Phasors:
        """Return the currents that flow from ``node`` into the element."""
        first = 3 * self.nodes.index(node)
        stacked = np.concatenate([voltages[each] for each in self.nodes], axis=-1)
        return times(self.admittance[..., first : first + 3, :], stacked)


@dataclass
class Circuit:
    elements: list[Element] = field(default_factory=list)
    injections: dict[Node, Phasors] = field(default_factory=dict)

    def add(self, nodes: Sequence[Node], admittance: Phasors) -> Element:
        self.elements.append(Element(tuple(nodes), admittance))
        return self.elements[-1]

    def add_series(self, start: Node, end: Node, admittance: Phasors) -> Element:
        return self.add((start, end), two_port(admittance, -admittance))

    def add_source(self, node: Node, emf: Phasors, admittance: Phasors) -> None:
        self.add((node,), admittance)
        self.injections[node] = times(admittance, emf)

    def solve(self, *extra: Element) -> dict[Node, Phasors]:
        """Return every node's voltages, with ``extra`` connected for this solution only."""
        elements = [*self.elements, *extra]
        nodes = dict.fromkeys(node for element in elements for node in element.nodes)
        rows = {node: slice(3 * k, 3 * k + 3) for k, node in enumerate(nodes)}
        size = 3 * len(rows)
        cases = np.broadcast_shapes(
            *(element.admittance.shape[:-2] for element in elements),
            *(injection.shape[:-1] for injection in self.injections.values()),
        )
        matrix = np.zeros((*cases, size, size), dtype=complex)
        matrix[..., range(size), range(size)] = LEAK_SIEMENS
        for element in elements:
            index = np.r_[tuple(rows[node] for node in element.nodes)]
            matrix[..., index[:, None], index] += element.admittance
        injected = np.zeros((*cases, size, 1), dtype=complex)
        for node, injection in self.injections.items():
            injected[..., rows[node], 0] = injection
        solution = np.asarray(np.linalg.solve(matrix, injected), dtype=complex)[..., 0]
        return {node: solution[..., row] for node, row in rows.items()}


def times(matrix: Phasors, vector: Phasors) -> Phasors:
    return (matrix @ vector[..., None])[..., 0]


def per_case(value: ArrayLike) -> Phasors:
    """Shape one value per case so that it multiplies one matrix per case."""
    return np.asarray(value)[..., None, None]


def two_port(own: Phasors, transfer: Phasors) -> Phasors:
    return np.block([[own, transfer], [transfer, own]])


def distributed_line(z_per_km: Phasors, y_per_km: Phasors, length_km: ArrayLike) -> Phasors:
    """Return the exact two-port admittance of n coupled conductors.

    cosh γℓ and sinh γℓ / γ are power series in ZY, which needs no modes and allows Y = 0.
    """
    length = per_case(length_km)
    power = np.eye(z_per_km.shape[-1], dtype=complex)
    cosh = sinh = 0 * power
    for k in range(SERIES_TERMS):
        cosh = cosh + power * (length ** (2 * k) / factorial(2 * k))
        sinh = sinh + power * (length ** (2 * k + 1) / factorial(2 * k + 1))
        power = power @ z_per_km @ y_per_km
    transfer = np.linalg.inv(sinh @ z_per_km)
    return two_port(transfer @ cosh, -transfer)


def faulted_flags(phases: ArrayLike) -> Flags:
    """Return whether each phase is named, on a new last axis."""
    names = np.asarray(phases, dtype=str)
    return np.stack([np.strings.find(names, phase) >= 0 for phase in PHASES], axis=-1)


def fault_admittance(
    fault_type: ArrayLike, resistance_ohm: ArrayLike, ground_resistance_ohm: ArrayLike
) -> Phasors:
    """Return the 3×3 admittance [S] of a fault on one circuit."""
    faulted = faulted_flags(fault_type)
    count = faulted.sum(axis=-1)
    leg_ohm = np.asarray(resistance_ohm) / np.where(count == 2, 2, 1)
    ground_ohm = np.where(count == 2, ground_resistance_ohm, 0.0)
    return star_admittance(faulted, leg_ohm, ground_ohm, is_grounded(fault_type))


def is_grounded(fault_type: ArrayLike) -> Flags:
    return np.asarray(np.strings.endswith(np.asarray(fault_type, dtype=str), "G"))


def star_admittance(
    joined: Flags, leg_ohm: ArrayLike, ground_ohm: ArrayLike, grounded: Flags
) -> Phasors:
    """Return the admittance [S] of equal resistors from the ``joined`` conductors to one centre."""
    count, leg = joined.sum(axis=-1), np.maximum(leg_ohm, SHORT_OHM)
    # The share of the legs' mean voltage that is left on the centre.
    centre = np.where(grounded, count * ground_ohm / (leg + count * ground_ohm), 1.0)
    both = joined[..., :, None] & joined[..., None, :]
    own = np.eye(joined.shape[-1], dtype=complex)
    return both * (own - per_case(centre / count)) / per_case(leg)
