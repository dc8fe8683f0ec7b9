"""An ordinary record out of a wave record that also holds whole cycles of the line's own volts."""

from dataclasses import replace

import numpy as np

from locators.arrays import Floats
from locators.line import Line
from locators.record import PHASE_ROLES, Record

SAMPLES_PER_CYCLE = 128
#: A cycle before the fault, and enough of it to measure.
LEAST_CYCLES = 3
#: Of rated voltage. Most wave recorders filter the power frequency out, or give no volts.
LIVE_SHARES = (0.5, 1.5)


def thinned(line: Line, record: Record) -> Record | None:
    """Return the means of runs of samples, or None if the record is of no use for phasors."""
    cycles = record.duration_s * line.frequency_hz
    if cycles < LEAST_CYCLES or not set(PHASE_ROLES) <= set(record.roles):
        return None
    per_cycle = int(len(record.times_s) / cycles)
    run = per_cycle // SAMPLES_PER_CYCLE
    first_volts = record.analog[record.roles["va"]].values[:per_cycle]
    share = np.nan_to_num(first_volts).std() / (line.nominal_kv * 1e3 / np.sqrt(3))
    if not LIVE_SHARES[0] < share < LIVE_SHARES[1]:
        return None

    def means(values: Floats) -> Floats:
        return np.asarray(values[: len(values) // run * run].reshape(-1, run).mean(axis=1))

    analog = tuple(replace(channel, values=means(channel.values)) for channel in record.analog)
    return replace(record, times_s=means(record.times_s), analog=analog, status=(), warnings=())
