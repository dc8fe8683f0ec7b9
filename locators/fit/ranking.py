"""Comparing fits by their evidence."""

from math import erfc, log, pi, sqrt

import numpy as np

from locators.fit.solve import Fit
from locators.model.problem import Suspect

#: Beyond this many deviations erfc underflows, and its asymptote is used.
FAR_TAIL_SIGMAS = 20.0
#: A prior that grows by less than this has not been widened.
LEAST_GROWTH = 1.01


def variance_factor(fits: list[Fit]) -> float:
    """Return how much larger than stated the errors must be, if even the best fit is poor."""
    return max(1.0, min(fit.misfit for fit in fits))


def deviance(fit: Fit, factor: float) -> float:
    """Return −2·ln(evidence) for a fault within the fit's section, all kilometres being alike.

    Laplace's approximation: χ² over the variance ``factor``, the price of the parameters'
    freedom, and the suspects' odds. MacKay, Information Theory, Inference, and Learning
    Algorithms, 2003, chapter 28.
    """
    room = _log_share_on_section(fit, factor) + log(fit.section.length_km)
    least_cost = fit.cost - (fit.overshoot / fit.position_sigma) ** 2
    return least_cost / factor + fit.occam_factor + fit.penalty - 2 * room


def ranked(fits: list[Fit]) -> list[Fit]:
    factor = variance_factor(fits)
    return sorted(fits, key=lambda fit: deviance(fit, factor))


def best_of(fits: list[Fit]) -> Fit:
    return ranked(fits)[0]


def _log_share_on_section(fit: Fit, factor: float) -> float:
    sigma = fit.position_sigma * sqrt(factor)
    outside = fit.outside / sigma
    if outside > FAR_TAIL_SIGMAS:
        return -(outside**2) / 2 - log(sqrt(2 * pi) * outside)
    return log(max((erfc(outside / sqrt(2)) - erfc((outside + 1 / sigma) / sqrt(2))) / 2, 1e-300))


def expected_gain(fit: Fit, suspect: Suspect) -> float:
    """Return how much widening the suspect's priors should lower the deviance, without a refit.

    This is the Bayes factor between two Gaussian priors, from the posterior under the first.
    """
    network = fit.network
    wider = [
        (index, sigma / network.sigma[index])
        for prefix, sigmas in suspect.widened.items()
        for indices in network.parameters.under(prefix)
        for index, sigma in zip(indices, sigmas, strict=True)
        if sigma > LEAST_GROWTH * network.sigma[index]
    ]
    if not wider:
        return -np.inf
    indices, growth = map(np.array, zip(*wider, strict=True))
    released = 1 - growth**-2.0
    room = np.diag(1 / released) - fit.covariance[indices][:, indices]
    sizes, axes = np.linalg.eigh(room)
    sizes = np.maximum(abs(sizes), np.finfo(float).eps)
    gained = ((fit.departures[indices] @ axes) ** 2 / sizes).sum()
    return float(gained - np.log(sizes * released * growth**2).sum() - suspect.penalty)
