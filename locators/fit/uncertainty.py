"""Where a fit's uncertainty comes from, and what another record would do for it."""

from dataclasses import replace

import numpy as np

from locators.fit.solve import Fit, carried_over, solve
from locators.model.network import Network
from locators.model.priors.decisions import LEAST_LISTED_SHARE
from locators.reading import PARALLEL, Reading


def uncertainty_shares(fit: Fit) -> dict[str, float]:
    """Return each input's share of the position's variance, largest first."""
    index = fit.network.position
    each = fit.covariance[index] ** 2 / fit.covariance[index, index]
    shares = {"waveform noise": max(0.0, 1 - float(each.sum()))}
    for origin, share in zip(fit.network.parameters.origin, each, strict=True):
        shares[origin] = shares.get(origin, 0.0) + float(share)
    del shares["position"]
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    return {origin: round(share, 3) for origin, share in ranked if share >= LEAST_LISTED_SHARE}


def sigma_with_record(fit: Fit, terminal: str) -> float:
    """Return the position's deviation if ``terminal`` had recorded what the fit predicts."""
    problem = fit.problem
    before, change = fit.seen["end", terminal]
    like = problem.readings[0]
    absent = np.where(np.arange(len(before)) == PARALLEL, np.nan, 1.0)
    imagined = Reading(
        terminal, before * absent, like.before_error, (before + change) * absent, like.during_error
    )
    suspects = tuple(s for s in fit.hypothesis.suspects if s.terminal != terminal)
    network = Network(
        replace(problem, readings=(*problem.readings, imagined)),
        replace(fit.hypothesis, suspects=suspects),
    )
    return solve(network, carried_over(fit, network), settled=np.inf).position_sigma
