"""Leave-one-out: would the lesson have helped to locate a fault that it had not seen?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from locators.learning.estimate import Learner, Lesson
from locators.learning.evidence import Found, Observation, Point, separation_km
from locators.line import Line
from locators.locate import locate_phasors
from locators.record import EndPhasors


@dataclass(frozen=True)
class Check:
    """A confirmed fault's location error from these terminals' records; None if not located."""

    label: str
    terminals: tuple[str, ...]
    before_km: float | None
    after_km: float | None


def learn_and_check(
    line: Line, observations: Sequence[Observation]
) -> tuple[Lesson, tuple[Check, ...]]:
    """Return the lesson, and each confirmed fault located with a line learnt without it.

    A fault is located from each end alone, and from all its ends together.
    """
    learner = Learner(line, observations)
    lesson = learner.lesson()
    checks = []
    for seen in observations:
        if seen.found is None or seen.label not in lesson.used:
            continue
        learnt = learner.lesson(without=seen).line
        for names in dict.fromkeys([*((name,) for name in seen.ends), tuple(seen.ends)]):
            ends = {name: seen.ends[name] for name in names}
            before, after = (error_km(data, ends, seen.found) for data in (line, learnt))
            checks.append(Check(seen.label, names, before, after))
    return lesson, tuple(checks)


def error_km(line: Line, ends: Mapping[str, EndPhasors], found: Found) -> float | None:
    """Return how far along the conductor the located point is from the found one."""
    result = locate_phasors(line, ends, fault_type=found.fault_type)
    if result.section is None or result.section_km is None:
        return None
    located = Point(result.section, result.section_km)
    return separation_km(line, located, Point(found.section, found.section_km))
