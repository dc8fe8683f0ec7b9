"""Whether the disturbance is a fault on this line at all."""

import numpy as np

from locators.arrays import sequence
from locators.line import Line
from locators.reading import AMPS, VOLTS, Reading
from locators.result import Result
from locators.signals.balance import direction, fault_share, feeds_a_fault, is_closed

#: With an end unmeasured, a balanced change that leaves this much voltage is taken for switching.
SWITCHING_VOLTS = 0.93


def verdict_if_outside(line: Line, readings: list[Reading], *, typeless: bool) -> Result | None:
    """Return the result if there is no fault on the line to fit, or None if there may be one.

    ``typeless`` readings hold the positive sequence alone, so every fault looks balanced.
    """
    behind = [r.terminal for r in readings if direction(line, r) == "reverse"]
    where = f" It lies behind {' and '.join(behind)}." if behind else ""
    steady = all(reading.has_prefault for reading in readings)
    if is_closed(line, readings):
        if fault_share(line, readings) < (0.6 if behind else 0.2 if steady else 0.08):
            reason = "The current that entered the line also left it: the cause is elsewhere."
            return Result("not_on_line", reason + where)
        if not line.taps:
            return None
    elif any(reading.has_currents and reading.terminal in behind for reading in readings):
        return Result("not_on_line", f"The disturbance is not in front of the CTs.{where}")
    if steady and not typeless and all(_is_gentle(line, reading) for reading in readings):
        reason = "The change is balanced and the voltage held: this looks like switching."
        return Result("not_on_line", reason)
    return None


def _is_gentle(line: Line, reading: Reading) -> bool:
    before, during = (
        sequence(np.nan_to_num(s[VOLTS]))[1] for s in (reading.before, reading.during)
    )
    zero, positive, negative = abs(sequence(np.nan_to_num(reading.change[AMPS])))
    held = abs(during) > SWITCHING_VOLTS * abs(before) and not feeds_a_fault(line, reading.during)
    return bool(held and max(zero, negative) < 0.2 * positive)
