"""Trying sections, fault types, shapes and suspects until the records are explained."""

from dataclasses import replace

import numpy as np

from locators.arrays import sequence
from locators.fit.first_guess import first_guess
from locators.fit.ranking import best_of, expected_gain, ranked
from locators.fit.shapes import unusual_shapes, with_open_phase, with_other_circuit
from locators.fit.solve import Fit, carried_over, glance, solve, solve_cold, solve_near
from locators.fit.suspects import foreign_voltages, open_ends, wrong_networks, wrong_values
from locators.line import Section
from locators.model.network import Network
from locators.model.priors import decisions as priors
from locators.model.priors.decisions import HOPELESS_MISFIT, POOR_MISFIT, STRAINED_MISFIT
from locators.model.priors.ends import INVERTER_REACH
from locators.model.problem import CHANGE, Hypothesis, OpenPhase, Problem, Suspect
from locators.model.sources import inverter_rated_amps
from locators.reading import AMPS

#: Seen from one side, a resistive fault fits at two places; each of these starts finds the nearer.
OUTER_STARTS = (0.1, 0.9)
#: A fit this bad is no start for another.
USELESS_START_MISFIT = 10 * POOR_MISFIT


def search(
    problem: Problem, fault_types: list[str | None], open_phase: OpenPhase | None = None
) -> list[Fit]:
    """Return every fit worth weighing, the best first."""
    fits = _explained(problem, fault_types, open_phase)
    best = fits[0]
    doubtful = best.misfit > STRAINED_MISFIT or len(best.hypothesis.suspects) > 1
    if doubtful and problem.unrecorded and not open_phase:
        # What stands behind an unrecorded end may have misled the choice of type.
        for fault_type in fault_types:
            if fault_type != best.hypothesis.fault_type:
                fits += _explained(problem, [fault_type], None)
    return ranked(fits)


def _explained(
    problem: Problem, fault_types: list[str | None], open_phase: OpenPhase | None
) -> list[Fit]:
    plain = Hypothesis(problem.line.sections[0], fault_types[0])
    if open_phase:
        sections, fault_types = list(problem.line.sections), []
        shapes = with_open_phase(problem, plain, open_phase)
        fits = [fit for shape in shapes for fit in _along_the_line(problem, shape, sections)]
    else:
        sections = _likely_sections(problem, plain)
        shape = with_other_circuit(problem, plain) or plain
        fits = _at_first_guess(problem, shape) or _along_the_line(problem, shape, sections)
        fits = _retyped(fits, fault_types, sections)
    first = best_of(fits).hypothesis
    for suspect in open_ends(problem):
        fits += _along_the_line(problem, _with(first, suspect), sections)
    if best_of(fits).misfit > POOR_MISFIT:
        fits += _without_voltages(problem, first, sections, only_open=True)
    for _ in range(priors.MOST_SUSPECTS):
        best = best_of(fits)
        fits += _with_one_more_suspect(best)
        if (better := best_of(fits)) is best:
            break
        others = [section for section in sections if section is not better.section]
        fits += _along_the_line(problem, better.hypothesis, others)
    if best_of(fits).misfit > HOPELESS_MISFIT:
        fits += _without_voltages(problem, first, sections, only_open=False)
    if (last := best_of(fits).hypothesis).suspects and not last.open_phase:
        fits = _retyped(fits, fault_types, sections)
    return ranked(fits)


def _with(hypothesis: Hypothesis, suspect: Suspect) -> Hypothesis:
    return replace(hypothesis, suspects=(*hypothesis.suspects, suspect))


def _likely_sections(problem: Problem, hypothesis: Hypothesis) -> list[Section]:
    sections = list(problem.line.sections)
    if len(sections) <= priors.MOST_SECTIONS:
        return sections
    costs = [glance(Network(problem, replace(hypothesis, section=s))) for s in sections]
    return [sections[index] for index in np.argsort(costs)[: priors.MOST_SECTIONS]]


def _at_first_guess(problem: Problem, hypothesis: Hypothesis) -> list[Fit]:
    """Return the fit from the textbook estimate, if it is so good that no other need be tried."""
    if not (guess := first_guess(problem)):
        return []
    section, position = guess
    fit = solve_near(Network(problem, replace(hypothesis, section=section)), position)
    # Sections that meet at a joint share the probability near it; a tap's spur may hide a rival.
    inside = fit.outside < -priors.WELL_INSIDE_SIGMAS * fit.position_sigma
    alone = len(problem.line.sections) == 1 or (inside and not problem.line.taps)
    return [fit] if alone and fit.misfit < 1 else []


def _along_the_line(problem: Problem, hypothesis: Hypothesis, sections: list[Section]) -> list[Fit]:
    paths = problem.line.paths_from(problem.readings[0].terminal)
    between = {section.name for reading in problem.readings for section in paths[reading.terminal]}
    complete = all(reading.is_complete for reading in problem.readings)
    fits = []
    for section in sections:
        starts = (0.5,) if complete and section.name in between else OUTER_STARTS
        network = Network(problem, replace(hypothesis, section=section))
        best, *others = sorted((solve_cold(network, x) for x in starts), key=lambda fit: fit.cost)
        fits += [best, *(fit for fit in others if _is_another_root(fit, best))]
    return fits


def _is_another_root(fit: Fit, best: Fit) -> bool:
    return abs(fit.position - best.position) > priors.DISTINCT_ROOT_SIGMAS * fit.position_sigma


def _without_voltages(
    problem: Problem, hypothesis: Hypothesis, sections: list[Section], *, only_open: bool
) -> list[Fit]:
    return [
        fit
        for suspect in foreign_voltages(problem, only_open=only_open)
        for fit in _along_the_line(problem, _with(hypothesis, suspect), sections)
        if fit.misfit < STRAINED_MISFIT
    ]


def _retyped(fits: list[Fit], fault_types: list[str | None], sections: list[Section]) -> list[Fit]:
    """Return these fits, or those of another type if it explains the records clearly better."""
    best = fit = best_of(fits)
    for fault_type in fault_types:
        margin = priors.TYPE_MARGIN * max(1.0, best.misfit / POOR_MISFIT)
        simpler = len(fault_type or "") < len(best.hypothesis.fault_type or "")
        if fault_type == fit.hypothesis.fault_type or (best.cost < margin and not simpler):
            continue
        network = Network(fit.problem, replace(fit.hypothesis, fault_type=fault_type))
        rival = solve_cold(network, float(np.clip(fit.position, 0, 1)))
        if rival.cost < best.cost + (margin / 2 if simpler else -margin):
            best = rival
    return fits if best is fit else _along_the_line(fit.problem, best.hypothesis, sections)


def _with_one_more_suspect(fit: Fit) -> list[Fit]:
    """Refit with the suspects that the fit points to, and with more the worse that it is."""
    problem, hypothesis = fit.problem, fit.hypothesis
    least = priors.LEAST_FURTHER_GAIN if hypothesis.suspects else priors.LEAST_EXPECTED_GAIN
    # No suspect can gain more than the whole cost.
    fresh = [
        suspect
        for suspect in wrong_values(problem)
        if fit.cost - suspect.penalty > least and suspect not in hypothesis.suspects
    ]
    gains = {suspect: expected_gain(fit, suspect) for suspect in fresh}
    by_gain = sorted((s for s in fresh if np.isfinite(gains[s])), key=lambda s: -gains[s])
    shortlist = by_gain[: priors.SHORTLISTED_SUSPECTS]
    likely = [suspect for suspect in shortlist if gains[suspect] > least]
    strained = fit.misfit > STRAINED_MISFIT or any(gains[suspect] > 0 for suspect in likely)
    networks = [*unusual_shapes(problem, hypothesis, strained=strained)]
    # Before a fault is put beyond an unrecorded end, other things may stand behind that end.
    strained |= bool(problem.unrecorded) and fit.outside > 0
    networks += [
        suspect
        for suspect in wrong_networks(problem, hypothesis)
        if suspect not in hypothesis.suspects and (strained or _could_be_inverter(fit, suspect))
    ]
    fits = [_refit(fit, suspect, warm=False) for suspect in networks]
    fits += [_refit(fit, suspect, warm=True) for suspect in likely]
    if min(other.misfit for other in (fit, *fits)) > POOR_MISFIT and not hypothesis.suspects:
        fits += [_refit(fit, suspect, warm=True) for suspect in by_gain if suspect not in likely]
    return fits


def _could_be_inverter(fit: Fit, suspect: Suspect) -> bool:
    """A very weak source can mimic an inverter well, and yet put the fault elsewhere."""
    terminal = fit.problem.line.terminal(suspect.terminal) if suspect.terminal else None
    if suspect.code != "inverter" or not terminal or terminal.source:
        return False
    added_amps = abs(sequence(fit.seen["end", terminal.name][CHANGE, AMPS])[1:]).max()
    return bool(added_amps < INVERTER_REACH * inverter_rated_amps(fit.problem))


def _refit(fit: Fit, suspect: Suspect, *, warm: bool) -> Fit:
    network = Network(fit.problem, _with(fit.hypothesis, suspect))
    if warm and fit.misfit < USELESS_START_MISFIT:
        return solve(network, carried_over(fit, network))
    return solve_cold(network, float(np.clip(fit.position, *OUTER_STARTS)))
