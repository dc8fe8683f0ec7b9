"""The current at the fault, and who supplied it."""

from locators.fit.solve import Fit
from locators.model.problem import CHANGE
from locators.reading import AMPS


def fault_current(fit: Fit) -> tuple[float | None, dict[str, float]]:
    """Return the largest phase's RMS current at the fault [A], and each terminal's share of it.

    A share is the part of what that end added which is in phase with the total. Where the line is
    open, load no longer passes through, so all of an end's current counts.
    """
    amps = fit.seen.get(("fault", "amps"))
    if amps is None or not fit.hypothesis.fault_type:
        return None, {}
    phase = int(abs(amps).argmax())
    is_open = fit.hypothesis.open_phase or fit.problem.far_ends_opened
    parts = {}
    for terminal in fit.problem.line.terminals:
        states = fit.seen["end", terminal.name][:, AMPS.start + phase]
        supplied = states.sum() if is_open else states[CHANGE]
        parts[terminal.name] = max(0.0, float((supplied * amps[phase].conjugate()).real))
    total = sum(parts.values())
    shares = {name: round(part / total, 3) for name, part in parts.items()} if total else {}
    return float(abs(amps[phase])), shares
