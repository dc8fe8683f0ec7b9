"""What the fit had to assume, in words, and the readings with those mistakes undone."""

import numpy as np

from locators.fit.solve import Fit
from locators.model.priors.decisions import QUOTED_ERROR_SIGMAS
from locators.model.problem import OpenPhase, Suspect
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
    "inverter": (
        "{terminal} behaved as a wind, solar or battery plant, and was modelled as one. If it is, "
        "mark the terminal as an inverter in the line data."
    ),
    "other_circuit": (
        "The other circuit on these towers is involved in the fault. Check whether it tripped, and "
        "treat both circuits as damaged. Distrust the resistance."
    ),
    "unlisted_circuit": (
        "A circuit alongside seems to have carried ground current, and its coupling was allowed "
        "for. Add it to the line data; check whether it was faulted too."
    ),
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
    return [
        conductor_down(s.open_phase, phase_names, fit.problem.readings[0].terminal)
        if s.open_phase
        else Notice(s.code, _message(fit, s, phase_names))
        for s in fit.hypothesis.suspects
    ]


def conductor_down(open_phase: OpenPhase, phase_names: str, reference: str) -> Notice:
    side = {
        "near": f", with the side towards {reference} on the ground",
        "far": f", with the side away from {reference} on the ground",
        None: "",
    }[open_phase.grounded_side]
    message = (
        f"A conductor may be down: phase {phase_names[open_phase.phase]} seems to be open{side}. "
        "Treat it as live, keep people away, and do not reclose. If the line is whole, check for "
        "an open pole or jumper."
    )
    return Notice("conductor_down", message)


def _message(fit: Fit, suspect: Suspect, phase_names: str) -> str:
    if suspect.code in FIXED_MESSAGES:
        return FIXED_MESSAGES[suspect.code].format(terminal=suspect.terminal)
    if suspect.code in ("line_impedance", "zero_sequence"):
        parts = [
            f"{name[0].upper()} {fit.value(name)[0]:+.0%}"
            for name in (("z1", fit.section.kind), ("z0", fit.section.kind))
            if abs(fit.value(name)[0]) > QUOTED_ERROR_SIGMAS * fit.deviation(name)[0]
        ]
        sizes = f" ({', '.join(parts)})" if parts else ""
        return (
            f"The records show different impedances from the line data{sizes}, and the fit used "
            "theirs. Check the line's impedances, length and parallel circuits."
        )
    log_gain, angle_rad = fit.value(next(iter(suspect.widened)))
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
        f"{suspect.terminal}'s {what} reads {reads}, {np.degrees(angle_rad):+.0f}° off; that was "
        "corrected. Check its ratio, wiring and burden."
    )


def corrected(fit: Fit, reading: Reading) -> Reading:
    """Return a reading on the reference clock, with the mistakes that the fit found undone."""
    name = reading.terminal
    logs = np.full(len(CHANNELS), 1j * fit.value(("clock", name))[0])
    for suspect in fit.hypothesis.suspects:
        channels = {"vt_ratio": VOLTS, "ct_ratio": AMPS, "channel_error": suspect.channel}
        if suspect.terminal == name and suspect.code in channels:
            logs[channels[suspect.code]] += complex(*fit.value(next(iter(suspect.widened))))
    return reading.scaled(np.exp(-logs)).without(fit.hypothesis.ignored(name))
