"""When, in one record, the line carried load and when it fed a fault."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Flags, Floats, sequence
from locators.line import Line
from locators.model.charging import charging_siemens
from locators.model.priors import grouping as priors
from locators.reading import AMPS, VOLTS
from locators.signals.trace import Trace

Period = tuple[float, float]


@dataclass(frozen=True)
class Conduction:
    """Periods in order, in seconds from the record's first sample."""

    loaded_s: list[Period]
    faulted_s: list[Period]
    starts_loaded: bool
    ends_loaded: bool


def line_ohm(line: Line, terminal: str) -> tuple[complex, complex]:
    """Return Z1 and Z0 [Ω] from a terminal to the line's farthest node."""
    path = max(line.paths_from(terminal).values(), key=lambda p: sum(s.length_km for s in p))
    return (
        sum(s.z1_ohm_per_km * s.length_km for s in path),
        sum(s.z0_ohm_per_km * s.length_km for s in path),
    )


def read_conduction(line: Line, terminal: str, trace: Trace, *, burning: bool) -> Conduction:
    """``burning`` says that the record starts in a fault, so its start is not the load."""
    phasors, times_s = trace.envelope.phasors, trace.envelope.times_s
    amps = np.where(trace.present[AMPS], abs(phasors[:, AMPS]), np.nan)
    if not trace.present[AMPS].any():
        return Conduction([], [], starts_loaded=False, ends_loaded=False)
    largest, least = np.nanmax(amps, axis=1), np.nanmin(amps, axis=1)
    noise_a = 1 + priors.NOISE_SHARE * largest.max()
    zero, *rotating = abs(sequence(phasors[:, AMPS])).T
    unbalanced_a = np.maximum(zero, np.minimum(*rotating))
    first_a, first_unbalanced_a = (0.0, 0.0) if burning else (largest[0], unbalanced_a[0])

    faint_a = noise_a + priors.FAINTEST_FAULT_SHARE * largest.max()
    # A reversed or missing CT unbalances load too, but in proportion.
    usual_a = first_unbalanced_a * largest / max(first_a, noise_a)
    lopsided = abs(unbalanced_a - usual_a) > np.maximum(
        priors.LOAD_UNBALANCE * np.maximum(*rotating), faint_a / 3
    )
    raised = largest > (1 + 2 * priors.LOAD_UNBALANCE) * first_a + faint_a
    pole_open = least < noise_a
    heavy = raised & _looks_like_a_fault(line, terminal, trace, largest > 3 * first_a)
    faulted = heavy | (lopsided & (raised | ~pole_open))

    charging_a = priors.ABOVE_CHARGING * charging_siemens(line) * line.nominal_kv * 1e3 / np.sqrt(3)
    loaded = ~faulted & ~lopsided & (least > noise_a + charging_a)
    lasting_s = priors.LASTING_CYCLES * trace.cycle_s
    # A load lighter than the charging current counts once it is back as it was.
    steady = ~lopsided & ~pole_open & (abs(largest - first_a) < priors.LOAD_UNBALANCE * first_a)
    return Conduction(
        _periods(loaded | steady, times_s, lasting_s / 2),
        _periods(faulted, times_s, lasting_s),
        starts_loaded=bool((loaded | steady)[0]),
        ends_loaded=bool((loaded | steady)[times_s >= times_s[-1] - trace.cycle_s / 4].all()),
    )


def _looks_like_a_fault(line: Line, terminal: str, trace: Trace, otherwise: Flags) -> Flags:
    """Whether the voltage has sagged, or the impedance is in reach and inductive."""
    if not trace.present[VOLTS].all():
        return otherwise
    volts, amps = trace.envelope.phasors[:, VOLTS], trace.envelope.phasors[:, AMPS]
    lowest = abs(volts).min(axis=1)
    ohms = (volts * amps.conj()).sum(axis=1) / ((abs(amps) ** 2).sum(axis=1) + 1e-9)
    in_reach = abs(ohms) < priors.TRIP_REACH * abs(line_ohm(line, terminal)[0])
    return (lowest < priors.VOLTAGE_HELD * lowest.max()) | (in_reach & (ohms.imag > abs(ohms.real)))


def _periods(flags: Flags, times_s: Floats, shortest_s: float) -> list[Period]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    periods = zip(times_s[edges[0::2]].tolist(), times_s[edges[1::2] - 1].tolist(), strict=True)
    return [(from_s, to_s) for from_s, to_s in periods if to_s - from_s >= shortest_s]
