"""Run every published method on a line, for many windows or cases at once."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import Flags, Floats
from locators.line import Line, Section, Source
from locators.methods import one_ended, two_ended
from locators.methods.loops import Loop, fault_loop, faulted_phases, loop_weights
from locators.methods.modes import CLARKE, NEGATIVE, POSITIVE, aerial_mode, project
from locators.methods.reduction import carry, coupling_ohm, near_node, seen_at, source_behind
from locators.methods.sensitivity import InputSigmas, cmt_km
from locators.methods.three_ended import AT_THE_TEE, faulted_leg, find_tee
from locators.model.priors.methods import LEAST_LOAD_W
from locators.record import EndPhasors

ONE_ENDED = ("reactance", "takagi", "modified_takagi", "eriksson", "novosel")
TWO_ENDED = ("johns_jamali", "girgis", "radojevic", "lumped", "clarke", "unsynchronised", "cmt")
#: Where a coupled circuit covers part of a section, its share depends on the answer.
COUPLING_PASSES = 5
MISSING = np.full(3, complex(np.nan))

#: The cases to which a method applies, and why it does not to the rest.
Condition = tuple[Flags | np.bool_ | bool, str]


@dataclass(frozen=True, eq=False)
class MethodEstimate:
    """One method's distances. Where one is NaN, ``reason`` says why."""

    name: str
    terminal: str | None
    distance_km: Floats
    reason: str = "its equation has no solution for these phasors"

    def given(self, *conditions: Condition) -> "MethodEstimate":
        """Blank the cases that fail a condition; the first to fail gives the reason."""
        distance_km, reason = self.distance_km, self.reason
        for holds, why_not in reversed(conditions):
            if not np.all(holds):
                distance_km, reason = np.where(holds, distance_km, np.nan), why_not
        return replace(self, distance_km=distance_km, reason=reason)


def estimate_all(
    line: Line,
    ends: Mapping[str, EndPhasors],
    *,
    fault_type: ArrayLike,
    from_terminal: str,
    section: str,
) -> list[MethodEstimate]:
    """Return every method's distance from ``from_terminal``, for a fault on ``section``.

    Phasors are on one clock and in ABC rotation, with any leading axes. An answer beyond the
    section continues at that section's impedance.
    """
    faulted = line.section(section)
    start_km = line.distance_km(from_terminal, faulted, 0.0)
    sign = 1 if near_node(line, from_terminal, faulted) == faulted.from_node else -1
    with np.errstate(all="ignore"):
        estimates = [
            estimate
            for terminal in line.terminals
            for estimate in _from_one_end(line, ends, terminal.name, faulted, fault_type)
        ]
        estimates += _from_both_ends(line, ends, faulted, fault_type)
    return [replace(e, distance_km=start_km + sign * e.distance_km) for e in estimates]


def _none_of(names: tuple[str, ...], terminal: str | None, reason: str) -> list[MethodEstimate]:
    return [MethodEstimate(name, terminal, np.array(np.nan), reason) for name in names]


def _from_one_end(
    line: Line,
    ends: Mapping[str, EndPhasors],
    terminal: str,
    section: Section,
    fault_type: ArrayLike,
) -> list[MethodEstimate]:
    """Return the one-ended answers, measured from the section's ``from`` node."""
    node = near_node(line, terminal, section)
    end = seen_at(line, {terminal: ends[terminal]}, node, section) if terminal in ends else None
    if end is None:
        return _none_of(ONE_ENDED, terminal, f"no record from {terminal}")
    relay = _Relay(line, section, node, end, loop_weights(fault_type))
    usable: list[Condition] = [
        (relay.weights.any(axis=-1), "the fault type is not known"),
        (np.isfinite(relay.loop.v + relay.loop.i), "a channel of the faulted loop is missing"),
    ]
    estimates = []
    for name, method, conditions in relay.methods():
        km = relay.run(method)
        km = km if node == section.from_node else section.length_km - km
        estimates.append(MethodEstimate(name, terminal, km).given(*usable, *conditions))
    return estimates


class _Relay:
    """What one terminal's record says at the near end of the faulted section."""

    def __init__(
        self, line: Line, section: Section, node: str, end: EndPhasors, weights: Floats
    ) -> None:
        self.section, self.node, self.end, self.weights = section, node, end, weights
        self.near = source_behind(line, node, section)
        self.far = source_behind(line, section.other_node(node), section)
        self.loop = self._loop_to(section.length_km)

    def _loop_to(self, km: ArrayLike) -> Loop:
        section = self.section
        z0m = coupling_ohm(section, self.node, km) / np.asarray(km)
        return fault_loop(self.end, self.weights, section.z1_ohm_per_km, section.z0_ohm_per_km, z0m)

    def run(self, method: Callable[[Loop], Floats]) -> Floats:
        km, length_km = method(self.loop), self.section.length_km
        if self.end.parallel_3i0 is not None and any(
            mutual.from_km or mutual.to_km for mutual in self.section.mutuals
        ):
            for _ in range(COUPLING_PASSES):
                km = method(self._loop_to(np.clip(km, 1e-3 * length_km, length_km)))
        return km

    def methods(self) -> Iterator[tuple[str, Callable[[Loop], Floats], list[Condition]]]:
        section, end = self.section, self.end
        z1, z0, length_km = section.z1_ohm_per_km, section.z0_ohm_per_km, section.length_km
        pre_fault = (np.isfinite(self.loop.delta_i), "no pre-fault current")
        yield "reactance", lambda loop: one_ended.reactance_km(loop, z1), []
        yield "takagi", lambda loop: one_ended.takagi_km(loop, z1), [pre_fault]

        sources = (self.near, self.far) if self.near and self.far else None
        sources_z0 = sources and (sources[0].z0_ohm, sources[1].z0_ohm)
        yield (
            "modified_takagi",
            lambda loop: one_ended.modified_takagi_km(loop, z1, z0, length_km, sources_z0),
            [(self.weights.sum(axis=-1) == 1, "only for a fault from one phase to ground")],
        )

        near_ohm, far_ohm = self._sources_z1_ohm(*sources) if sources else MISSING[:2]
        yield (
            "eriksson",
            lambda loop: one_ended.eriksson_km(loop, z1, length_km, near_ohm, far_ohm),
            [(sources is not None, "no source impedances"), pre_fault],
        )

        named = {"v1": end.v, "i1": end.i, "v1_pre": end.v_pre, "i1_pre": end.i_pre}
        positive = {k: project(POSITIVE, MISSING if x is None else x) for k, x in named.items()}
        sent_w = 3 * (positive["v1_pre"] * positive["i1_pre"].conj()).real
        yield (
            "novosel",
            lambda loop: one_ended.novosel_km(loop, z1, length_km, **positive),
            [
                pre_fault,
                (np.isfinite(sum(positive.values())), "a voltage or current channel is missing"),
                (sent_w > LEAST_LOAD_W, "this end was not feeding a load before the fault"),
            ],
        )

    def _sources_z1_ohm(self, near: Source, far: Source) -> tuple[complex, complex]:
        """Fold a twin circuit between the same buses into the sources, from delta to star."""
        if not any(mutual.same_buses for mutual in self.section.mutuals):
            return near.z1_ohm, far.z1_ohm
        twin_ohm = self.section.z1_ohm_per_km * self.section.length_km
        share = twin_ohm / (near.z1_ohm + twin_ohm + far.z1_ohm)
        return near.z1_ohm * share, far.z1_ohm * share


def _from_both_ends(
    line: Line, ends: Mapping[str, EndPhasors], section: Section, fault_type: ArrayLike
) -> list[MethodEstimate]:
    """Return the two-ended answers, measured from the section's ``from`` node."""
    s = seen_at(line, ends, section.from_node, section)
    r = seen_at(line, ends, section.to_node, section)
    if s is None or r is None:
        return _none_of(TWO_ENDED, None, "needs a record from each side of the fault")
    mode, length_km = aerial_mode(section), section.length_km
    balanced = np.asarray(faulted_phases(fault_type).all(axis=-1))
    weights = np.where(balanced[..., None], POSITIVE, NEGATIVE)
    pure_s, pure_r = _without_load(s, balanced), _without_load(r, balanced)
    distances_km = {
        "johns_jamali": two_ended.johns_jamali_km(s, r, mode, length_km),
        "girgis": two_ended.girgis_km(s, r, section.series_ohm_per_km(), length_km),
        "radojevic": two_ended.radojevic_km(s, r, length_km),
        "lumped": two_ended.lumped_km(s, r, section.z1_ohm_per_km, length_km, weights),
        "clarke": two_ended.clarke_km(s, r, mode, length_km),
        "unsynchronised": two_ended.unsynchronised(pure_s, pure_r, mode, length_km, weights)[0],
        "cmt": cmt_km(s, r, mode, length_km, InputSigmas.within(line.tolerances)),
    }
    conditions: dict[str, list[Condition]] = {
        "radojevic": [(~balanced, "not for a balanced fault")],
        "unsynchronised": [(_complete(pure_s, pure_r), "a balanced fault needs the pre-fault")],
    }
    if len(ends) == 3 and (tee := find_tee(line)):
        at_tee, tee_km, same_leg = _choose_leg(line, ends, section, *tee)
        for name in ("clarke", "girgis"):
            solved = np.isfinite(distances_km[name])
            distances_km[name] = np.where(at_tee & solved, tee_km, distances_km[name])
            conditions[name] = same_leg
    complete = (_complete(s, r), "a voltage or current channel is missing")
    return [
        MethodEstimate(name, None, km).given(complete, *conditions.get(name, []))
        for name, km in distances_km.items()
    ]


def _complete(s: EndPhasors, r: EndPhasors) -> Flags:
    return np.isfinite((s.v + s.i + r.v + r.i).sum(axis=-1))


def _without_load(end: EndPhasors, where: Flags) -> EndPhasors:
    v_pre, i_pre = (MISSING if pre is None else pre for pre in (end.v_pre, end.i_pre))
    where = where[..., None]
    return EndPhasors(np.where(where, end.v - v_pre, end.v), np.where(where, end.i - i_pre, end.i))


def _choose_leg(
    line: Line, ends: Mapping[str, EndPhasors], section: Section, tee: str, legs: dict[str, Section]
) -> tuple[Flags, float, list[Condition]]:
    """Return where Voloh's rule picks the tee, the tee's place, and whether it picks this leg."""
    voltages = []
    for leg in legs.values():
        far = leg.other_node(tee)
        arriving = seen_at(line, ends, far, leg)
        voltages.append(project(CLARKE, carry(arriving, leg, far).v if arriving else MISSING))
    chosen = faulted_leg(np.stack(voltages, axis=-1))
    paths = line.paths_from(tee)
    own_leg = max(paths[section.from_node], paths[section.to_node], key=len)[0]
    same_leg: list[Condition] = [
        (chosen != index, f"it puts the fault on another leg, the one to {terminal}")
        for index, (terminal, leg) in enumerate(legs.items())
        if leg is not own_leg
    ]
    away_km = line.distance_km(tee, section, 0.0)
    facing = near_node(line, tee, section) == section.from_node
    return chosen == AT_THE_TEE, -away_km if facing else away_km, same_leg
