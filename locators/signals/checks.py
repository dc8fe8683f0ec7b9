"""The data checks in their order: from readings as measured to readings fit to be fitted."""

from dataclasses import dataclass

import numpy as np

from locators.line import Line
from locators.record import Notice
from locators.signals.balance import turns_rad
from locators.signals.polarity import fix_polarity
from locators.signals.reading import VOLTS, Reading
from locators.signals.wiring import MIRRORED, drop_dead_channels, rotates_backwards, sort_phases

#: Outside these shares of the rated voltage, a ratio or the line's rating is wrong.
NORMAL_VOLTS = (0.8, 1.2)


@dataclass(frozen=True, eq=False)
class Checked:
    #: In ABC rotation, and roughly on the first one's clock.
    readings: list[Reading]
    #: The angle by which each reading was turned.
    turns_rad: list[float]
    #: Whether B and C were exchanged to get ABC rotation.
    mirrored: bool
    notices: list[Notice]


def check(line: Line, readings: list[Reading]) -> Checked:
    readings, notices = drop_dead_channels(line, readings)
    mirrored = line.rotation == "ACB"
    if rotates_backwards(_mirror(readings) if mirrored else readings):
        mirrored = not mirrored
        found = "A-C-B" if mirrored else "A-B-C"
        message = (
            f"The phases rotate {found}, not as the line data says; that was allowed for. "
            "Set the line's rotation, or check for B and C swapped in the recorder."
        )
        notices.append(Notice("rotation", message))
    readings, swaps = sort_phases(_mirror(readings) if mirrored else readings, mirrored=mirrored)
    readings, reversals = fix_polarity(line, readings)
    turns = turns_rad(line, readings)
    turned = [reading.turned(turn) for reading, turn in zip(readings, turns, strict=True)]
    return Checked(
        turned, turns, mirrored, [*notices, *swaps, *reversals, *_levels(line, readings)]
    )


def _mirror(readings: list[Reading]) -> list[Reading]:
    return [reading.reordered(MIRRORED) for reading in readings]


def _levels(line: Line, readings: list[Reading]) -> list[Notice]:
    notices = []
    for reading in readings:
        volts = abs(reading.before[VOLTS])
        if not np.isfinite(volts).any():
            continue
        kv = float(np.nanmedian(volts) * np.sqrt(3) / 1e3)
        if not NORMAL_VOLTS[0] < kv / line.nominal_kv < NORMAL_VOLTS[1]:
            message = (
                f"{reading.terminal} read {kv:.4g} kV before the fault on a {line.nominal_kv:g} kV "
                "line. Check its VT ratio, and that the record belongs to this line."
            )
            notices.append(Notice("voltage_level", message))
    return notices
