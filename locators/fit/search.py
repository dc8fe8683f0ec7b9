"""Trying sections, fault types and suspects until the records are explained."""

from dataclasses import replace
from math import erfc, log, sqrt

import numpy as np

from locators.fit.solve import Fit, carried_over, glance, solve, solve_cold
from locators.fit.suspects import (
    expected_gain,
    foreign_voltages,
    open_ends,
    wrong_networks,
    wrong_values,
)
from locators.line import Section
from locators.model.network import Network
from locators.model.problem import Hypothesis, Problem, Suspect

#: Above this cost for each degree of freedom, something is wrong that the priors do not cover.
POOR_MISFIT = 4.0
#: Above this, no answer is given.
HOPELESS_MISFIT = 12.0
MOST_SUSPECTS, MOST_SECTIONS, SHORTLIST = 3, 5, 4
#: A type further down the classifier's list must lower the cost by this much.
TYPE_MARGIN = 12.0


def search(problem: Problem, fault_types: list[str | None]) -> list[Fit]:
    """Return every fit worth weighing, the best first."""
    first = Hypothesis(problem.line.sections[0], fault_types[0])
    sections = _likely_sections(problem, first)
    fits = _along_the_line(problem, first, sections)
    typed = _best_type(_best(fits), fault_types)
    if typed.hypothesis.fault_type != first.fault_type:
        fits = _along_the_line(problem, typed.hypothesis, sections)
    for suspect in open_ends(problem):
        fits += _along_the_line(problem, _with(typed.hypothesis, suspect), sections)
    if _best(fits).misfit > POOR_MISFIT:
        fits += _without_voltages(problem, typed.hypothesis, sections, only_open=True)
    for _ in range(MOST_SUSPECTS):
        best = _best(fits)
        fits += _suspicions(best)
        if (better := _best(fits)) is best:
            break
        others = [section for section in sections if section is not better.hypothesis.section]
        fits += _along_the_line(problem, better.hypothesis, others)
    if _best(fits).misfit > HOPELESS_MISFIT:
        fits += _without_voltages(problem, typed.hypothesis, sections, only_open=False)
    best = _best(fits)
    if best.hypothesis.suspects:
        typed = _best_type(best, fault_types)
        if typed is not best:
            fits = _along_the_line(problem, typed.hypothesis, sections)
    temper = max(1.0, min(fit.misfit for fit in fits))
    return sorted(fits, key=lambda fit: badness_on_section(fit, temper))


def with_proven_clocks(fit: Fit) -> Fit:
    """Return the fit with each GPS clock trusted that the waveforms bear out."""
    problem = fit.network.problem
    proven = tuple(
        reading.terminal
        for reading in problem.readings[1:]
        if reading.trusted_turn_rad is not None
        and abs(fit.value(name := f"clock {reading.terminal}")[0] + reading.trusted_turn_rad)
        < 2.5 * fit.deviation(name)[0]
    )
    if not proven:
        return fit
    return solve(Network(problem, replace(fit.hypothesis, synchronised=proven)), fit.values)


def share_on_section(fit: Fit, temper: float = 1.0) -> float:
    """Return the logarithm of the probability that the position lies within its section."""
    sigma = fit.position_sigma * sqrt(temper)
    outside = (abs(fit.position + fit.overshoot - 0.5) - 0.5) / sigma
    if outside > 20:
        return -(outside**2) / 2 - log(2.5 * outside)
    return log(max((erfc(outside / sqrt(2)) - erfc((outside + 1 / sigma) / sqrt(2))) / 2, 1e-300))


def badness_on_section(fit: Fit, temper: float) -> float:
    """Return the badness with the position held to the section, all kilometres being alike."""
    room = share_on_section(fit, temper) + log(fit.hypothesis.section.length_km)
    least_cost = fit.cost - (fit.overshoot / fit.position_sigma) ** 2
    return least_cost / temper + fit.occam + fit.penalty - 2 * room


def _best(fits: list[Fit]) -> Fit:
    temper = max(1.0, min(fit.misfit for fit in fits))
    return min(fits, key=lambda fit: badness_on_section(fit, temper))


def _with(hypothesis: Hypothesis, suspect: Suspect) -> Hypothesis:
    return replace(hypothesis, suspects=(*hypothesis.suspects, suspect))


def _likely_sections(problem: Problem, hypothesis: Hypothesis) -> list[Section]:
    sections = list(problem.line.sections)
    if len(sections) <= MOST_SECTIONS:
        return sections
    costs = [glance(Network(problem, replace(hypothesis, section=s))) for s in sections]
    return [sections[index] for index in np.argsort(costs)[:MOST_SECTIONS]]


def _along_the_line(problem: Problem, hypothesis: Hypothesis, sections: list[Section]) -> list[Fit]:
    # Seen from one side, a resistive fault fits at two places; each start finds the nearer.
    paths = problem.line.paths_from(problem.readings[0].terminal)
    between = {section.name for reading in problem.readings for section in paths[reading.terminal]}
    fits = []
    for section in sections:
        starts = (0.5,) if section.name in between else (0.1, 0.9)
        network = Network(problem, replace(hypothesis, section=section))
        found = sorted((solve_cold(network, start) for start in starts), key=lambda fit: fit.cost)
        fits += found[:1]
        fits += [f for f in found[1:] if abs(f.position - found[0].position) > 3 * f.position_sigma]
    return fits


def _without_voltages(
    problem: Problem, hypothesis: Hypothesis, sections: list[Section], *, only_open: bool
) -> list[Fit]:
    return [
        fit
        for suspect in foreign_voltages(problem, only_open=only_open)
        for fit in _along_the_line(problem, _with(hypothesis, suspect), sections)
        if fit.misfit < POOR_MISFIT / 2
    ]


def _best_type(fit: Fit, fault_types: list[str | None]) -> Fit:
    best = fit
    for fault_type in fault_types:
        margin = TYPE_MARGIN * max(1.0, best.misfit / POOR_MISFIT)
        simpler = len(fault_type or "") < len(best.hypothesis.fault_type or "")
        if fault_type == fit.hypothesis.fault_type or (best.cost < margin and not simpler):
            continue
        network = Network(fit.network.problem, replace(fit.hypothesis, fault_type=fault_type))
        rival = solve_cold(network, float(np.clip(fit.position, 0, 1)))
        if rival.cost < best.cost + (margin / 2 if simpler else -margin):
            best = rival
    return best


def _suspicions(fit: Fit) -> list[Fit]:
    """Return fits with one more suspect: those the pulls point to, or all if nothing fits."""
    fresh = [suspect for suspect in wrong_values(fit) if suspect not in fit.hypothesis.suspects]
    gains = {suspect: expected_gain(fit, suspect) for suspect in fresh}
    ranked = sorted(fresh, key=lambda suspect: -gains[suspect])
    likely = [suspect for suspect in ranked[:SHORTLIST] if gains[suspect] > -4]
    fits = [_refit(fit, suspect) for suspect in likely]
    strained = fit.misfit > POOR_MISFIT / 2 or any(gains[suspect] > 0 for suspect in likely)
    if strained:
        networks = wrong_networks(fit.network.problem)
        fits += [_refit(fit, s) for s in networks if s not in fit.hypothesis.suspects]
    if min(other.misfit for other in (fit, *fits)) > POOR_MISFIT and not fit.hypothesis.suspects:
        fits += [_refit(fit, suspect) for suspect in ranked if suspect not in likely]
    return fits


def _refit(fit: Fit, suspect: Suspect) -> Fit:
    network = Network(fit.network.problem, _with(fit.hypothesis, suspect))
    if fit.misfit > 10 * POOR_MISFIT or not suspect.widened:
        return solve_cold(network, float(np.clip(fit.position, 0.1, 0.9)))
    return solve(network, carried_over(fit, network))
