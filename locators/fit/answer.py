"""From a problem to a result: where the fault is, and how sure that is."""

from dataclasses import dataclass, replace

from locators.fit import findings
from locators.fit.currents import fault_current
from locators.fit.likelihood import along_the_line
from locators.fit.refusals import end_in_doubt, refusal, unchecked_refusal, what_is_missing
from locators.fit.search import search
from locators.fit.solve import Fit
from locators.fit.uncertainty import sigma_with_record, uncertainty_shares
from locators.line import Line, Tolerances
from locators.model.priors.decisions import HOPELESS_MISFIT, POOR_MISFIT, USELESS_SHARE
from locators.model.problem import OpenPhase, Problem
from locators.record import Notice
from locators.result import Result
from locators.spread import NORMAL_95, Spread, placed


@dataclass(frozen=True, eq=False)
class Answer:
    result: Result
    #: The fit that the result comes from, if there is one.
    fit: Fit | None = None
    #: The likelihood along the line, even where it is too wide for a result of its own.
    spreads: tuple[Spread, ...] = ()


def answer(
    problem: Problem,
    fault_types: list[str | None],
    phase_names: str,
    open_phase: OpenPhase | None = None,
) -> Answer:
    """``open_phase`` is one that the currents leave no doubt about."""
    fits, warnings = search(problem, fault_types, open_phase), []
    usual = _with_usual_tolerances(problem.line)
    if fits[0].misfit > HOPELESS_MISFIT and usual != problem.line:
        fits = search(replace(problem, line=usual), fault_types, open_phase)
        message = (
            "The records do not fit within the line's tolerances, so the usual ones were used."
        )
        warnings.append(Notice("tolerances", f"{message} Check the tolerances in the line data."))
    if refused := refusal(fits[0]):
        return Answer(refused)
    parts = along_the_line(fits)
    fit, spreads = parts[0][0], [spread for _, spread in parts]
    if refused := unchecked_refusal(fit):
        return Answer(refused)
    result = placed(fit.problem.line, spreads, problem.readings[0].terminal)
    warnings += findings.notices(fit, phase_names)
    searched_km = sum(stretch.to_km - stretch.from_km for stretch in result.search)
    if searched_km > USELESS_SHARE * problem.line.length_km:
        reason = f"The records fit a fault almost anywhere on the line. {what_is_missing(problem)}"
        result = _with_shape(Result("undetermined", reason), fit, warnings)
        return Answer(result, None, tuple(spreads))
    result = _with_shape(_with_figures(result, fit), fit, warnings + _cautions(fit, result))
    return Answer(result, fit, tuple(spreads))


def _with_usual_tolerances(line: Line) -> Line:
    pairs = zip(vars(line.tolerances).values(), vars(Tolerances()).values(), strict=True)
    return replace(line, tolerances=Tolerances(*map(max, pairs)))


def _with_shape(result: Result, fit: Fit, warnings: list[Notice]) -> Result:
    return replace(
        result,
        fault_type=fit.hypothesis.fault_type,
        conductor_down=bool(fit.hypothesis.open_phase),
        other_circuit_involved=fit.hypothesis.joins_other_circuit,
        warnings=tuple(warnings),
    )


def _with_figures(result: Result, fit: Fit) -> Result:
    ohms = [max(0.0, float(value)) for value in fit.value(("resistance",))]
    amps, shares = fault_current(fit)
    return replace(
        result,
        fault_resistance_ohm=ohms[0] if ohms else None,
        ground_resistance_ohm=ohms[1] if len(ohms) > 1 else None,
        fault_current_a=amps,
        fault_current_shares=shares,
        uncertainty_shares=uncertainty_shares(fit),
        half_width_with_record_km={
            name: NORMAL_95 * sigma_with_record(fit, name) * fit.section.length_km
            for name in fit.problem.unrecorded
        },
    )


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
    if node := end_in_doubt(fit):
        message = f"The fault may lie at or beyond {node}. Check what tripped there."
        cautions.append(Notice("may_be_beyond", message))
    return cautions
