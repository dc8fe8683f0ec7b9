"""From observations to estimates with error bars, and to a corrected line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from locators.learning.event import EventModel, Key, lasting_sigmas
from locators.learning.evidence import Observation
from locators.learning.instruments import InstrumentError, instrument_errors, with_errors
from locators.learning.posterior import Posterior
from locators.learning.quantities import QUANTITIES, revised, sensitivity, stated_values
from locators.learning.solver import Solution
from locators.line import Line, Section
from locators.model.charging import has_susceptance
from locators.model.priors.learning import CONFIRMING_SHARE
from locators.spread import NORMAL_95


@dataclass(frozen=True)
class Estimate:
    """A quantity per km (Ω or µS), averaged over the sections of one kind."""

    quantity: str
    kind: str
    #: None for a susceptance that the line's data lack.
    given: float | None
    learnt: float
    #: Half the 95 % interval.
    margin: float
    #: False if the evidence says little beyond the tolerances; the value is then kept.
    informed: bool

    @property
    def is_proposed(self) -> bool:
        """A given value that the evidence merely confirms is kept too."""
        least = CONFIRMING_SHARE * self.margin
        return self.informed and (self.given is None or abs(self.learnt - self.given) >= least)


@dataclass(frozen=True)
class Lesson:
    #: The line with every proposed estimate and instrument error in place.
    line: Line
    estimates: tuple[Estimate, ...]
    instruments: tuple[InstrumentError, ...]
    used: tuple[str, ...]
    #: The label of each observation that contradicts the rest, and how it does.
    left_out: Mapping[str, str]


def learn(line: Line, observations: Sequence[Observation]) -> Lesson:
    """Return what these observations teach about the line. With none, nothing is informed."""
    return Learner(line, observations).lesson()


class Learner:
    """Keeps its first solution as a start, so that leaving out each observation is quick."""

    def __init__(self, line: Line, observations: Sequence[Observation]) -> None:
        self._line = line
        self._events = [EventModel(line, seen) for seen in observations if seen.usable]
        self._sigmas = lasting_sigmas(line, self._events)
        self._start: Solution | None = None

    def lesson(self, without: Observation | None = None) -> Lesson:
        line = self._line
        events = [event for event in self._events if event.observation is not without]
        posterior = Posterior(self._sigmas, events, self._start)
        self._start = self._start or posterior.first
        kinds = dict.fromkeys(section.kind for section in line.sections)
        estimates = tuple(_estimate(line, q, kind, posterior) for kind in kinds for q in QUANTITIES)
        instruments = instrument_errors(line, posterior)
        learnt = replace(
            line,
            sections=tuple(_revised(line, s, estimates, posterior) for s in line.sections),
            terminals=with_errors(line, posterior, instruments),
        )
        used = tuple(event.observation.label for event in posterior.events)
        return Lesson(learnt, estimates, instruments, used, posterior.left_out)


def _estimate(line: Line, quantity: str, kind: str, posterior: Posterior) -> Estimate:
    sections = [section for section in line.sections if section.kind == kind]
    length_km = sum(section.length_km for section in sections)
    stated, weights = 0.0, defaultdict[Key, float](float)
    for section in sections:
        share = section.length_km / length_km
        stated += share * stated_values(section, line.frequency_hz)[quantity]
        for key, weight in sensitivity(section, line.frequency_hz, quantity).items():
            weights[key] += share * weight
    added, sigma, informed = posterior.of(weights)
    is_given = not quantity.startswith("b") or all(map(has_susceptance, sections))
    given = stated if is_given else None
    return Estimate(quantity, kind, given, stated + added, NORMAL_95 * sigma, informed)


def _revised(
    line: Line, section: Section, estimates: tuple[Estimate, ...], posterior: Posterior
) -> Section:
    added = {
        each.quantity: posterior.of(sensitivity(section, line.frequency_hz, each.quantity))[0]
        for each in estimates
        if each.kind == section.kind and each.is_proposed
    }
    return revised(section, line.frequency_hz, added)
