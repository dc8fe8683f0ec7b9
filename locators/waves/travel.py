"""How long a wave takes along a line, and how well that is known."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats
from locators.cells import Cells
from locators.front import Front
from locators.line import LIGHT_KM_PER_US, Line, Section
from locators.model.priors import waves as priors

#: Time zones differ by whole quarter-hours, so clocks are compared within one.
QUARTER_HOUR_US = 900e6
#: The overhead sections' common error is tried in these steps of a deviation, out to five.
STRETCH_STEP, STRETCH_STEPS = 1 / 3, 15


def section_us(section: Section) -> float:
    """Return a section's travel time: as measured, or else from its length."""
    speed = priors.CABLE_SPEED if section.kind == "cable" else priors.OVERHEAD_SPEED
    return section.travel_time_us or section.length_km / (speed * LIGHT_KM_PER_US)


def section_sigma_us(section: Section) -> float:
    usual = priors.CABLE_TIME_SIGMA if section.kind == "cable" else priors.OVERHEAD_TIME_SIGMA
    return section_us(section) * (priors.MEASURED_TIME_SIGMA if section.travel_time_us else usual)


def between_us(line: Line, node: str, other: str) -> float:
    return sum(map(section_us, line.paths_from(node)[other]))


def between_sigma_us(line: Line, node: str, other: str) -> float:
    return sum(map(section_sigma_us, line.paths_from(node)[other]))


def point_us(line: Line, node: str, section: Section, section_km: float) -> float:
    """Return the travel time from a point of a section to a node."""
    start_us, end_us = (between_us(line, node, n) for n in (section.from_node, section.to_node))
    return start_us + (end_us - start_us) * section_km / section.length_km


def lag_us(line: Line, front: Front, other: Front) -> float | None:
    """Return how much later a wave reached one terminal than another, if both have clocks."""
    if front.clock_us is None or other.clock_us is None:
        return None
    delays_us = [line.terminal(each.terminal).wave_delay_us or 0.0 for each in (front, other)]
    return wrapped_us(front.clock_us - delays_us[0] - other.clock_us + delays_us[1])


def wrapped_us(apart_us: float) -> float:
    """Return a difference of two clocks, less any whole quarter-hours."""
    return (apart_us + QUARTER_HOUR_US / 2) % QUARTER_HOUR_US - QUARTER_HOUR_US / 2


def lag_sigma_us(line: Line, front: Front, other: Front) -> float:
    unstated = sum(line.terminal(f.terminal).wave_delay_us is None for f in (front, other))
    picks = front.sigma_us**2 + other.sigma_us**2
    return float(np.sqrt(picks + unstated * priors.END_DELAY_SIGMA_US**2))


@dataclass(frozen=True, eq=False)
class Journey:
    """A travel time for each cell."""

    usual_us: Floats
    #: One deviation of the error that all overhead sections share, the stretch.
    stretching_us: Floats
    #: Of all the other errors.
    sigma_us: Floats

    def at(self, stretch: float) -> Floats:
        return self.usual_us + stretch * self.stretching_us


def stretches(line: Line) -> list[tuple[float, float]]:
    """Return the overhead sections' plausible common errors in deviations, and their odds."""
    if all(section.kind == "cable" for section in line.sections):
        return [(0.0, 1.0)]
    values = STRETCH_STEP * np.arange(-STRETCH_STEPS, STRETCH_STEPS + 1)
    weights = (1 + values**2 / 4) ** -2.5
    return list(zip(values.tolist(), (weights / weights.sum()).tolist(), strict=True))


def journey(cells: Cells, node: str, less: str | None = None) -> Journey:
    """Return the time from each cell to ``node``, less that to another node if one is given."""
    line = cells.line
    times_us = np.array([section_us(section) for section in line.sections])
    stretching_us = np.array([section_sigma_us(s) * (s.kind == "overhead") for s in line.sections])
    sigmas_us = np.array([_own_sigma_us(line, section) for section in line.sections])
    parts = []
    for index, section in enumerate(line.sections):
        share = cells.section_km[cells.slices[section.name]] / section.length_km
        whole, own = crossed(line, node, section, share)
        if less is not None:
            whole, own = (
                a - b
                for a, b in zip((whole, own), crossed(line, less, section, share), strict=True)
            )
        variance = whole**2 @ sigmas_us**2 + (own * sigmas_us[index]) ** 2
        usual, stretching = (whole @ us + own * us[index] for us in (times_us, stretching_us))
        parts.append([usual, stretching, np.sqrt(variance + (stretching * STRETCH_STEP / 2) ** 2)])
    return Journey(*np.concatenate(parts, axis=1))


def crossed(line: Line, node: str, section: Section, share: Floats) -> tuple[Floats, Floats]:
    """Return which other sections lie on the way to a node, and what share of this one does."""
    paths = line.paths_from(node)
    to_start, to_end = paths[section.from_node], paths[section.to_node]
    walked = {s.name for s in min(to_start, to_end, key=len)}
    whole = np.array([s.name in walked for s in line.sections], dtype=float)
    return whole, share if len(to_start) < len(to_end) else 1 - share


def _own_sigma_us(line: Line, section: Section) -> float:
    if section.kind == "cable":
        return section_sigma_us(section)
    return section_sigma_us(section) * priors.SECTION_OWN_SHARE if len(line.sections) > 1 else 0.0
