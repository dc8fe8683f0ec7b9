"""The likelihood of the fronts' times and of their echoes, at each cell of a line.

With τN the time from the fault to node N, fronts reach terminals A and B τA − τB apart, and each
front is followed by echoes 2τN later. Every factor is a ratio to what chance would give.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from locators.arrays import Floats
from locators.cells import Cells
from locators.front import Front
from locators.line import Line
from locators.model.priors import waves as priors
from locators.waves.travel import (
    Journey,
    between_sigma_us,
    between_us,
    journey,
    lag_sigma_us,
    lag_us,
    stretches,
)

#: An echo's likelihood is tabulated against its delay in these steps.
TABLE_STEP_US = 0.1
#: On a line of many taps, echoes from them all are too many to tell apart.
MOST_REFLECTORS = 8


@dataclass(frozen=True, eq=False)
class WaveLikelihood:
    #: Over the cells.
    values: Floats
    #: How much likelier than by chance it is that two echoes add up to the time between two ends.
    echo_pair_odds: float


@dataclass(frozen=True, eq=False)
class _ClockPair:
    lag_us: float
    journey: Journey
    sigma_us: Floats
    #: The width of the lags that a fault on the line can give.
    range_us: float

    def ratio(self, stretch: float) -> Floats:
        miss_us = self.lag_us - self.journey.at(stretch)
        locked = 1 - priors.CLOCK_DRIFTED - priors.CLOCK_WRONG
        density = locked * _bell(miss_us, self.sigma_us)
        density += priors.CLOCK_DRIFTED * _bell(miss_us, priors.CLOCK_DRIFT_US)
        return priors.CLOCK_WRONG + self.range_us * density


@dataclass(frozen=True, eq=False)
class _ExpectedEcho:
    """One node's echo in one record, as tables against the delay."""

    node: str
    found: Floats
    ratio: Floats


def wave_likelihood(cells: Cells, fronts: Sequence[Front]) -> WaveLikelihood:
    line, clocks = cells.line, _clock_pairs(cells, fronts)
    journeys = {node: journey(cells, node) for node in _reflectors(line)}
    by_front = [_expected_echoes(line, front, journeys) for front in fronts]
    echoes = [_pooled(same) for same in zip(*by_front, strict=True)]
    values, paired = np.zeros(len(cells.shares)), np.zeros(len(cells.shares))
    for stretch, probability in stretches(line):
        product = np.full(len(values), probability)
        for pair in clocks:
            product *= pair.ratio(stretch)
        rows = {
            n: np.rint(j.at(stretch) * 2 / TABLE_STEP_US).astype(int) for n, j in journeys.items()
        }
        for echo in echoes:
            product *= echo.ratio.take(rows[echo.node], mode="clip")
        values += product
        # A tee or a joint returns such a pair of its own, whatever the wave came from.
        if len(echoes) == 2:
            near, far = (echo.found.take(rows[echo.node], mode="clip") for echo in echoes)
            # At mid-line, one echo from anywhere would pass for both.
            apart = np.abs(np.subtract(*rows.values())) * TABLE_STEP_US > priors.RISE_US
            paired += probability * apart * near * far
    return WaveLikelihood(values, float(paired @ cells.shares) / len(fronts) ** 2)


def _pooled(heard: Sequence[_ExpectedEcho]) -> _ExpectedEcho:
    """Whatever one end hears, the others hear in turn, so their witness is not independent."""
    length = max(len(echo.found) for echo in heard)
    found, ratio = (
        np.array([np.pad(table, (0, length - len(table)), mode="edge") for table in tables])
        for tables in zip(*((echo.found, echo.ratio) for echo in heard), strict=True)
    )
    return _ExpectedEcho(heard[0].node, found.sum(axis=0), ratio.prod(axis=0) ** len(heard) ** -0.5)


def _bell(miss: Floats, sigma: Floats | float) -> Floats:
    """Student's density with ν = 4: picks are sometimes much worse than they look."""
    base = 1 + (miss / sigma) ** 2 / 4
    return np.asarray(0.375 / (sigma * base * base * np.sqrt(base)))


def _clock_pairs(cells: Cells, fronts: Sequence[Front]) -> list[_ClockPair]:
    line, pairs = cells.line, []
    timed = [front for front in fronts if front.clock_us is not None]
    for front, other in combinations(timed, 2):
        lags = journey(cells, front.terminal, less=other.terminal)
        # Three clocks make three pairs, of which only two are independent.
        sigma_us = (
            np.hypot(lags.sigma_us, lag_sigma_us(line, front, other)) * (len(timed) / 2) ** 0.5
        )
        range_us = 2 * between_us(line, front.terminal, other.terminal)
        pairs.append(_ClockPair(lag_us(line, front, other) or 0.0, lags, sigma_us, range_us))
    return pairs


def _reflectors(line: Line) -> list[str]:
    """Return the terminals, then the tees, spurs' ends and joints of cable to overhead line."""
    terminals = [terminal.name for terminal in line.terminals]
    others = [
        node
        for node in line.nodes
        if len(meeting := line.sections_at(node)) != 2 or meeting[0].kind != meeting[1].kind
    ]
    return list(dict.fromkeys(terminals + others))[: max(MOST_REFLECTORS, len(terminals))]


def _expected_echoes(line: Line, front: Front, journeys: dict[str, Journey]) -> list[_ExpectedEcho]:
    delays_us = np.arange(0, front.watched_us + 2 * TABLE_STEP_US, TABLE_STEP_US)
    clear = _clearness(line, front, list(journeys), delays_us)
    weights = [abs(e.height) * np.interp(e.delay_us, delays_us, clear) for e in front.echoes]
    terminals, expected = [terminal.name for terminal in line.terminals], []
    for node, times in journeys.items():
        missed, upright = priors.OTHER_ECHO_MISSED, 0.5
        if node == front.terminal:
            missed, upright = priors.FAULT_ECHO_MISSED, priors.FAULT_ECHO_UPRIGHT
        elif node in terminals:
            upright = priors.FAR_ECHO_UPRIGHT
        found = np.zeros(len(delays_us))
        for echo, weight in zip(front.echoes, weights, strict=True):
            path_us = 2 * times.sigma_us[np.argmin(np.abs(2 * times.usual_us - echo.delay_us))]
            sigma_us = float(np.hypot(echo_sigma_us(front, echo.delay_us), path_us))
            signed = 2 * (upright if echo.height > 0 else 1 - upright)
            late_us = echo.delay_us - delays_us
            if signed < 1:
                late_us -= priors.OPEN_BUS_LAG_US
                sigma_us = float(np.hypot(sigma_us, priors.OPEN_BUS_LAG_SIGMA_US))
            found += weight * signed * _bell(late_us, sigma_us)
        found *= front.watched_us / (sum(weights) or 1.0)
        ratio = 1 - clear * (1 - missed) + (1 - missed) * found * clear.max()
        ratio[-1], found[-1] = 1.0, 0.0
        expected.append(_ExpectedEcho(node, found, ratio))
    return expected


def echo_sigma_us(front: Front, delay_us: float) -> float:
    least_us = priors.DISTORTED_ECHO_SIGMA_US if front.distorted else priors.ECHO_SIGMA_US
    return float(np.linalg.norm([least_us, front.sigma_us, priors.ECHO_DISPERSION * delay_us]))


def _clearness(line: Line, front: Front, reflectors: list[str], delays_us: Floats) -> Floats:
    """Return how far, from 0 to 1, an echo or the lack of one says anything at each delay."""
    longer, hidden = (priors.DISTORTED_BLIND, priors.DISTORTED_HIDES) if front.distorted else (1, 0)
    clear = np.interp(delays_us / longer, priors.ECHO_BLIND_US, [0, 1 - hidden])
    for node in reflectors:
        # What the terminal reflects comes back from every joint and bus, wherever the fault is.
        always_us = 2 * between_us(line, front.terminal, node)
        path_us = 2 * between_sigma_us(line, front.terminal, node)
        width_us = 2 * np.hypot(echo_sigma_us(front, always_us), path_us)
        clear *= 1 - np.exp(-(((delays_us - always_us) / width_us) ** 4))
    return clear * max(0.0, 1 - front.least_echo / priors.USUAL_ECHO)
