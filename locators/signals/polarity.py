"""Finding an end whose three CTs all face the wrong way."""

import numpy as np

from locators.line import Line
from locators.model.priors import zone as priors
from locators.reading import Reading
from locators.record import Notice
from locators.signals.balance import direction, fault_share, is_closed, load_mismatch


def fix_polarity(line: Line, readings: list[Reading]) -> tuple[list[Reading], list[Notice]]:
    """Turn round an end whose three CTs all face the bus. That takes every end's currents."""
    alike = len({reading.has_prefault for reading in readings}) == 1
    if len(readings) < 2 or not alike or not is_closed(line, readings):
        return readings, []
    flip = np.array([1, 1, 1, -1, -1, -1, 1], dtype=complex)
    backwards = [direction(line, reading) == "reverse" for reading in readings]
    as_wired = load_mismatch(line, readings)
    load_balances = as_wired <= priors.REVERSED_MISMATCH
    if load_balances and not any(backwards):
        return readings, []
    lost, suspects = fault_share(line, readings), []
    for index, reading in enumerate(readings):
        flipped = [*readings[:index], reading.scaled(flip), *readings[index + 1 :]]
        mismatch = load_mismatch(line, flipped)
        load_says_so = not load_balances and mismatch < min(1.0, as_wired / priors.REVERSED_GAIN)
        fault_says_so = backwards[index] and mismatch < 1 and lost > priors.REVERSED_END_LOSS
        if load_says_so or (fault_says_so and sum(backwards) == 1):
            suspects.append((not backwards[index], mismatch, index, flipped))
    if all(backwards) and load_balances and lost > priors.REVERSED_ALL_LOSS:
        name, flipped = "Every end", [reading.scaled(flip) for reading in readings]
    elif suspects:
        *_, index, flipped = min(suspects, key=lambda suspect: suspect[:3])
        name = readings[index].terminal
    else:
        return readings, []
    message = (
        f"{name}'s currents are reversed against its voltages; they were turned round. "
        "Check the star point of the CTs, and the VTs' polarity."
    )
    return flipped, [Notice("ct_reversed", message)]
