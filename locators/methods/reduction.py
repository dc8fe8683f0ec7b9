"""Reduce a line to one section, by carrying the terminals' phasors over the healthy ones.

The published methods are written for one uniform section. This is how they reach the others.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import FROM_SEQUENCE, Phasors, sequence
from locators.line import Line, Section, Source
from locators.methods.modes import sequence_modes
from locators.record import EndPhasors


def into_line(line: Line, terminal: str, end: EndPhasors) -> EndPhasors:
    """Take a shunt reactor's current from what the CTs measured."""
    reactor = line.terminal(terminal).shunt_reactor
    if reactor is None:
        return end
    siemens = -1j * reactor.mvar / line.nominal_kv**2
    i_pre = None if end.v_pre is None or end.i_pre is None else end.i_pre - siemens * end.v_pre
    return replace(end, i=end.i - siemens * end.v, i_pre=i_pre)


def coupling_ohm(section: Section, node: str, km: ArrayLike) -> Phasors:
    """Return the mutual impedance within ``km`` of ``node``, to the first coupled circuit."""
    total = np.zeros(np.shape(km), dtype=complex)
    for mutual in section.mutuals:
        if mutual.line != section.mutuals[0].line:
            continue
        start_km, end_km = mutual.from_km, mutual.to_km or section.length_km
        if node == section.to_node:
            start_km, end_km = section.length_km - end_km, section.length_km - start_km
        total = total + mutual.z0m_ohm_per_km * (np.clip(km, start_km, end_km) - start_km)
    return total


def carry(end: EndPhasors, section: Section, node: str, km: ArrayLike | None = None) -> EndPhasors:
    """Return what a relay would measure ``km`` from ``node``, or else at the section's far end."""
    modes = sequence_modes(section)
    km = np.asarray(section.length_km if km is None else km)

    def along(v: Phasors, i: Phasors) -> tuple[Phasors, Phasors]:
        far_v, far_i = modes.carry(sequence(v), sequence(i), km[..., None])
        return far_v @ FROM_SEQUENCE.T, far_i @ FROM_SEQUENCE.T

    v, i = along(end.v, end.i)
    if end.parallel_3i0 is not None:
        induced = coupling_ohm(section, node, km) * np.nan_to_num(end.parallel_3i0) / 3
        v = v - induced[..., None]
    if end.v_pre is None or end.i_pre is None:
        return EndPhasors(v, i, parallel_3i0=end.parallel_3i0)
    return EndPhasors(v, i, *along(end.v_pre, end.i_pre), parallel_3i0=end.parallel_3i0)


def seen_at(
    line: Line, ends: Mapping[str, EndPhasors], node: str, section: Section
) -> EndPhasors | None:
    """Return the phasors entering ``section`` at ``node``, from the records behind that node.

    At a tee the voltages are averaged and the currents added. A leg without a record, and a
    tap, count as carrying nothing. None if there is no record on this side.
    """
    parts = [into_line(line, node, ends[node])] if node in ends else []
    for behind in line.sections_at(node):
        far = behind.other_node(node)
        if behind is not section and (arriving := seen_at(line, ends, far, behind)):
            parts.append(carry(arriving, behind, far))
    return _join(parts) if len(parts) > 1 else next(iter(parts), None)


def _join(parts: Sequence[EndPhasors]) -> EndPhasors:
    def total(name: str) -> Phasors | None:
        values = [getattr(part, name) for part in parts]
        return None if any(value is None for value in values) else np.sum(values, axis=0)

    v_pre = total("v_pre")
    return EndPhasors(
        v=np.mean([part.v for part in parts], axis=0),
        i=np.sum([part.i for part in parts], axis=0),
        v_pre=None if v_pre is None else v_pre / len(parts),
        i_pre=total("i_pre"),
        parallel_3i0=total("parallel_3i0"),  # type: ignore[arg-type]
    )


def near_node(line: Line, terminal: str, section: Section) -> str:
    """Return the end of ``section`` that faces ``terminal``."""
    paths = line.paths_from(terminal)
    return min(section.from_node, section.to_node, key=lambda node: len(paths[node]))


def source_behind(line: Line, node: str, section: Section) -> Source | None:
    """Return the impedances seen from ``section`` at ``node``; None unless all are known."""
    terminals = {terminal.name: terminal for terminal in line.terminals}
    branches = [terminals[node].source] if node in terminals else []
    paths = line.paths_from(node)
    for behind in line.sections_at(node):
        if behind is section or not any(paths[name][:1] == (behind,) for name in terminals):
            continue
        source = source_behind(line, behind.other_node(node), behind)
        branches.append(
            source
            and Source(
                source.z1_ohm + behind.z1_ohm_per_km * behind.length_km,
                source.z0_ohm + behind.z0_ohm_per_km * behind.length_km,
            )
        )
    known = [branch for branch in branches if branch and branch.z1_ohm and branch.z0_ohm]
    if not known or len(known) < len(branches):
        return None
    return Source(1 / sum(1 / b.z1_ohm for b in known), 1 / sum(1 / b.z0_ohm for b in known))
