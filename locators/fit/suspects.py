"""The ways in which inputs go wrong, and which of them the records point to."""

from collections.abc import Iterator

import numpy as np

from locators.arrays import sequence
from locators.fit.solve import Fit
from locators.model.charging import charging_siemens
from locators.model.network import twin_circuit
from locators.model.problem import Problem, Suspect
from locators.reading import AMPS, CHANNELS


def wrong_values(fit: Fit) -> Iterator[Suspect]:
    """Yield the suspects that only free parameters which the network already has."""
    problem, names = fit.network.problem, fit.network.priors.by_name
    if len(problem.readings) > 1:
        # From one end, a wrong impedance looks just like a different distance.
        declared_exact = 20 * (1 - problem.doubts.realism)
        yield Suspect(
            "line_impedance", 4 + declared_exact, widened={"z1": (0.2, 0.05), "z0": (0.25, 0.08)}
        )
        yield Suspect(
            "zero_sequence",
            5 + declared_exact,
            widened={"z0": (0.5, 0.2), "uneven z0": (0.3, 0.15)},
        )
        shunts = (name for name in names if "susceptance" in name or name.startswith("reactor"))
        yield Suspect("charging", 8, widened=dict.fromkeys(shunts, (0.5, 0.5)))
    yield Suspect("fault_impedance", 12, widened={"arc reactance": (0.4,)})
    for reading in problem.readings:
        name = reading.terminal
        if len(problem.readings) > 1:
            yield Suspect("ct_ratio", 8, name, widened={f"ct {name}": (0.8, 0)})
            yield Suspect("vt_ratio", 9, name, widened={f"vt {name}": (0.6, 0)})
        for channel in np.flatnonzero(np.isfinite(reading.during)):
            widened = {f"{CHANNELS[channel]} {name}": (0.7, 0.3)}
            yield Suspect("channel_error", 12, name, int(channel), widened)
    for name in problem.unmeasured:
        if problem.line.terminal(name).source and f"source z1 {name}" in names:
            widened = {f"source z1 {name}": (0.9, 0.08), f"source z0 {name}": (1.1, 0.12)}
            yield Suspect("source_impedance", 7, name, widened=widened)


def wrong_networks(problem: Problem) -> Iterator[Suspect]:
    """Yield the suspects that change the network, and so need a fit of their own."""
    if twin_circuit(problem):
        yield Suspect("parallel_circuit", 40)
    for name in problem.unmeasured:
        yield Suspect("no_source", 6, name, end_kind="load")
    for reading in problem.readings if len(problem.readings) > 1 else ():
        name = reading.terminal
        if not problem.line.terminal(name).series_capacitor and problem.line.nominal_kv >= 200:
            yield Suspect("unlisted_capacitor", 14, name)


def foreign_voltages(problem: Problem, *, only_open: bool) -> Iterator[Suspect]:
    """Yield an end's voltages as not the line's, as a bus VT's are behind an open breaker.

    Fewer rows always fit better, so for an end that carries current this is a last resort.
    """
    with_voltages = [reading for reading in problem.readings if reading.has_voltages]
    for reading in with_voltages if len(with_voltages) > 1 else ():
        is_open = np.nan_to_num(abs(reading.during[AMPS])).max() < 0.003 * problem.change_amps
        if is_open == only_open:
            yield Suspect(
                "voltages_elsewhere", 0 if is_open else 60, reading.terminal, ignored=(0, 1, 2)
            )


def open_ends(problem: Problem) -> Iterator[Suspect]:
    """Yield an open breaker at each unmeasured end, if the load before the fault allows it."""
    readings = [r for r in problem.readings if r.has_currents]
    load_amps = sum(sequence(r.before[AMPS])[1] for r in readings if r.has_prefault)
    unloaded_amps = 1.5 * charging_siemens(problem.line) * problem.phase_volts + 3
    unloaded_amps += (
        sum(tap.rating_mva for tap in problem.line.taps) * 1e6 / 3 / problem.phase_volts
    )
    if abs(load_amps) < unloaded_amps and len(problem.unmeasured) == 1:
        # Beside a tap, a light load is more often the tap's than a sign of an open breaker.
        penalty = 6 if problem.line.taps else 0
        yield Suspect("open_end", penalty, problem.unmeasured[0], end_kind="open")


def expected_gain(fit: Fit, suspect: Suspect) -> float:
    """Return how much widening the suspect's priors should lower the badness, without a refit.

    This is the Bayes factor between two Gaussian priors, from the posterior under the first.
    """
    network = fit.network
    indices = np.concatenate([network.priors.by_name[name] for name in suspect.widened])
    growth = np.concatenate(list(suspect.widened.values())) / network.sigma[indices]
    indices, growth = indices[growth > 1.01], growth[growth > 1.01]
    if not len(indices):
        return -np.inf
    released = 1 - growth**-2.0
    room = np.diag(1 / released) - fit.covariance[np.ix_(indices, indices)]
    pulls = fit.pulls[indices]
    occam = np.linalg.slogdet(room)[1] + np.log(released * growth**2).sum()
    return float(pulls @ np.linalg.lstsq(room, pulls)[0] - occam - suspect.penalty)
