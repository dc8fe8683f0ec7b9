"""What the fit had to assume, in words, and where its uncertainty comes from."""

from dataclasses import replace

import numpy as np

from locators.fit.solve import Fit, carried_over, solve
from locators.model.network import Network
from locators.model.problem import Suspect
from locators.reading import AMPS, CHANNELS, PARALLEL, VOLTS, Reading
from locators.record import Notice

FIXED_MESSAGES = {
    "charging": (
        "The line draws a different charging current from its data. Check its susceptance, and "
        "for shunt reactors that are unlisted or switched out."
    ),
    "fault_impedance": (
        "The fault does not behave as a resistance, so its resistance is unreliable. Check for "
        "a second fault, or a tap that the line data leaves out."
    ),
    "parallel_circuit": (
        "The parallel circuit did not carry its usual share, so only its coupling was kept. "
        "Check whether it was out of service or faulted too."
    ),
    "source_impedance": (
        "The source behind {terminal} differs from the line data by more than expected. Check it "
        "against the network's state at the time."
    ),
    "no_source": "{terminal} behaved as a load with no source behind it. Check its line data.",
    "open_end": "{terminal}'s breaker appears to have been open before the fault. Check its state.",
    "unlisted_capacitor": (
        "There seems to be a series capacitor between {terminal}'s VTs and the line. Add it to "
        "the line data."
    ),
    "voltages_elsewhere": (
        "{terminal}'s voltages do not belong to the line, and were left out. Check whether they "
        "come from a bus behind an open breaker, or from another bus."
    ),
}


def notices(fit: Fit, phase_names: str) -> list[Notice]:
    return [Notice(s.code, _message(fit, s, phase_names)) for s in fit.hypothesis.suspects]


def _message(fit: Fit, suspect: Suspect, phase_names: str) -> str:
    if suspect.code in FIXED_MESSAGES:
        return FIXED_MESSAGES[suspect.code].format(terminal=suspect.terminal)
    if suspect.code in ("line_impedance", "zero_sequence"):
        parts = [
            f"{name.upper()} {fit.value(name)[0]:+.0%}"
            for name in ("z1", "z0")
            if abs(fit.value(name)[0]) > 1.5 * fit.deviation(name)[0]
        ]
        sizes = f" ({', '.join(parts)})" if parts else ""
        return (
            f"The records show different impedances from the line data{sizes}, and the fit used "
            "theirs. Check the line's impedances, length and parallel circuits."
        )
    log_gain, degrees = fit.value(next(iter(suspect.widened))) * [1, 180 / np.pi]
    reads = f"{np.exp(log_gain):.2f} times the true value"
    if suspect.channel is None:
        device = suspect.code[:2].upper()
        return (
            f"{suspect.terminal}'s {device}s read {reads}, as far as the other end can tell; that "
            f"was corrected. Check the {device} ratio in the recorders at both ends."
        )
    what = "parallel 3I0"
    if suspect.channel != PARALLEL:
        what = f"phase {phase_names[suspect.channel % 3]} {'VT' if suspect.channel < 3 else 'CT'}"
    return (
        f"{suspect.terminal}'s {what} reads {reads}, {degrees:+.0f}° off; that was corrected. "
        "Check its ratio, wiring and burden."
    )


def corrected(fit: Fit, reading: Reading) -> Reading:
    """Return a reading on the reference clock, with the mistakes that the fit found undone."""
    name = reading.terminal
    logs = np.full(len(CHANNELS), 1j * fit.value(f"clock {name}")[0])
    for suspect in fit.hypothesis.suspects:
        channels = {"vt_ratio": VOLTS, "ct_ratio": AMPS, "channel_error": suspect.channel}
        if suspect.terminal == name and suspect.code in channels:
            logs[channels[suspect.code]] += complex(*fit.value(next(iter(suspect.widened))))
    return reading.scaled(np.exp(-logs)).without(fit.hypothesis.ignored(name))


def uncertainty_shares(fit: Fit) -> dict[str, float]:
    """Return each input's share of the position's variance, leaving out those under 1 %."""
    index = fit.network.position
    each = fit.covariance[index] ** 2 / fit.covariance[index, index]
    shares = {"waveform noise": max(0.0, 1 - float(each.sum()))}
    for source, share in zip(fit.network.priors.source, each, strict=True):
        shares[source] = shares.get(source, 0.0) + float(share)
    del shares["position"]
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    return {source: round(share, 3) for source, share in ranked if share >= 0.01}


def sigma_with_record(fit: Fit, terminal: str) -> float:
    """Return the position's deviation if ``terminal`` had recorded what the fit predicts."""
    problem = fit.network.problem
    before, change = fit.seen(f"end {terminal}")
    like = problem.readings[0]
    absent = np.where(np.arange(len(before)) == PARALLEL, np.nan, 1.0)
    imagined = Reading(
        terminal, before * absent, like.before_error, (before + change) * absent, like.during_error
    )
    suspects = tuple(s for s in fit.hypothesis.suspects if s.terminal != terminal)
    network = Network(
        replace(problem, readings=(*problem.readings, imagined)),
        replace(fit.hypothesis, suspects=suspects),
    )
    return solve(network, carried_over(fit, network), settled=np.inf).position_sigma
