"""Gauss-Newton on the real parameters, with the complex unknowns projected out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.network import POSITION_SIGMA, Network
from locators.model.problem import Hypothesis

#: From a cold start the rows are tightened step by step, which keeps the valley wide.
COLD_FLOORS = (0.03, 0.002)
MOST_COLD_STEPS, ROUGHLY_SETTLED_COST = 6, 30.0
MOST_STEPS = 14
SETTLED_COST, WRONG_COST = 0.02, 60.0
#: The largest step in any parameter but a resistance: section lengths, radians, log ratios.
LARGEST_STEP = 0.6
DIFFERENCE_STEP = 1e-6
#: Keeps unknowns that no row reaches finite.
RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Fit:
    """The network linearised at ``values``. Matrices are in units of the priors' deviations."""

    network: Network
    values: Floats
    unknowns: Phasors
    #: Chi-squared, priors included.
    cost: float
    #: The Cholesky factor of the parameters' information.
    factor: Floats
    step: Floats
    #: How much ``step`` should lower the cost.
    promise: float
    #: How much further the position would go, in section lengths, if no bound held it.
    overshoot: float

    @property
    def hypothesis(self) -> Hypothesis:
        return self.network.hypothesis

    @property
    def position(self) -> float:
        """In section lengths from the section's ``from`` node. It may pass the line's ends."""
        return float(self.values[self.network.position])

    @cached_property
    def covariance(self) -> Floats:
        inverse = np.linalg.inv(self.factor)
        return inverse @ inverse.T

    @property
    def position_sigma(self) -> float:
        return float(self.network.sigma[self.network.position] / abs(self.factor[-1, -1]))

    @property
    def pulls(self) -> Floats:
        return (self.values - self.network.mean) / self.network.sigma

    @property
    def occam(self) -> float:
        """Twice the logarithm of how much the data narrowed the priors."""
        return float(2 * np.log(abs(np.diag(self.factor))).sum())

    @property
    def penalty(self) -> float:
        return sum(suspect.penalty for suspect in self.hypothesis.suspects)

    @cached_property
    def misfit(self) -> float:
        """The cost for each degree of freedom: about 1 or less when the priors explain the data."""
        network = self.network
        spare = 2 * (network.used.sum() - network.unknown_count) - 1 - len(network.fault.ohms)
        return self.cost / max(int(spare), 4)

    def value(self, name: str) -> Floats:
        return self.values[self.network.priors.by_name[name]]

    def deviation(self, name: str) -> Floats:
        indices = self.network.priors.by_name[name]
        return np.sqrt(np.diag(self.covariance)[indices]) * self.network.sigma[indices]

    def seen(self, place: str) -> Phasors:
        return self.network.evaluate(self.values[None], self.unknowns[None]).seen[place][0]


def solve_cold(network: Network, position: float = 0.5) -> Fit:
    values = _first_values(network, position)
    for floor in COLD_FLOORS:
        for _ in range(MOST_COLD_STEPS if floor > 2 * network.problem.doubts.floor else 0):
            fit = _linearise(network, values, network.weights(floor), network.bounds)
            values = _advanced(fit)
            if fit.promise < max(ROUGHLY_SETTLED_COST, 0.1 * fit.cost):
                break
    return solve(network, values)


def glance(network: Network) -> float:
    """Return how far past this section's ends one step from its middle puts the fault [km]."""
    values, weights = _first_values(network, 0.5), network.weights(COLD_FLOORS[0])
    fit = _linearise(network, values, weights, (values[network.position],) * 2)
    return (abs(fit.position + fit.overshoot - 0.5) - 0.5) * network.hypothesis.section.length_km


def _first_values(network: Network, position: float) -> Floats:
    """Return a start with resistances that suit the position, found without the fault's rows."""
    values, ohms = network.mean.copy(), network.fault.ohms
    values[network.position] = position
    if len(ohms):
        weights = network.weights(COLD_FLOORS[0])
        weights[network.fault.rows] = 0
        if not network.problem.unmeasured:
            fit = _linearise(network, values, weights, (0.0, 1.0))
            if fit.position_sigma < 0.2:
                values[network.position] += fit.step[network.position] * POSITION_SIGMA
        unknowns = _project(network, values, weights)[0]
        seen = network.evaluate(values[None], unknowns[None]).seen
        values[ohms] = network.fault.first_ohms(
            values, seen["fault volts"][0], seen["fault amps"][0]
        )
    return values


def solve(
    network: Network, values: Floats, *, hold_position: bool = False, settled: float = SETTLED_COST
) -> Fit:
    """Return the best fit reached from ``values``."""
    weights = network.weights(network.problem.doubts.floor)
    bounds = (values[network.position],) * 2 if hold_position else network.bounds
    best = fit = _linearise(network, values, weights, bounds)
    setbacks = 0
    for _ in range(MOST_STEPS):
        # A wrong section is not worth polishing.
        enough = max(settled, 0.02 * (fit.cost - WRONG_COST))
        if fit.promise < enough or setbacks > 4:
            break
        # A curved valley may have to be left for a step; only then go back and step shorter.
        origin, share = (fit, 1.0) if setbacks < 2 else (best, 0.3 ** (setbacks - 1))
        fit = _linearise(network, _advanced(origin, share), weights, bounds)
        best, setbacks = (fit, 0) if fit.cost < best.cost else (best, setbacks + 1)
    return best


def carried_over(fit: Fit, network: Network) -> Floats:
    """Return ``fit``'s values as a start for another network, matched by name."""
    values = network.mean.copy()
    for name, indices in network.priors.by_name.items():
        if len(fit.network.priors.by_name.get(name, ())) == len(indices):
            values[indices] = fit.value(name)
    return values


def _advanced(fit: Fit, share: float = 1.0) -> Floats:
    step = fit.step * fit.network.sigma
    largest = np.delete(abs(step), fit.network.fault.ohms).max()
    return fit.values + step * min(share, LARGEST_STEP / max(largest, 1e-12))


def _project(network: Network, values: Floats, weights: Floats) -> tuple[Phasors, Phasors]:
    """Return the best unknowns for these parameters, and a basis of what unknowns can explain."""
    identity = np.eye(network.unknown_count, dtype=complex)
    design = network.rows(values[None], identity).T * weights[:, None]
    basis, triangle = np.linalg.qr(np.concatenate([design, RIDGE * identity]))
    basis = basis[: len(design)]
    return np.linalg.solve(triangle, basis.conj().T @ (network.targets * weights)), basis


def _linearise(
    network: Network, values: Floats, weights: Floats, bounds: tuple[float, float]
) -> Fit:
    unknowns, basis = _project(network, values, weights)
    count = len(values)
    # One batch holds the point itself and a nudge to each parameter.
    nudges = np.concatenate([np.diag(network.sigma * DIFFERENCE_STEP), np.zeros((1, count))])
    rows = network.rows(values + nudges, unknowns[None]) * weights
    slopes = (rows[:-1] - rows[-1]).T / DIFFERENCE_STEP
    slopes -= basis @ (basis.conj().T @ slopes)
    data = np.column_stack([slopes, rows[-1] - network.targets * weights])
    priors = np.column_stack([np.eye(count), (values - network.mean) / network.sigma])
    system = np.concatenate([data.real, data.imag, priors, _negative_ohms(network, values)])
    triangle = np.asarray(np.linalg.qr(system, mode="r"))
    factor, pull = triangle[:count, :count], triangle[:count, count]
    cost = float(system[:, count] @ system[:, count])
    # The position comes last in the triangle, so holding it changes only the last equation.
    last, unit = network.position, network.sigma[network.position] / factor[-1, -1]
    wanted = values[last] - pull[-1] * unit
    allowed = min(max(wanted, bounds[0]), bounds[1])
    reached = np.append(pull[:-1], (values[last] - allowed) / unit)
    step = -np.linalg.solve(factor, reached)
    promise = float(pull @ pull - (pull[-1] - reached[-1]) ** 2)
    return Fit(network, values, unknowns, cost, factor, step, promise, float(wanted - allowed))


def _negative_ohms(network: Network, values: Floats) -> Floats:
    """Return rows that push a resistance back when it falls below zero."""
    problem = network.problem
    slack_ohm = 0.02 + 0.01 * problem.doubts.realism * problem.line_ohm
    negative = [index for index in network.fault.ohms if values[index] < 0]
    rows = np.zeros((len(negative), len(values) + 1))
    for row, index in zip(rows, negative, strict=True):
        row[index], row[-1] = network.sigma[index] / slack_ohm, values[index] / slack_ohm
    return rows
