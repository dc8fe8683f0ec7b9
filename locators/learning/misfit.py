"""How badly one event's phasors fit a trial line.

Each fact is a row, linear in the network's unknowns before and during the fault. Those unknowns
are projected out, which leaves residuals that depend on the line's parameters alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import radians, sqrt

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import PHASES, Floats, Phasors
from locators.learning.conductors import EVENT_SCATTER, POSITIVE, SIDE_SCATTER, ZERO, conductor
from locators.learning.evidence import Found, Observation
from locators.learning.network import FAULT, Network
from locators.learning.parameters import Key, Trials
from locators.line import Line, Terminal
from locators.model.charging import reactor_siemens

#: A phasor's random error, as a share of the largest of its three phases.
LOAD_NOISE, FAULT_NOISE = 0.001, 0.003
CURRENT_FLOOR_A = 0.5
#: The standard deviation of a current that must be zero.
NO_CURRENT_A = 0.1
#: How far an arc or a source strays from a fixed impedance, as a share of rated voltage.
MODEL_ERROR = 0.002
USUAL_SOURCE_KA, USUAL_SOURCE_DEGREES = 12.0, 81.0
#: The weight [1/V or 1/A] that settles unknowns which no fact touches.
NEGLIGIBLE_WEIGHT = 1e-8
POSITION: Key = ("position",)


@dataclass(frozen=True, eq=False)
class Rows:
    """``before @ x_before + during @ x_during = target``, within ``sigma``."""

    sigma: float
    before: Phasors | None = None
    during: Phasors | None = None
    target: ArrayLike = 0.0

    @property
    def count(self) -> int:
        return next(part.shape[1] for part in (self.before, self.during) if part is not None)


class Misfit:
    """One observation's residuals. ``sigmas`` lists the parameters that only it has."""

    def __init__(self, line: Line, observation: Observation) -> None:
        self.line, self.observation = line, observation
        self._rated_v = line.nominal_kv * 1e3 / sqrt(3)
        self._unmeasured = [t for t in line.terminals if t.name not in observation.ends]
        self.sigmas = self._own_sigmas()
        self.degrees_of_freedom = 1

    def residuals(self, shared: Trials, own: Trials) -> Floats:
        """Return the weighted residuals, a row for each trial."""
        hz = self.line.frequency_hz
        conductors = {s.name: conductor(s, hz, shared, own) for s in self.line.sections}
        healthy = during = Network(self.line, conductors)
        rows: list[Rows] = []
        if self.observation.has_load:
            rows += self._state_rows(healthy, shared, own, during=False)
        if found := self.observation.found:
            faulted = self.line.section(found.section)
            conductors |= {
                name: conductor(faulted, hz, shared, own, side)
                for name, side in ((faulted.name, 1), (FAULT, -1))
            }
            during = Network(
                self.line, conductors, (found.section, found.section_km + own[POSITION])
            )
            rows += [*_fault_rows(during, found, own, MODEL_ERROR * self._rated_v)]
            rows += self._source_rows(healthy, during, shared, own)
        if self.observation.kind != "load":
            rows += self._state_rows(during, shared, own, during=True)
        return self._project(rows, healthy.unknowns, during.unknowns, len(own.steps))

    def _own_sigmas(self) -> dict[Key, float]:
        sigmas = EVENT_SCATTER | {("clock", name): 1.0 for name in self.observation.ends}
        if found := self.observation.found:
            sigmas |= SIDE_SCATTER
            sigmas |= {POSITION: found.sigma_km, ("phase_ohm",): 200.0, ("ground_ohm",): 200.0}
            for terminal in self._unmeasured:
                known = self._known_source(terminal)
                for sequence in "10":
                    sigmas["source_size", terminal.name, sequence] = 0.07 if known else 1.0
                    sigmas["source_angle", terminal.name, sequence] = radians(2 if known else 6)
        return sigmas

    def _known_source(self, terminal: Terminal) -> bool:
        """A second circuit between the same buses changes the source that this one sees."""
        doubled = any(m.same_buses for section in self.line.sections for m in section.mutuals)
        return terminal.source is not None and not doubled

    def _state_rows(
        self, network: Network, shared: Trials, own: Trials, *, during: bool
    ) -> Iterator[Rows]:
        facts = [
            *self._measurements(network, shared, own, during),
            *self._other_nodes(network, during),
            *self._coupled_circuits(network, own, during),
        ]
        for model, target, sigma in facts:
            yield Rows(sigma, None, model, target) if during else Rows(sigma, model, None, target)

    def _measurements(
        self, network: Network, shared: Trials, own: Trials, during: bool
    ) -> Iterator[tuple[Phasors, ArrayLike, float]]:
        noise = FAULT_NOISE if during else LOAD_NOISE
        for name, end in self.observation.ends.items():
            terminal = self.line.terminal(name)
            v, i = map(np.asarray, (end.v, end.i) if during else (end.v_pre, end.i_pre))
            turn = self._turn(name, own)
            model_v, model_i = network.voltage[name], self._ct_current(network, terminal, shared)
            sigma_i = noise * np.abs(i).max() + CURRENT_FLOOR_A
            yield model_i, turn * i / _gain(shared, "ct", name), sigma_i
            capacitor = terminal.series_capacitor
            if capacitor and capacitor.voltage_measured == "bus_side":
                if during:  # the varistor conducts, so the drop across the bank is unknown
                    continue
                model_v = model_v - 1j * capacitor.xc_ohm * model_i
            yield model_v, turn * v / _gain(shared, "vt", name), noise * self._rated_v

    def _turn(self, name: str, own: Trials) -> Phasors:
        """Return the rotation onto a common clock. It starts with the voltages in phase."""
        ends, load = self.observation.ends, self.observation.has_load
        voltages = {key: np.asarray(end.v_pre if load else end.v) for key, end in ends.items()}
        start = np.angle(np.vdot(voltages[name], next(iter(voltages.values()))))
        return np.exp(1j * (start + own["clock", name]))[:, None]

    def _ct_current(self, network: Network, terminal: Terminal, shared: Trials) -> Phasors:
        current = network.injection[terminal.name]
        if not terminal.shunt_reactor:
            return current
        siemens = reactor_siemens(self.line, terminal)
        admittance = -1j * siemens * np.exp(shared["reactor", terminal.name])
        return current + admittance[:, None, None] * network.voltage[terminal.name]

    def _other_nodes(
        self, network: Network, during: bool
    ) -> Iterator[tuple[Phasors, ArrayLike, float]]:
        taps = {tap.node: tap for tap in self.line.taps}
        terminals = {terminal.name for terminal in self.line.terminals}
        for node, injection in network.injection.items():
            if node in terminals or node == FAULT:
                continue
            if not (tap := taps.get(node)):
                yield injection, 0.0, NO_CURRENT_A
                continue
            grounded = tap.winding == "grounded_wye"
            rated_a = tap.rating_mva * 1e6 / (3 * self._rated_v)
            yield injection, 0.0, rated_a * (10 if grounded and during else 1)
            if not grounded:
                yield injection.sum(axis=1, keepdims=True), 0.0, NO_CURRENT_A

    def _coupled_circuits(
        self, network: Network, own: Trials, during: bool
    ) -> Iterator[tuple[Phasors, ArrayLike, float]]:
        ends = self.observation.ends
        currents = [end.i if during else np.asarray(end.i_pre) for end in ends.values()]
        # Loose, because an unmeasured circuit errs the same way in every event.
        limit_a = 10 * (max(abs(current.sum()) for current in currents) + CURRENT_FLOOR_A)
        for i0 in network.parallel_i0.values():
            yield 3 * i0, 0.0, limit_a
            # A through fault may be on the other circuit, whose current then changes along it.
            if not (during and self.observation.found and len(network.parallel_i0) == 1):
                continue
            for name, end in ends.items():
                if end.parallel_3i0 is not None:
                    away = 1 if name == self.line.terminals[0].name else -1
                    measured = away * self._turn(name, own) * end.parallel_3i0
                    yield 3 * i0, measured, 0.02 * abs(end.parallel_3i0) + 10 * CURRENT_FLOOR_A

    def _source_rows(
        self, healthy: Network, during: Network, shared: Trials, own: Trials
    ) -> Iterator[Rows]:
        """ΔV = −Zs·ΔI at each end that has no record."""
        for terminal in self._unmeasured:
            if terminal.series_capacitor or not self.observation.has_load:
                continue
            z = self._source(terminal, own)
            before, after = (
                network.voltage[terminal.name] + z @ self._ct_current(network, terminal, shared)
                for network in (healthy, during)
            )
            yield Rows(MODEL_ERROR * self._rated_v, -before, after)

    def _source(self, terminal: Terminal, own: Trials) -> Phasors:
        usual = self._rated_v / (USUAL_SOURCE_KA * 1e3) * np.exp(1j * radians(USUAL_SOURCE_DEGREES))
        source = terminal.source
        z1, z0 = (source.z1_ohm, source.z0_ohm) if source else (usual, usual)

        def factor(sequence: str) -> Phasors:
            size, angle = (own[f"source_{x}", terminal.name, sequence] for x in ("size", "angle"))
            return np.exp(size + 1j * angle)[:, None, None]

        return z1 * factor("1") * POSITIVE + z0 * factor("0") * ZERO

    def _project(self, rows: list[Rows], before: int, during: int, trials: int) -> Floats:
        before *= any(row.before is not None for row in rows)
        during *= any(row.during is not None for row in rows)
        unknowns = before + during
        heights = [row.count for row in rows]
        a = np.zeros((trials, sum(heights) + unknowns, unknowns), dtype=complex)
        b = np.zeros(a.shape[:2], dtype=complex)
        a[:, -unknowns:] = NEGLIGIBLE_WEIGHT * np.eye(unknowns)
        for row, height, stop in zip(rows, heights, np.cumsum(heights), strict=True):
            block = slice(stop - height, stop)
            b[:, block] = np.asarray(row.target) / row.sigma
            if row.before is not None:
                a[:, block, :before] = row.before / row.sigma
            if row.during is not None:
                a[:, block, before:] = row.during / row.sigma
        self.degrees_of_freedom = max(2 * (sum(heights) - unknowns), 1)
        q = np.linalg.qr(a).Q
        left = b - (q @ (q.conj().mT @ b[..., None]))[..., 0]
        return np.concatenate([left.real, left.imag], axis=1)


def _gain(shared: Trials, instrument: str, terminal: str) -> Phasors:
    """Return what each phase's instrument reads for a true value of 1."""
    ratio, angle = (
        np.stack([shared[f"{instrument}_{part}", terminal, phase] for phase in PHASES], axis=1)
        for part in ("ratio", "angle")
    )
    return np.exp(ratio + 1j * angle)


def _fault_rows(network: Network, found: Found, own: Trials, sigma_v: float) -> Iterator[Rows]:
    """Only the faulted phases carry current, and they carry it through resistances."""
    v, i = network.voltage[FAULT], -network.injection[FAULT]
    faulted = [index for index, phase in enumerate(PHASES) if phase in found.fault_type]
    if sound := [index for index in range(3) if index not in faulted]:
        yield Rows(NO_CURRENT_A, during=i[:, sound])
    to_ground = i[:, faulted].sum(axis=1, keepdims=True)
    star = (v - own["phase_ohm",][:, None, None] * i)[:, faulted]
    if found.fault_type.endswith("G"):
        yield Rows(sigma_v, during=star - own["ground_ohm",][:, None, None] * to_ground)
        return
    yield Rows(sigma_v, during=np.diff(star, axis=1))
    if sound:
        yield Rows(NO_CURRENT_A, during=to_ground)
