"""The ways in which the line's data and the instruments go wrong."""

from collections.abc import Iterator

import numpy as np

from locators.arrays import sequence
from locators.model.coupling import twin_circuit
from locators.model.parameters import Name
from locators.model.priors import suspects as priors
from locators.model.problem import Hypothesis, Problem, Suspect
from locators.model.terminals import needs_source
from locators.reading import AMPS, CHANNELS, VOLTS

Widened = dict[Name, tuple[float, ...]]


def wrong_values(problem: Problem) -> Iterator[Suspect]:
    """Yield the suspects that only free parameters which the network already has."""
    # From one end, a wrong impedance or ratio looks just like a different distance.
    if len(problem.readings) > 1:
        yield from _wrong_line_data(problem)
    reactance: Widened = {("arc reactance",): priors.FAULT_REACTANCE_SIGMA}
    yield Suspect("fault_impedance", priors.FAULT_IMPEDANCE_PENALTY, widened=reactance)
    for reading in problem.readings:
        name = reading.terminal
        if len(problem.readings) > 1:
            cts: Widened = {("ct", name): priors.WRONG_CT_SIGMA}
            vts: Widened = {("vt", name): priors.WRONG_VT_SIGMA}
            yield Suspect("ct_ratio", priors.CT_RATIO_PENALTY, name, widened=cts)
            yield Suspect("vt_ratio", priors.VT_RATIO_PENALTY, name, widened=vts)
        for channel in np.flatnonzero(reading.is_own):
            gain: Widened = {(CHANNELS[channel], name): priors.WRONG_CHANNEL_SIGMA}
            yield Suspect("channel_error", priors.CHANNEL_PENALTY, name, int(channel), gain)
    for terminal in problem.line.terminals:
        if terminal.source:
            source: Widened = {
                ("source z1", terminal.name): priors.WRONG_SOURCE_Z1_SIGMA,
                ("source z0", terminal.name): priors.WRONG_SOURCE_Z0_SIGMA,
            }
            yield Suspect("source_impedance", priors.SOURCE_PENALTY, terminal.name, widened=source)


def _if_exact(problem: Problem) -> float:
    return priors.DECLARED_EXACT_PENALTY * (1 - problem.deviations.unstated_scale)


def _wrong_line_data(problem: Problem) -> Iterator[Suspect]:
    if_exact = _if_exact(problem)
    both: Widened = {("z1",): priors.WRONG_Z1_SIGMA, ("z0",): priors.WRONG_Z0_WITH_Z1_SIGMA}
    zero: Widened = {("z0",): priors.WRONG_Z0_SIGMA, ("uneven", "z0"): priors.WRONG_UNEVEN_Z0_SIGMA}
    shunts: Widened = dict.fromkeys([("susceptance",), ("reactor",)], priors.WRONG_CHARGING_SIGMA)
    yield Suspect("line_impedance", priors.LINE_IMPEDANCE_PENALTY + if_exact, widened=both)
    yield Suspect("zero_sequence", priors.ZERO_SEQUENCE_PENALTY + if_exact, widened=zero)
    yield Suspect("charging", priors.CHARGING_PENALTY, widened=shunts)


def wrong_networks(problem: Problem, hypothesis: Hypothesis) -> Iterator[Suspect]:
    """Yield the suspects that change the network, and so need a fit of their own."""
    if twin_circuit(problem):
        yield Suspect("parallel_circuit", priors.PARALLEL_CIRCUIT_PENALTY)
    coupled = any(section.mutuals for section in problem.line.sections)
    if len(problem.readings) > 1 and not (coupled or hypothesis.joins_other_circuit):
        yield Suspect("unlisted_circuit", priors.UNLISTED_CIRCUIT_PENALTY + _if_exact(problem))
    for terminal in () if problem.far_ends_opened else problem.line.terminals:
        name = terminal.name
        if needs_source(problem, hypothesis, name) and not hypothesis.end_kind(name):
            yield Suspect("no_source", priors.NO_SOURCE_PENALTY, name, end_kind="load")
            if not terminal.inverter:
                yield Suspect("inverter", priors.INVERTER_PENALTY, name, end_kind="inverter")
    if len(problem.readings) > 1 and problem.line.nominal_kv >= priors.LEAST_COMPENSATED_KV:
        for name in (reading.terminal for reading in problem.readings):
            if not problem.line.terminal(name).series_capacitor:
                yield Suspect("unlisted_capacitor", priors.UNLISTED_CAPACITOR_PENALTY, name)


def foreign_voltages(problem: Problem, *, only_open: bool) -> Iterator[Suspect]:
    """Yield an end's voltages as not the line's, as a bus VT's are behind an open breaker.

    Fewer rows always fit better, so for an end that carries current this is a last resort.
    """
    with_voltages = [reading for reading in problem.readings if reading.has_voltages]
    ignored = tuple(range(VOLTS.stop))
    for reading in with_voltages if len(with_voltages) > 1 else ():
        is_open = problem.carries_nothing(reading)
        if is_open == only_open:
            penalty = 0.0 if is_open else priors.FOREIGN_VOLTAGES_PENALTY
            yield Suspect("voltages_elsewhere", penalty, reading.terminal, ignored=ignored)


def open_ends(problem: Problem) -> Iterator[Suspect]:
    """Yield an open breaker at the unrecorded end, if the load before the fault allows it."""
    measured = any(reading.is_own[AMPS].any() for reading in problem.readings)
    if len(problem.unrecorded) != 1 or problem.far_ends_opened or not measured:
        return
    readings = [r for r in problem.readings if r.has_currents and r.has_prefault]
    load_amps = sum(sequence(reading.before[AMPS])[1] for reading in readings)
    unloaded_amps = (
        priors.UNLOADED_CHARGING_FACTOR * problem.charging_siemens * problem.phase_volts
        + priors.UNLOADED_NOISE_A
        + sum(tap.rating_mva for tap in problem.line.taps) * 1e6 / 3 / problem.phase_volts
    )
    if abs(load_amps) < unloaded_amps:
        penalty = priors.OPEN_END_WITH_TAP_PENALTY if problem.line.taps else 0.0
        yield Suspect("open_end", penalty, problem.unrecorded[0], end_kind="open")
