"""A quick look at records, for sorting them into events before anything is located."""

from dataclasses import replace

import numpy as np

from locators.arrays import sequence
from locators.line import Line
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Record
from locators.signals.balance import load_mismatch
from locators.signals.ends import EndRecord, align, open_trace, read_ends
from locators.signals.timeline import read_timeline
from locators.signals.trace import Unusable
from locators.signals.windows import measure

SAME_FREQUENCY_HZ = 0.03
#: How far two ends may differ in the negative over the positive sequence that the fault added.
SAME_PATTERN = 0.3


def disturbance_s(record: Record, frequency_hz: float) -> float | None:
    """Return when the record's disturbance begins, from its first sample; None if it has none."""
    try:
        return read_timeline(open_trace(record, frequency_hz)).inception_s
    except Unusable:
        return None


def same_disturbance(line: Line, a: tuple[str, Record], b: tuple[str, Record]) -> bool:
    """Whether two records show one fault, whatever their clocks say.

    They must agree on the frequency, the faulted phases, the load through the line, and the point
    on the voltage wave at which the fault struck.
    """
    ends = [end for name, record in (a, b) for end in read_ends(line, {name: record})[0]]
    if len(ends) < 2 or any(end.timeline.inception_s is None for end in ends):
        return False
    ends = align(ends)
    try:
        first, second = measure([ends[0], replace(ends[1], terminal=f"{b[0]} ")], {}).readings
    except Unusable:
        return False
    second = replace(second, terminal=b[0])
    if a[0] == b[0]:
        sizes = [np.nan_to_num(abs(reading.during[AMPS])) for reading in (first, second)]
        load_agrees = bool(abs(sizes[0] - sizes[1]).max() < 0.1 * sizes[0].max())
    else:
        load_agrees = len(line.terminals) > 2 or load_mismatch(line, [first, second]) < 1
    return (
        load_agrees
        and abs(_frequency_hz(ends[0]) - _frequency_hz(ends[1])) < SAME_FREQUENCY_HZ
        and abs(_pattern(first) - _pattern(second)) < SAME_PATTERN
        and (first.reference_volts() * second.reference_volts().conjugate()).real >= 0
    )


def _frequency_hz(end: EndRecord) -> float:
    period = end.timeline.prefault_s
    return (period and end.trace.measure_frequency(*period)) or end.trace.frequency_hz


def _pattern(reading: Reading) -> complex:
    _, positive, negative = sequence(
        np.nan_to_num(reading.change[AMPS if reading.has_currents else VOLTS])
    )
    return complex(negative / positive) if positive else 0j
