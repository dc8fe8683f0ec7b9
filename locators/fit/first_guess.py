"""A textbook estimate of the place, which tells the fit where to start."""

from locators.arrays import sequence
from locators.line import Section
from locators.model.problem import Problem
from locators.reading import AMPS, VOLTS


def first_guess(problem: Problem) -> tuple[Section, float] | None:
    """Return the likeliest section and the position on it, if every end recorded everything.

    The positive-sequence change is carried from each end to each section by series impedances
    alone, and the voltages from both sides meet at the fault. Charging and taps are ignored.

    Girgis, Hart and Peterson, IEEE Trans. Power Del., 7(1), 98-107, 1992.
    """
    if problem.unrecorded or not all(reading.is_complete for reading in problem.readings):
        return None
    guesses = []
    for section in problem.line.sections:
        from_volts, from_amps, from_gap = _arriving(problem, section.from_node, section)
        to_volts, to_amps, to_gap = _arriving(problem, section.to_node, section)
        ohms = section.z1_ohm_per_km * section.length_km
        if not (drop_volts := ohms * (from_amps + to_amps)):
            return None
        position = ((from_volts - to_volts + ohms * to_amps) / drop_volts).real
        outside_volts = max(0.0, abs(position - 0.5) - 0.5) * abs(drop_volts)
        guesses.append((from_gap + to_gap + outside_volts, section, min(max(position, 0.0), 1.0)))
    return min(guesses, key=lambda guess: guess[0])[1:]


def _arriving(problem: Problem, node: str, towards: Section) -> tuple[complex, complex, float]:
    """Return a node's voltage, its current into ``towards``, and how far its branches disagree."""
    volts, amps, gap_volts = [], 0j, 0.0
    if reading := problem.reading(node):
        volts.append(complex(sequence(reading.change[VOLTS])[1]))
        amps += complex(sequence(reading.change[AMPS])[1])
    for section in problem.line.sections_at(node):
        if section is not towards:
            far_volts, far_amps, far_gap = _arriving(problem, section.other_node(node), section)
            if far_amps:
                volts.append(far_volts - section.z1_ohm_per_km * section.length_km * far_amps)
            amps, gap_volts = amps + far_amps, gap_volts + far_gap
    mean = sum(volts) / max(len(volts), 1)
    return mean, amps, gap_volts + sum(abs(each - mean) for each in volts)
