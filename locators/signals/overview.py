"""A quick look at records, before anything is located."""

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


def disturbance_s(record: Record, frequency_hz: float) -> float | None:
    """Return when the record's disturbance begins, from its first sample; None if it has none."""
    try:
        return read_timeline(open_trace(record, frequency_hz)).inception_s
    except Unusable:
        return None
