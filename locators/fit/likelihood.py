"""The probability of the fault's place along the whole line, from every fit worth weighing."""

from dataclasses import replace
from math import log

import numpy as np

from locators.fit.ranking import deviance
from locators.fit.solve import Fit, solve
from locators.model.network import Network
from locators.model.priors import decisions as priors
from locators.model.priors.line import ROUTE_SIGMA
from locators.spread import GRID_POINTS, Spread

#: Steps along a traced section, in its lengths: the first at most, their growth, and the longest.
FIRST_STEP, STEP_GROWTH, LONGEST_STEP = 0.1, 1.25, 0.15
#: A traced point need not be polished further than this, in χ².
TRACED_SETTLED_COST = 0.3


def along_the_line(fits: list[Fit]) -> list[tuple[Fit, Spread]]:
    """Weigh fits, given best first, by their evidence. A poor fit widens every interval.

    The likeliest fit on the likeliest section comes first.
    """
    factor = max(1.0, fits[0].misfit)
    negligible = deviance(fits[0], factor) + priors.NEGLIGIBLE_DEVIANCE
    kept: list[Fit] = []
    for fit in fits:
        traced = any(k.network is fit.network and _is_wide(k) for k in kept)
        if not traced and deviance(fit, factor) < negligible:
            kept.append(fit)
    weighed = [
        (_traced if _is_wide(fit) else _parabolic)(fit, factor) for fit in kept[: priors.MOST_FITS]
    ]
    logs = np.array([log_evidence for log_evidence, _, _ in weighed])
    weights = np.exp(logs - logs.max())
    parts = [
        (fit, replace(spread, probability=float(weight)))
        for weight, (_, fit, spread) in zip(weights / weights.sum(), weighed, strict=True)
    ]

    def rank(part: tuple[Fit, Spread]) -> tuple[float, float]:
        on_section = sum(s.probability for _, s in parts if s.section is part[1].section)
        return -on_section, -part[1].probability

    return sorted(parts, key=rank)


def _is_wide(fit: Fit) -> bool:
    return fit.position_sigma > priors.TRACED_SIGMA


def _parabolic(fit: Fit, factor: float) -> tuple[float, Fit, Spread]:
    section, problem = fit.section, fit.problem
    prior = fit.network.sigma[fit.network.position]
    log_evidence = log(np.sqrt(2 * np.pi * factor) * prior) - deviance(fit, factor) / 2
    fit = _with_proven_clocks(fit)
    route_km = ROUTE_SIGMA * problem.deviations.unstated_scale * problem.line.length_km
    sigma_km = float(np.hypot(fit.position_sigma * np.sqrt(factor) * section.length_km, route_km))
    # An estimate past the section's end keeps its whole width: its errors were not small.
    best_km = float(np.clip(fit.position, 0, 1)) * section.length_km
    return log_evidence, fit, Spread.normal(section, best_km, sigma_km)


def _with_proven_clocks(fit: Fit) -> Fit:
    """Return the fit with each GPS clock trusted that the waveforms bear out."""
    proven = tuple(
        reading.terminal
        for reading in fit.problem.readings[1:]
        if reading.trusted_turn_rad is not None
        and abs(fit.value(clock := ("clock", reading.terminal))[0] + reading.trusted_turn_rad)
        < priors.PROVEN_CLOCK_SIGMAS * fit.deviation(clock)[0]
    )
    if not proven:
        return fit
    return solve(Network(fit.problem, replace(fit.hypothesis, synchronised=proven)), fit.values)


def _traced(fit: Fit, factor: float) -> tuple[float, Fit, Spread]:
    """Follow the cost along the section, refitting everything else at each point."""
    centre = float(np.clip(fit.position, 0, 1))
    held: dict[float, Fit] = {}
    logs: dict[float, float] = {}
    for end in (0.0, 1.0):
        last, position = fit, centre
        step = min(fit.position_sigma * np.sqrt(factor), FIRST_STEP)
        while True:
            if position not in held:
                held[position] = last = _held_at(last, position)
                logs[position] = _log_density(last, factor)
            negligible = max(logs.values()) - priors.NEGLIGIBLE_DEVIANCE / 2
            if position == end or logs[position] < negligible:
                break
            position = float(np.clip(end, position - step, position + step))
            step = min(STEP_GROWTH * step, LONGEST_STEP)
    section, positions, top = fit.section, sorted(logs), max(logs.values())
    grid = np.linspace(positions[0], positions[-1], GRID_POINTS)
    density = np.exp(np.interp(grid, positions, [logs[p] - top for p in positions]))
    spread = Spread.from_density(section, grid * section.length_km, density)
    if fit.problem.deviations.unstated_scale < priors.EXACT_DATA_SCALE:
        spread = replace(spread, best_km=centre * section.length_km)
    best = spread.best_km / section.length_km
    nearest = held[min(held, key=lambda position: abs(position - best))]
    return top + log(spread.probability), _held_at(nearest, best), spread


def _held_at(start: Fit, position: float) -> Fit:
    values = start.values.copy()
    values[start.network.position] = position
    return solve(start.network, values, hold_position=True, settled=TRACED_SETTLED_COST)


def _log_density(held: Fit, factor: float) -> float:
    network = held.network
    freedom = held.occam_factor + 2 * log(held.position_sigma / network.sigma[network.position])
    return -(held.cost / factor + freedom + held.penalty) / 2
