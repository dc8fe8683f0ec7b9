"""Learning each section's travel time and each terminal's delay from a line's events.

Every timing is linear in them, so one least-squares fit with priors gives them all.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from locators.arrays import Flags, Floats
from locators.front import Front
from locators.learning.evidence import Found
from locators.line import Line
from locators.model.priors import waves as priors
from locators.result import EvidenceAnswer
from locators.spread import NORMAL_95
from locators.waves.judgement import entry_terminal
from locators.waves.likelihood import echo_sigma_us
from locators.waves.travel import between_us, crossed, lag_us, section_sigma_us, section_us


@dataclass(frozen=True)
class WaveEvent:
    label: str
    fronts: tuple[Front, ...]
    #: Where a crew found the fault. None for a fault elsewhere, or an energisation.
    found: Found | None = None


@dataclass(frozen=True)
class TimeEstimate:
    quantity: Literal["travel_time", "wave_delay"]
    #: Of the section, or of the terminal.
    name: str
    given_us: float | None
    learnt_us: float
    #: Half the 95 % interval.
    margin_us: float
    #: False if the events say little; the value is then kept.
    informed: bool

    @property
    def is_proposed(self) -> bool:
        agrees = (
            self.given_us is not None and abs(self.learnt_us - self.given_us) < self.margin_us / 2
        )
        return self.informed and not agrees


@dataclass(frozen=True)
class WaveLesson:
    estimates: tuple[TimeEstimate, ...]
    used: tuple[str, ...]
    #: The label of each event that contradicts the rest, and how it does.
    left_out: Mapping[str, str]

    def applied_to(self, line: Line) -> Line:
        """Return the line with every proposed estimate in place."""
        learnt = {
            (e.quantity, e.name): round(e.learnt_us, 2) for e in self.estimates if e.is_proposed
        }
        sections = tuple(
            replace(s, travel_time_us=learnt.get(("travel_time", s.name), s.travel_time_us))
            for s in line.sections
        )
        terminals = tuple(
            replace(t, wave_delay_us=learnt.get(("wave_delay", t.name), t.wave_delay_us))
            for t in line.terminals
        )
        return replace(line, sections=sections, terminals=terminals)


@dataclass(frozen=True, eq=False)
class _Timing:
    """``weights`` times the corrections to the sections' times, then to the delays."""

    label: str
    weights: Floats
    #: As measured, less what the line's data give.
    miss_us: float
    sigma_us: float


def placed_by_waves(line: Line, answer: EvidenceAnswer, fault_type: str) -> Found | None:
    """Return the waves' own place, if it is sharp enough to stand for a crew's finding.

    The fused place would not do: it leans on the very impedances that are to be learnt.
    """
    if answer.section is None or answer.section_km is None or answer.interval_km is None:
        return None
    half_width_km = (answer.interval_km[1] - answer.interval_km[0]) / 2
    most_km = max(priors.TEACHING_HALF_WIDTH_KM, priors.TEACHING_HALF_WIDTH_SHARE * line.length_km)
    if half_width_km > most_km:
        return None
    sigma_km = half_width_km / NORMAL_95
    return Found(answer.section, answer.section_km, fault_type, sigma_km, by_waves=True)


def learn_times(line: Line, events: Sequence[WaveEvent]) -> WaveLesson:
    """Return what the events teach. Delays count from the first terminal's, which is kept."""
    timings = [timing for event in events for timing in _timings(line, event)]
    sigmas_us = _prior_sigmas_us(line)
    left_out: dict[str, str] = {}
    while timings:
        corrections, covariance, scores = _solve(timings, sigmas_us)
        if scores.max() < priors.TIMING_OUTLIER_SIGMAS:
            used = tuple(dict.fromkeys(timing.label for timing in timings))
            deviations = np.sqrt(np.diag(covariance) * max(1.0, float(np.mean(scores**2))))
            enough = len(used) >= priors.LEAST_TIMED_EVENTS
            informed = enough & (deviations < priors.TIME_INFORMED_SHARE * sigmas_us)
            return WaveLesson(_estimates(line, corrections, deviations, informed), used, left_out)
        worst = timings[int(np.argmax(scores))].label
        left_out[worst] = (
            "its waves' times do not fit the other events; a clock may have been wrong"
        )
        timings = [timing for timing in timings if timing.label != worst]
    return WaveLesson((), (), left_out)


def _prior_sigmas_us(line: Line) -> Floats:
    """A stated time may have been learnt from these very events, so it is not trusted more."""
    unmeasured = [section_sigma_us(replace(s, travel_time_us=None)) for s in line.sections]
    delays = [priors.LEARNT_DELAY_SIGMA_US] * (len(line.terminals) - 1)
    return np.array([*(priors.LEARNT_TIME_WIDENING * us for us in unmeasured), 1e-6, *delays])


def _solve(timings: Sequence[_Timing], sigmas_us: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the corrections, their covariance, and each timing's misfit to all the others."""
    rows = np.array([t.weights * sigmas_us / t.sigma_us for t in timings])
    misses = np.array([t.miss_us / t.sigma_us for t in timings])
    covariance = np.linalg.inv(rows.T @ rows + np.eye(len(sigmas_us)))
    solution = covariance @ rows.T @ misses
    leverage = np.einsum("ij,jk,ik->i", rows, covariance, rows)
    scores = np.abs(misses - rows @ solution) / np.sqrt(1 - leverage)
    return solution * sigmas_us, covariance * np.outer(sigmas_us, sigmas_us), scores


def _estimates(
    line: Line, corrections: Floats, deviations: Floats, informed: Flags
) -> tuple[TimeEstimate, ...]:
    given: list[tuple[Literal["travel_time", "wave_delay"], str, float | None, float]] = [
        *(("travel_time", s.name, s.travel_time_us, section_us(s)) for s in line.sections),
        *(("wave_delay", t.name, t.wave_delay_us, t.wave_delay_us or 0.0) for t in line.terminals),
    ]
    return tuple(
        TimeEstimate(
            quantity,
            name,
            stated_us,
            usual_us + float(corrections[n]),
            NORMAL_95 * float(deviations[n]),
            bool(informed[n]),
        )
        for n, (quantity, name, stated_us, usual_us) in enumerate(given)
        if n != len(line.sections)
    )


def _timings(line: Line, event: WaveEvent) -> list[_Timing]:
    if found := event.found:
        section = line.section(found.section)
        own = np.array([s.name == section.name for s in line.sections])
        ways = {}
        for front in event.fronts:
            whole, share = crossed(
                line, front.terminal, section, np.array(found.section_km / section.length_km)
            )
            ways[front.terminal] = whole + share * own
        return _lags(
            line, event, ways, 2 * found.sigma_km * section_us(section) / section.length_km
        )
    trips = [trip for front in event.fronts for trip in _round_trips(line, event.label, front)]
    if (entry := entry_terminal(line, event.fronts, priors.LEARNT_THROUGH_SHARES)) is None:
        return trips
    ways = {front.terminal: _way(line, entry, front.terminal) for front in event.fronts}
    return trips + _lags(line, event, ways, 0.0)


def _way(line: Line, node: str, other: str) -> Floats:
    walked = {section.name for section in line.paths_from(node)[other]}
    return np.array([section.name in walked for section in line.sections], dtype=float)


def _lags(line: Line, event: WaveEvent, ways: dict[str, Floats], place_us: float) -> list[_Timing]:
    """``ways`` is the share of each section that the wave crossed to reach each terminal."""
    timed = [front for front in event.fronts if front.clock_us is not None]
    times_us, timings = np.array([section_us(section) for section in line.sections]), []
    for front in timed[1:]:
        first = timed[0]
        longer = ways[front.terminal] - ways[first.terminal]
        ends = [(t.name == front.terminal) - (t.name == first.terminal) for t in line.terminals]
        miss_us = (lag_us(line, front, first) or 0.0) - float(longer @ times_us)
        sigma_us = float(np.linalg.norm([front.sigma_us, first.sigma_us, place_us]))
        timings.append(_Timing(event.label, np.append(longer, ends), miss_us, sigma_us))
    return timings


def _round_trips(line: Line, label: str, front: Front) -> list[_Timing]:
    """With no fault on the line, each other terminal echoes after twice its travel time."""
    highest, timings = max((abs(echo.height) for echo in front.echoes), default=0.0), []
    least, most = priors.LEARNT_THROUGH_SHARES
    for far in (t.name for t in line.terminals if t.name != front.terminal):
        trip_us = 2 * between_us(line, front.terminal, far)
        near = [echo for echo in front.echoes if least < echo.delay_us / trip_us < most]
        echo = max(near, key=lambda echo: abs(echo.height), default=None)
        if echo and abs(echo.height) >= priors.ROUND_TRIP_SHARE * highest:
            weights = np.append(2 * _way(line, front.terminal, far), np.zeros(len(line.terminals)))
            sigma_us = float(np.hypot(echo_sigma_us(front, trip_us), priors.OPEN_BUS_LAG_US))
            timings.append(_Timing(label, weights, echo.delay_us - trip_us, sigma_us))
    return timings
