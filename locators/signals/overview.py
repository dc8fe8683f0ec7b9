"""A quick look at records, before anything is located."""

from locators.record import Record
from locators.signals.ends import open_trace
from locators.signals.timeline import read_timeline
from locators.signals.trace import Unusable


def disturbance_s(record: Record, frequency_hz: float) -> float | None:
    """Return when the record's disturbance begins, from its first sample; None if it has none."""
    try:
        return read_timeline(open_trace(record, frequency_hz)).inception_s
    except Unusable:
        return None
