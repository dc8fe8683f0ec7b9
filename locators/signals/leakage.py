"""Finding current that was already leaking to ground when the records began."""

from dataclasses import replace

import numpy as np

from locators.arrays import or_zero
from locators.line import Line
from locators.model.charging import charging_siemens
from locators.model.priors import zone as priors
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Notice
from locators.signals.balance import is_closed
from locators.signals.zone import ct_error_share


def without_leaking_load(
    line: Line, readings: list[Reading], phase_names: str
) -> tuple[list[Reading], list[Notice]]:
    """Leave out the pre-fault if the faulted phase leaked in it. ``readings`` are on one clock.

    The fit takes the line to be sound before the fault. It would put a leak down to the CTs, and
    correct them wrongly.
    """
    if len(readings) < 2 or not is_closed(line, readings):
        return readings, []
    before = np.array([reading.before for reading in readings])
    phase = int(abs(np.sum([reading.change[AMPS] for reading in readings], axis=0)).argmax())
    volts = complex(max(or_zero(before[:, VOLTS.start + phase]), key=abs))
    if not volts or not np.isfinite(before[:, AMPS]).all():
        return readings, []
    ground_amps = before[:, AMPS].sum(axis=1) * abs(volts) / volts
    leak = ground_amps.sum()
    least_a = (
        priors.LEAK_TOLERANCES * ct_error_share(line) * abs(before[:, AMPS]).max()
        + priors.LEAK_CHARGING * charging_siemens(line) * abs(volts)
        + priors.LOAD_SIGMAS * sum(reading.before_error[AMPS].sum() for reading in readings)
    )
    resistive = leak.real > max(least_a, priors.LEAK_ALIGNMENT * abs(leak))
    if not resistive or np.sort(ground_amps.real)[-2] < priors.LEAK_SECOND_END * leak.real:
        return readings, []
    message = (
        f"About {leak.real:.0f} A was leaking from phase {phase_names[phase]} before the fault, so "
        "the load was not used. Look for a tree, a fire or a polluted insulator."
    )
    return [replace(r, before=r.before * np.nan) for r in readings], [Notice("leakage", message)]
