"""Settled phasors at every terminal, before and during a fault."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import FROM_SEQUENCE, PHASES, Phasors
from locators.line import Line
from locators.record import EndPhasors
from locators.result import FAULT_TYPES
from locators.study.circuit import (
    Element,
    Node,
    fault_admittance,
    faulted_flags,
    is_grounded,
    per_case,
    star_admittance,
)
from locators.study.inverters import plant_current_pu
from locators.study.network import NodalNetwork
from locators.study.scenario import Conditions, Fault, phase_volts

#: An inverter's current and its voltage are found by turns, moving this far at each.
INVERTER_PASSES, INVERTER_STEP = 16, 0.6


class ScenarioError(ValueError):
    """The fault asked for cannot happen on this line."""


@dataclass(frozen=True, eq=False)
class SteadyState:
    ends: dict[str, EndPhasors]
    #: Fault current times the voltage that drove it. Its angle is that of the fault's loop.
    fault_va: Phasors


def simulate(
    line: Line, fault: Fault | None, conditions: Conditions | None = None
) -> dict[str, EndPhasors]:
    """Return each terminal's phasors on one clock: cases first, phases on the last axis.

    Sections are exact distributed lines, and all but an inverter is linear: no arc, no varistor.
    """
    return solve(line, fault, conditions or Conditions()).ends


def solve(line: Line, fault: Fault | None, conditions: Conditions) -> SteadyState:
    network = NodalNetwork(line, conditions, fault)
    faults = _fault_elements(network, fault) if fault else []
    before = _settled(network, network.whole_conductors)
    during = _settled(network, faults, before) if fault else before
    fault_va = np.zeros((), dtype=complex)
    for element in faults:
        node = element.nodes[0]
        fault_va = fault_va + (before[node] * element.currents(during, node).conj()).sum(axis=-1)
    ends = {name: _measure(network, name, before, during) for name in network.breakers}
    return SteadyState(ends, fault_va)


def _settled(
    network: NodalNetwork, extra: list[Element], normal: dict[Node, Phasors] | None = None
) -> dict[Node, Phasors]:
    """Return the voltages with ``extra`` connected. ``normal`` holds those before a fault."""
    line, circuit = network.line, network.circuit
    rotation, volts = FROM_SEQUENCE[:, 1 if line.rotation == "ABC" else 2], phase_volts(line)
    opened = {name for name, poles in network.conditions.open_poles.items() if poles}
    grid = {t.name for t in line.terminals} - opened - set(network.inverters_mva)
    # A plant stops as soon as it has lost the grid.
    running = {n: mva for n, mva in network.inverters_mva.items() if grid and n not in opened}
    voltages = circuit.solve(*extra)
    for _ in range(INVERTER_PASSES if running else 0):
        for name, rating_mva in running.items():
            bus = ("bus", name)
            now_pu = voltages[bus] @ rotation.conj() / (3 * volts)
            normal_pu = None if normal is None else normal[bus] @ rotation.conj() / (3 * volts)
            amps = plant_current_pu(now_pu, normal_pu) * rating_mva * 1e6 / (3 * volts)
            wanted = amps[..., None] * rotation
            given = circuit.injections.get(bus, wanted)
            circuit.injections[bus] = given + INVERTER_STEP * (wanted - given)
        voltages = circuit.solve(*extra)
    return voltages


def _fault_elements(network: NodalNetwork, fault: Fault) -> list[Element]:
    _require_possible(network, fault)
    if fault.fallen_side == "neither":
        return []
    ohms = (fault.resistance_ohm, fault.ground_resistance_ohm)
    admittance = fault_admittance(fault.fault_type, *ohms)
    if fault.other_circuit_phases:
        each = faulted_flags(fault.fault_type), faulted_flags(fault.other_circuit_phases)
        joined = np.concatenate(np.broadcast_arrays(*each), axis=-1)
        admittance = star_admittance(joined, *ohms, is_grounded(fault.fault_type))
    others = network.other_circuit_nodes
    return [
        Element((node, others[node]) if others else (node,), per_case(here) * admittance)
        for node, here in network.fault_nodes.items()
    ]


def _require_possible(network: NodalNetwork, fault: Fault) -> None:
    types = set(np.unique(np.asarray(fault.fault_type)).tolist())
    if unknown := types - set(FAULT_TYPES):
        raise ScenarioError(f"{min(unknown)} is not one of {', '.join(FAULT_TYPES)}")
    if not set(fault.other_circuit_phases) <= set(PHASES):
        raise ScenarioError(f"{fault.other_circuit_phases} is not made of A, B and C")
    if (fault.fallen_side or fault.other_circuit_phases) and not fault.is_on_line:
        raise ScenarioError("a broken conductor, or a fault on both circuits, must be on the line")
    if fault.fallen_side and not types <= set(FAULT_TYPES[:3]):
        raise ScenarioError("a broken conductor is one phase: AG, BG or CG")
    if not np.all(sum(network.fault_nodes.values())):
        circuit = "a circuit coupled to " if fault.on_parallel or fault.other_circuit_phases else ""
        raise ScenarioError(f"the fault's place is not on {circuit}{network.line.name}")


def _measure(
    network: NodalNetwork, terminal: str, before: dict[Node, Phasors], during: dict[Node, Phasors]
) -> EndPhasors:
    breaker, vt = network.breakers[terminal], network.vt_nodes[terminal]
    parallel = network.parallel_breakers.get(terminal)
    shape = during[vt].shape
    return EndPhasors(
        v=during[vt],
        i=breaker.currents(during, breaker.nodes[0]),
        v_pre=np.broadcast_to(before[vt], shape).copy(),
        i_pre=np.broadcast_to(breaker.currents(before, breaker.nodes[0]), shape).copy(),
        parallel_3i0=parallel.currents(during, parallel.nodes[0]).sum(-1) if parallel else None,
    )
