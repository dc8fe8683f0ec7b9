"""The probability of the fault's place along the whole line, from every fit worth weighing."""

from dataclasses import replace
from math import log

import numpy as np

from locators.arrays import Floats
from locators.fit.search import badness_on_section, with_proven_clocks
from locators.fit.solve import Fit, solve
from locators.spread import GRID_POINTS, Spread

#: A fit this much worse than the best has under a thousandth of its probability.
NEGLIGIBLE_BADNESS = 14.0
MOST_FITS = 6
#: With two unmeasured infeeds the cost has many valleys, and a trace follows only one.
UNSEEN_INFEEDS_TEMPER = 3.0
#: Wider than this, in section lengths, the cost is no longer a parabola and is traced instead.
TRACED_SIGMA = 0.02
#: Sag and slope make the conductor's length uneven along a route: a share of the line's length.
ROUTE_SIGMA = 0.003


def posterior(fits: list[Fit]) -> list[tuple[Fit, Spread]]:
    """Weigh fits, given best first, by their evidence. A poor fit widens every interval.

    The likeliest fit on the likeliest section comes first.
    """
    problem = fits[0].network.problem
    temper = max(1.0, fits[0].misfit)
    if len(problem.unmeasured) > 1 and fits[0].position_sigma > TRACED_SIGMA:
        temper *= UNSEEN_INFEEDS_TEMPER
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
    points: dict[float, float] = {}
    for end in (0.0, 1.0):
        values, position = fit.values, centre
        step = min(fit.position_sigma * np.sqrt(temper), 0.1)
        while True:
            if position not in points:
                points[position], values = _log_density(fit, values, position, temper)
            if position == end or points[position] < max(points.values()) - 7:
                break
            position = float(np.clip(end, position - step, position + step))
            step = min(1.25 * step, 0.15)
    section, positions, top = fit.hypothesis.section, sorted(points), max(points.values())
    grid = np.linspace(positions[0], positions[-1], GRID_POINTS)
    density = np.exp(np.interp(grid, positions, [points[p] - top for p in positions]))
    spread = Spread.from_density(section, grid * section.length_km, density)
    # The peak is exact on exact data; the median serves when the peak is far to one side.
    if 0.15 < spread.up_to(centre * section.length_km) / spread.probability < 0.85:
        spread = replace(spread, best_km=centre * section.length_km)
    return top + log(spread.probability), fit, spread


def _log_density(fit: Fit, start: Floats, position: float, temper: float) -> tuple[float, Floats]:
    values = start.copy()
    values[fit.network.position] = position
    held = solve(fit.network, values, hold_position=True, settled=0.3)
    occam = held.occam + 2 * log(held.position_sigma / held.network.sigma[held.network.position])
    return -(held.cost / temper + occam + held.penalty) / 2, held.values
