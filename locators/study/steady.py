"""Settled phasors at every terminal, before and during a fault."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Phasors
from locators.line import Line
from locators.record import EndPhasors
from locators.result import FAULT_TYPES
from locators.study.circuit import Element, Node, fault_admittance, per_case
from locators.study.network import NodalNetwork
from locators.study.scenario import Conditions, Fault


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

    Sections are exact distributed lines, and everything is linear: no arc and no varistor.
    """
    return solve(line, fault, conditions or Conditions()).ends


def solve(line: Line, fault: Fault | None, conditions: Conditions) -> SteadyState:
    network = NodalNetwork(line, conditions, fault)
    faults = _fault_elements(network, fault) if fault else []
    before = network.circuit.solve()
    during = network.circuit.solve(*faults) if faults else before
    fault_va = np.zeros((), dtype=complex)
    for element in faults:
        (node,) = element.nodes
        fault_va = fault_va + (before[node] * element.currents(during, node).conj()).sum(axis=-1)
    ends = {name: _measure(network, name, before, during) for name in network.breakers}
    return SteadyState(ends, fault_va)


def _fault_elements(network: NodalNetwork, fault: Fault) -> list[Element]:
    if unknown := set(np.unique(np.asarray(fault.fault_type)).tolist()) - set(FAULT_TYPES):
        raise ScenarioError(f"{min(unknown)} is not one of {', '.join(FAULT_TYPES)}")
    if not np.all(sum(network.fault_nodes.values())):
        circuit = "a circuit coupled to " if fault.on_parallel else ""
        raise ScenarioError(f"the fault's place is not on {circuit}{network.line.name}")
    admittance = fault_admittance(
        fault.fault_type, fault.resistance_ohm, fault.ground_resistance_ohm
    )
    return [
        Element((node,), per_case(here) * admittance) for node, here in network.fault_nodes.items()
    ]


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
