"""Gauss-Newton on the real parameters of one network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from locators.arrays import Floats, Phasors
from locators.line import Section
from locators.model.network import Network
from locators.model.parameters import Name
from locators.model.priors import faults
from locators.model.priors.decisions import LEAST_FREEDOM
from locators.model.problem import Hypothesis, Problem
from locators.model.residuals import best_unknowns, residuals

#: From a cold start the rows are tightened step by step, which keeps the valley wide.
COLD_FLOORS = (0.03, 0.002)
MOST_COLD_STEPS, ROUGHLY_SETTLED_COST, ROUGHLY_SETTLED_SHARE = 6, 30.0, 0.1
MOST_STEPS, MOST_SETBACKS, SHORTER_STEP = 14, 4, 0.3
#: A fit is polished until a step promises less than this, or this share of a wrong fit's excess.
SETTLED_COST, WRONG_COST, SETTLED_SHARE = 0.02, 60.0, 0.02
#: The largest step in any parameter but a resistance: section lengths, radians, log ratios.
LARGEST_STEP = 0.6
#: A first look at the position is followed if it is this sharp, in section lengths.
USEFUL_FIRST_SIGMA = 0.2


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
    def problem(self) -> Problem:
        return self.network.problem

    @property
    def hypothesis(self) -> Hypothesis:
        return self.network.hypothesis

    @property
    def section(self) -> Section:
        return _faulted_section(self.network)

    @property
    def position(self) -> float:
        """In section lengths from the section's ``from`` node. It may pass the line's ends."""
        return float(self.values[self.network.position])

    @property
    def outside(self) -> float:
        """How far past its section's nearer end the position would go; negative inside."""
        return abs(self.position + self.overshoot - 0.5) - 0.5

    @cached_property
    def covariance(self) -> Floats:
        inverse = np.linalg.inv(self.factor)
        return inverse @ inverse.T

    @property
    def position_sigma(self) -> float:
        return float(self.network.sigma[self.network.position] / abs(self.factor[-1, -1]))

    @cached_property
    def departures(self) -> Floats:
        """How many deviations each parameter lies from its prior's mean."""
        return (self.values - self.network.mean) / self.network.sigma

    @cached_property
    def occam_factor(self) -> float:
        """Twice the logarithm of how much the data narrowed the priors: the price of freedom."""
        return float(2 * np.log(abs(np.diag(self.factor))).sum())

    @property
    def penalty(self) -> float:
        return sum(suspect.penalty for suspect in self.hypothesis.suspects)

    @cached_property
    def misfit(self) -> float:
        """The cost for each degree of freedom: about 1 or less when the priors explain the data."""
        freedom = self.network.spare_rows - 1 - len(self.network.fault.arcs.ohms)
        return self.cost / max(freedom, LEAST_FREEDOM)

    def value(self, name: Name) -> Floats:
        return self.values[self.network.parameters.by_name[name]]

    def deviation(self, name: Name) -> Floats:
        indices = self.network.parameters.by_name[name]
        return np.sqrt(np.diag(self.covariance)[indices]) * self.network.sigma[indices]

    @cached_property
    def seen(self) -> dict[Name, Phasors]:
        """What the network says at each named place."""
        seen = self.network.evaluate(self.values[None], self.unknowns[None]).seen
        return {place: phasors[0] for place, phasors in seen.items()}


def solve_cold(network: Network, position: float = 0.5) -> Fit:
    values, bounds = _first_values(network, position), _bounds(network)
    for floor in COLD_FLOORS:
        is_looser = floor > 2 * network.problem.deviations.phasor_floor
        for _ in range(MOST_COLD_STEPS if is_looser else 0):
            fit = _linearise(network, values, network.weights(floor), bounds)
            values = _advanced(fit)
            if fit.promise < max(ROUGHLY_SETTLED_COST, ROUGHLY_SETTLED_SHARE * fit.cost):
                break
    return solve(network, values)


def solve_near(network: Network, position: float) -> Fit:
    """Return the best fit reached from a position that is already good."""
    values = network.mean.copy()
    values[network.position] = position
    return solve(network, _with_resistances(network, values))


def glance(network: Network) -> float:
    """Return how far past this section's ends one step from its middle puts the fault [km]."""
    values, weights = _first_values(network, 0.5), network.weights(COLD_FLOORS[0])
    fit = _linearise(network, values, weights, (values[network.position],) * 2)
    return fit.outside * fit.section.length_km


def _first_values(network: Network, position: float) -> Floats:
    """Return a start that is found without the fault's rows, as its resistance is not known yet."""
    values = network.mean.copy()
    values[network.position] = position
    if len(network.fault.arcs.ohms) and not network.problem.unrecorded:
        fit = _linearise(network, values, _weights_without_arcs(network), (0.0, 1.0))
        if fit.position_sigma < USEFUL_FIRST_SIGMA:
            values[network.position] += (fit.step * network.sigma)[network.position]
    return _with_resistances(network, values)


def _with_resistances(network: Network, values: Floats) -> Floats:
    arcs, values = network.fault.arcs, values.copy()
    if len(arcs.ohms):
        unknowns = best_unknowns(network, values, _weights_without_arcs(network))[0]
        seen = network.evaluate(values[None], unknowns[None]).seen
        volts, amps = seen["fault", "volts"][0], seen["fault", "amps"][0]
        values[arcs.ohms] = arcs.best_ohms(values, volts, amps)
    return values


def _weights_without_arcs(network: Network) -> Floats:
    weights = network.weights(COLD_FLOORS[0])
    weights[network.fault.arcs.rows] = 0
    return weights


def solve(
    network: Network, values: Floats, *, hold_position: bool = False, settled: float = SETTLED_COST
) -> Fit:
    """Return the best fit reached from ``values``."""
    weights = network.weights(network.problem.deviations.phasor_floor)
    bounds = (values[network.position],) * 2 if hold_position else _bounds(network)
    best = fit = _linearise(network, values, weights, bounds)
    setbacks = 0
    for _ in range(MOST_STEPS):
        enough = max(settled, SETTLED_SHARE * (fit.cost - WRONG_COST))
        if fit.promise < enough or setbacks > MOST_SETBACKS:
            break
        # A curved valley may have to be left for a step; only then go back and step shorter.
        origin, share = (fit, 1.0) if setbacks < 2 else (best, SHORTER_STEP ** (setbacks - 1))
        fit = _linearise(network, _advanced(origin, share), weights, bounds)
        best, setbacks = (fit, 0) if fit.cost < best.cost else (best, setbacks + 1)
    return best


def carried_over(fit: Fit, network: Network) -> Floats:
    """Return ``fit``'s values as a start for another network, matched by name."""
    values = network.mean.copy()
    for name, indices in network.parameters.by_name.items():
        if len(fit.network.parameters.by_name.get(name, ())) == len(indices):
            values[indices] = fit.value(name)
    return values


def _faulted_section(network: Network) -> Section:
    if not network.hypothesis.section:
        raise ValueError("a network without a fault has no position to fit")
    return network.hypothesis.section


def _bounds(network: Network) -> tuple[float, float]:
    """Past a joint is another section's business; past the line's end means "not on the line"."""
    section, line = _faulted_section(network), network.problem.line
    before, beyond = (
        faults.REACH_PAST_END * (len(line.sections_at(node)) == 1)
        for node in (section.from_node, section.to_node)
    )
    return -before, 1.0 + beyond


def _advanced(fit: Fit, share: float = 1.0) -> Floats:
    step = fit.step * fit.network.sigma
    sizes = abs(step)
    sizes[fit.network.fault.arcs.ohms] = 0
    return fit.values + step * min(share, LARGEST_STEP / max(sizes.max(), 1e-12))


def _linearise(
    network: Network, values: Floats, weights: Floats, bounds: tuple[float, float]
) -> Fit:
    left, count = residuals(network, values, weights), len(values)
    data = np.column_stack([left.slopes, left.values])
    priors = np.column_stack([np.eye(count), (values - network.mean) / network.sigma])
    system = np.concatenate([data, priors, _negative_ohms(network, values)])
    triangle = np.asarray(np.linalg.qr(system, mode="r"))
    factor, gradient = triangle[:count, :count], triangle[:count, count]
    cost = float(system[:, count] @ system[:, count])
    # The position comes last in the triangle, so holding it changes only the last equation.
    last, unit = network.position, network.sigma[network.position] / factor[-1, -1]
    wanted = values[last] - gradient[-1] * unit
    allowed = min(max(wanted, bounds[0]), bounds[1])
    reached = np.append(gradient[:-1], (values[last] - allowed) / unit)
    step = -np.linalg.solve(factor, reached)
    promise = float(gradient @ gradient - (gradient[-1] - reached[-1]) ** 2)
    return Fit(network, values, left.unknowns, cost, factor, step, promise, float(wanted - allowed))


def _negative_ohms(network: Network, values: Floats) -> Floats:
    """Return rows that push a resistance back when it falls below zero."""
    problem = network.problem
    by_line_data_ohm = faults.NEGATIVE_SLACK_SHARE * problem.line_ohm
    slack_ohm = faults.NEGATIVE_SLACK_OHM + problem.deviations.unstated_scale * by_line_data_ohm
    negative = [index for index in network.fault.arcs.ohms if values[index] < 0]
    rows = np.zeros((len(negative), len(values) + 1))
    for row, index in zip(rows, negative, strict=True):
        row[index], row[-1] = network.sigma[index] / slack_ohm, values[index] / slack_ohm
    return rows
