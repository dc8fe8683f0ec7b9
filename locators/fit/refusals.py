"""When a fit gives no location: it lies beyond the line, or cannot be trusted.

Each reason for ``undetermined`` ends with what would settle it.
"""

from dataclasses import replace

import numpy as np

from locators.arrays import sequence
from locators.fit.findings import FIXED_MESSAGES
from locators.fit.solve import Fit
from locators.model.priors import decisions as priors
from locators.model.problem import Problem
from locators.reading import VOLTS
from locators.record import Notice
from locators.result import Result
from locators.signals.balance import direction
from locators.signals.inverters import is_inverter_fed
from locators.spread import NORMAL_95


def refusal(fit: Fit) -> Result | None:
    """Return the result if this fit, the best there is, must not be turned into a place."""
    fault_type, problem = fit.hypothesis.fault_type, fit.problem
    node, sigmas = _past_the_end(fit)
    is_beyond = sigmas > priors.OFF_LINE_SIGMAS
    if is_beyond and not _sees_direction(problem, node) and _is_plain_and_sound(fit):
        return Result("not_on_line", f"The fault lies beyond {node}.", fault_type)
    reached = node if sigmas > -NORMAL_95 else None
    if behind := _contradicting_end(fit, reached):
        reason = (
            f"{behind} sees the fault behind it, but the ends' currents do not balance. Check the "
            "CTs' ratios, wiring and saturation, and what else tripped there."
        )
        if problem.unrecorded:
            reason = (
                f"The currents point behind {behind}. Either the fault is there, or the CTs are "
                f"reversed. {what_is_missing(problem)}"
            )
        return Result("undetermined", reason, fault_type)
    # Enough excuses will fit anything.
    excused = len(fit.hypothesis.suspects) > 1 and fit.misfit > priors.POOR_MISFIT
    # A shape with this much freedom that still wants the fault off the line is the wrong shape.
    misplaced = fit.hypothesis.joins_other_circuit and sigmas > NORMAL_95
    if fit.misfit > priors.HOPELESS_MISFIT or excused or is_beyond or misplaced:
        reason = (
            "No fault anywhere on the line explains these records. Check that they are of this "
            "line and of one event, and check their channels and ratios and the line data."
        )
        return Result("undetermined", reason, fault_type)
    return None


def unchecked_refusal(fit: Fit) -> Result | None:
    """From one end nothing checks the distance, so whatever spoils the fit has moved it too."""
    problem, hypothesis = fit.problem, fit.hypothesis
    if len(problem.readings) > 1:
        return None
    terminal, missing = problem.readings[0].terminal, what_is_missing(problem)
    if hypothesis.joins_other_circuit and any(s.mutuals for s in problem.line.sections):
        reason = f"The fault seems to join both circuits, which one end cannot place. {missing}"
        notices = (Notice("other_circuit", FIXED_MESSAGES["other_circuit"]),)
        refused = Result("undetermined", reason, hypothesis.fault_type, warnings=notices)
        return replace(refused, other_circuit_involved=True)
    # Each of these would explain almost anything that one end can record.
    excuses = [suspect.code for suspect in hypothesis.suspects if suspect.penalty]
    excused = len(excuses) > 1 or {"channel_error", "other_circuit"} & set(excuses)
    if not (excused or fit.misfit > priors.POOR_MISFIT or _was_unbalanced(fit)):
        return None
    reason = (
        f"{terminal}'s record does not fit one fault on this line, and one end cannot show where "
        f"the error lies. Check its channels and the line data. {missing}"
    )
    return Result("undetermined", reason, hypothesis.fault_type)


def _was_unbalanced(fit: Fit) -> bool:
    """Whether the voltages differed before the fault by more than a grid's do: a VT is wrong."""
    reading = fit.problem.readings[0]
    if fit.hypothesis.open_phase or not (reading.has_voltages and reading.has_prefault):
        return False
    zero, positive, negative = abs(sequence(reading.before[VOLTS]))
    return bool(min(zero, negative) > priors.MOST_PREFAULT_UNBALANCE * positive)


def what_is_missing(problem: Problem) -> str:
    """Return a sentence that asks for the record that would help most."""
    if problem.unrecorded:
        return f"Send another end's record: {' or '.join(problem.unrecorded)}."
    if partial := [reading.terminal for reading in problem.readings if not reading.is_complete]:
        return f"Send a record with all three voltages and currents from {' and '.join(partial)}."
    return "Send a travelling-wave record or the lightning strokes, or patrol the line."


def end_in_doubt(fit: Fit) -> str | None:
    """Return the end that the interval reaches, if no current there says which side it is."""
    node, sigmas = _past_the_end(fit)
    return node if sigmas > -NORMAL_95 and not _sees_direction(fit.problem, node) else None


def _past_the_end(fit: Fit) -> tuple[str, float]:
    """Return the line's end that is nearest, and by how many deviations the fit lies past it."""
    node = fit.section.to_node if fit.position > 0.5 else fit.section.from_node
    if len(fit.problem.line.sections_at(node)) > 1:
        return "", -np.inf
    sigma = np.hypot(fit.position_sigma * np.sqrt(max(1.0, fit.misfit)), priors.END_POSITION_SIGMA)
    return node, float(fit.outside / sigma)


def _sees_direction(problem: Problem, node: str) -> bool:
    reading = problem.reading(node)
    return bool(reading and reading.has_currents)


def _is_plain_and_sound(fit: Fit) -> bool:
    """Only such a fit may dismiss a fault; and none past a far breaker that has opened."""
    hypothesis = fit.hypothesis
    unusual = hypothesis.open_phase or hypothesis.joins_other_circuit or fit.problem.far_ends_opened
    return not unusual and fit.misfit < priors.HOPELESS_MISFIT


def _contradicting_end(fit: Fit, reached: str | None) -> str | None:
    """Return an end that looks backwards, if the fit also doubts an instrument or reaches it."""
    line, codes = fit.problem.line, ("ct_ratio", "vt_ratio", "channel_error", "voltages_elsewhere")
    doubted = any(suspect.code in codes for suspect in fit.hypothesis.suspects)
    for reading in fit.problem.readings:
        if (
            (doubted or reading.terminal == reached)
            and direction(line, reading) == "reverse"
            and not is_inverter_fed(line, reading)
        ):
            return reading.terminal
    return None
