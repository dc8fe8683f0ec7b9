"""The data checks in their order: from readings as measured to readings fit to be fitted."""

from dataclasses import dataclass, replace

import numpy as np

from locators.line import Line
from locators.model.problem import OpenPhase
from locators.reading import AMPS, Reading
from locators.record import Notice
from locators.signals.balance import turns_rad
from locators.signals.leakage import without_leaking_load
from locators.signals.levels import level_notices
from locators.signals.open_phase import find_open_phase
from locators.signals.polarity import fix_polarity
from locators.signals.remote_opening import far_ends_opened
from locators.signals.wiring import MIRRORED, drop_dead_channels, rotates_backwards, sort_phases


@dataclass(frozen=True, eq=False)
class Checked:
    #: In ABC rotation, and roughly on the first one's clock.
    readings: list[Reading]
    #: The angle by which each reading was turned.
    turns_rad: list[float]
    #: Whether B and C were exchanged to get ABC rotation.
    mirrored: bool
    #: Terminals whose channels had to be put in order.
    rewired: set[str]
    notices: list[Notice]
    #: A phase that surely carries no load through the line.
    open_phase: OpenPhase | None = None
    #: The breakers of the unrecorded ends had opened before these readings.
    far_ends_opened: bool = False


def check(line: Line, readings: list[Reading], earlier: Checked | None = None) -> Checked:
    """``earlier`` is an earlier stage of the same fault, if this is a later one."""
    open_phase = find_open_phase(line, readings)
    readings, notices = drop_dead_channels(line, readings, open_phase)
    mirrored = line.rotation == "ACB"
    if rotates_backwards(_mirror(readings) if mirrored else readings):
        mirrored = not mirrored
        found = "A-C-B" if mirrored else "A-B-C"
        message = (
            f"The phases rotate {found}, not as the line data says; that was allowed for. "
            "Set the line's rotation, or check for B and C swapped in the recorder."
        )
        notices.append(Notice("rotation", message))
    as_wired = _mirror(readings) if mirrored else readings
    if open_phase and mirrored:
        open_phase = replace(open_phase, phase=MIRRORED[open_phase.phase])
    # Phases are sorted by balanced load, which an open phase does not leave.
    readings, swaps = (
        (as_wired, []) if open_phase else sort_phases(line, as_wired, mirrored=mirrored)
    )
    rewired = {
        old.terminal
        for old, new in zip(as_wired, readings, strict=True)
        if not (old.has_currents and np.array_equal(old.during[AMPS], new.during[AMPS]))
    }
    readings, reversals = fix_polarity(line, readings)
    notices += [*swaps, *reversals, *level_notices(line, readings)]
    if not all(reading.has_prefault for reading in readings):
        # The ends' changes add up only if all start from one state.
        readings = [replace(reading, before=reading.before * np.nan) for reading in readings]
    turns = turns_rad(line, readings)
    turned = [reading.turned(turn) for reading, turn in zip(readings, turns, strict=True)]
    if not open_phase:
        turned, leak = without_leaking_load(line, turned, "ACB" if mirrored else "ABC")
        notices += leak
    opened = not open_phase and far_ends_opened(line, turned, earlier.readings if earlier else [])
    return Checked(turned, turns, mirrored, rewired, notices, open_phase, opened)


def _mirror(readings: list[Reading]) -> list[Reading]:
    return [reading.reordered(MIRRORED) for reading in readings]
