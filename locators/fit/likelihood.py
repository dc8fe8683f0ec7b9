"""The probability of the fault's place along the whole line, from every fit worth weighing."""

from dataclasses import replace
from math import log

import numpy as np

from locators.fit.search import badness_on_section, with_proven_clocks
from locators.fit.solve import Fit, solve
from locators.spread import GRID_POINTS, Spread

#: A fit this much worse than the best has under a thousandth of its probability.
NEGLIGIBLE_BADNESS = 14.0
MOST_FITS = 6
#: Wider than this, in section lengths, the cost is no longer a parabola and is traced instead.
TRACED_SIGMA = 0.02
#: Sag and slope make the conductor's length uneven along a route: a share of the line's length.
ROUTE_SIGMA = 0.003


def posterior(fits: list[Fit]) -> list[tuple[Fit, Spread]]:
    """Weigh fits, given best first, by their evidence. A poor fit widens every interval.

    The likeliest fit on the likeliest section comes first.
    """
    temper = max(1.0, fits[0].misfit)
    best = badness_on_section(fits[0], temper)
    kept: list[Fit] = []
    for fit in fits:
        traced = any(k.network is fit.network and k.position_sigma > TRACED_SIGMA for k in kept)
        if not traced and badness_on_section(fit, temper) < best + NEGLIGIBLE_BADNESS:
            kept.append(fit)
    weighed = [
        (_traced if fit.position_sigma > TRACED_SIGMA else _parabolic)(fit, temper)
        for fit in kept[:MOST_FITS]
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


def _parabolic(fit: Fit, temper: float) -> tuple[float, Fit, Spread]:
    section, problem = fit.hypothesis.section, fit.network.problem
    prior = fit.network.sigma[fit.network.position]
    log_evidence = log(np.sqrt(2 * np.pi * temper) * prior) - badness_on_section(fit, temper) / 2
    fit = with_proven_clocks(fit)
    route_km = ROUTE_SIGMA * problem.doubts.realism * problem.line.length_km
    sigma_km = float(np.hypot(fit.position_sigma * np.sqrt(temper) * section.length_km, route_km))
    # An estimate past the section's end keeps its whole width: its errors were not small.
    best_km = float(np.clip(fit.position, 0, 1)) * section.length_km
    return log_evidence, fit, Spread.normal(section, best_km, sigma_km)


def _traced(fit: Fit, temper: float) -> tuple[float, Fit, Spread]:
    """Follow the cost along the section, refitting everything else at each point."""
    centre = float(np.clip(fit.position, 0, 1))
    held: dict[float, Fit] = {}
    logs: dict[float, float] = {}
    for end in (0.0, 1.0):
        last, position = fit, centre
        step = min(fit.position_sigma * np.sqrt(temper), 0.1)
        while True:
            if position not in held:
                held[position] = last = _held_at(last, position)
                logs[position] = _log_density(last, temper)
            if position == end or logs[position] < max(logs.values()) - 7:
                break
            position = float(np.clip(end, position - step, position + step))
            step = min(1.25 * step, 0.15)
    section, positions, top = fit.hypothesis.section, sorted(logs), max(logs.values())
    grid = np.linspace(positions[0], positions[-1], GRID_POINTS)
    density = np.exp(np.interp(grid, positions, [logs[p] - top for p in positions]))
    spread = Spread.from_density(section, grid * section.length_km, density)
    if fit.network.problem.doubts.realism < 0.5:
        # On exact data the peak is the answer. With real errors it wanders, and the median less so.
        spread = replace(spread, best_km=centre * section.length_km)
    best = spread.best_km / section.length_km
    nearest = held[min(held, key=lambda position: abs(position - best))]
    return top + log(spread.probability), _held_at(nearest, best), spread


def _held_at(start: Fit, position: float) -> Fit:
    values = start.values.copy()
    values[start.network.position] = position
    return solve(start.network, values, hold_position=True, settled=0.3)


def _log_density(held: Fit, temper: float) -> float:
    network = held.network
    occam = held.occam + 2 * log(held.position_sigma / network.sigma[network.position])
    return -(held.cost / temper + occam + held.penalty) / 2
