"""From checked readings to a result: is it on the line, where, and how sure is that."""

from dataclasses import dataclass, replace

import numpy as np

from locators.fit import findings
from locators.fit.likelihood import posterior
from locators.fit.search import HOPELESS_MISFIT, POOR_MISFIT, search
from locators.fit.solve import Fit
from locators.line import Line, Tolerances
from locators.model.problem import Problem
from locators.record import Notice
from locators.result import Result
from locators.signals.balance import direction
from locators.spread import NORMAL_95, Spread, placed

#: A position this many deviations past the line's end is not on the line.
OFF_LINE_SIGMAS = 3.5
#: An interval that covers this much of the line tells a crew nothing.
USELESS_SHARE = 2 / 3


@dataclass(frozen=True, eq=False)
class Answer:
    result: Result
    #: The fit that the result comes from, if there is one.
    fit: Fit | None = None
    #: The likelihood along the line, even where it is too wide for a result of its own.
    spreads: tuple[Spread, ...] = ()


def answer(problem: Problem, fault_types: list[str | None], phase_names: str) -> Answer:
    fits, warnings = search(problem, fault_types), []
    usual = _with_usual_tolerances(problem.line)
    if fits[0].misfit > HOPELESS_MISFIT and usual != problem.line:
        fits = search(replace(problem, line=usual), fault_types)
        message = (
            "The records do not fit within the line's tolerances, so the usual ones were used."
        )
        warnings.append(Notice("tolerances", f"{message} Check the tolerances in the line data."))
    if refusal := _refusal(fits[0]):
        return Answer(refusal)
    parts = posterior(fits)
    fit, line = parts[0][0], fits[0].network.problem.line
    spreads = [spread for _, spread in parts]
    result = placed(line, spreads, problem.readings[0].terminal)
    searched_km = sum(stretch.to_km - stretch.from_km for stretch in result.search)
    if searched_km > USELESS_SHARE * line.length_km:
        reason = "The records fit a fault almost anywhere on the line. Send another end's record."
        return Answer(
            Result("undetermined", reason, fit.hypothesis.fault_type), None, tuple(spreads)
        )
    ohms = [max(0.0, float(value)) for value in fit.values[fit.network.fault.ohms]]
    length_km = fit.hypothesis.section.length_km
    result = replace(
        result,
        fault_type=fit.hypothesis.fault_type,
        fault_resistance_ohm=ohms[0] if ohms else None,
        ground_resistance_ohm=ohms[1] if len(ohms) > 1 else None,
        uncertainty_shares=findings.uncertainty_shares(fit),
        half_width_with_record_km={
            name: NORMAL_95 * findings.sigma_with_record(fit, name) * length_km
            for name in problem.unmeasured
        },
        warnings=(*warnings, *findings.notices(fit, phase_names), *_cautions(fit, result)),
    )
    return Answer(result, fit, tuple(spreads))


def _with_usual_tolerances(line: Line) -> Line:
    pairs = zip(vars(line.tolerances).values(), vars(Tolerances()).values(), strict=True)
    return replace(line, tolerances=Tolerances(*map(max, pairs)))


def _overshoot(fit: Fit) -> tuple[str, float] | None:
    """Return the line's end that is nearest, and by how many deviations the fit lies past it."""
    section, problem = fit.hypothesis.section, fit.network.problem
    node = section.to_node if fit.position > 0.5 else section.from_node
    if len(problem.line.sections_at(node)) > 1:
        return None
    sigma = np.hypot(fit.position_sigma * np.sqrt(max(1.0, fit.misfit)), 0.002)
    return node, float((abs(fit.position + fit.overshoot - 0.5) - 0.5) / sigma)


def _sees_direction(fit: Fit, node: str) -> bool:
    reading = fit.network.problem.reading(node)
    return bool(reading and reading.has_currents)


def _refusal(fit: Fit) -> Result | None:
    fault_type = fit.hypothesis.fault_type
    node, sigmas = _overshoot(fit) or ("", -np.inf)
    if sigmas > OFF_LINE_SIGMAS and not _sees_direction(fit, node) and fit.misfit < HOPELESS_MISFIT:
        return Result("not_on_line", f"The fault lies beyond {node}.", fault_type)
    if behind := _contradicting_end(fit, node if sigmas > -NORMAL_95 else None):
        reason = (
            f"{behind} sees the fault behind it, but the ends' currents do not balance. Check the "
            "CTs' ratios, wiring and saturation, and what else tripped there."
        )
        return Result("undetermined", reason, fault_type)
    # Enough excuses will fit anything.
    strained = len(fit.hypothesis.suspects) > 1 and fit.misfit > POOR_MISFIT
    if fit.misfit > HOPELESS_MISFIT or strained or sigmas > OFF_LINE_SIGMAS:
        reason = (
            "No fault anywhere on the line explains these records. Check that they are of this "
            "line and of one event, and check their channels and ratios and the line data."
        )
        return Result("undetermined", reason, fault_type)
    return None


def _contradicting_end(fit: Fit, reached: str | None) -> str | None:
    """Return an end that looks backwards, if the fit also doubts an instrument or reaches it."""
    problem = fit.network.problem
    doubted = any(s.terminal and s.code != "unlisted_capacitor" for s in fit.hypothesis.suspects)
    for reading in problem.readings:
        if direction(problem.line, reading) == "reverse" and (
            doubted or reading.terminal == reached
        ):
            return reading.terminal
    return None


def _cautions(fit: Fit, result: Result) -> list[Notice]:
    cautions = []
    if fit.misfit > POOR_MISFIT:
        message = (
            "The records fit the line less well than its tolerances explain, so the interval was "
            "widened. Check the waveforms in the window, and the line data."
        )
        cautions.append(Notice("poor_fit", message))
    if len(result.candidates) > 1:
        places = " or ".join(f"{c.section} ({c.probability:.0%})" for c in result.candidates)
        message = f"The records cannot tell the branches apart: the fault is on {places}."
        cautions.append(Notice("two_candidates", message))
    node, sigmas = _overshoot(fit) or ("", -np.inf)
    if sigmas > -NORMAL_95 and not _sees_direction(fit, node):
        message = f"The fault may lie at or beyond {node}. Check what tripped there."
        cautions.append(Notice("may_be_beyond", message))
    return cautions
