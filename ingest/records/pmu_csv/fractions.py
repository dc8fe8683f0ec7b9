"""A column that holds the fraction of each row's second, such as C37.118's FRACSEC."""

import re

import numpy as np
from numpy.typing import NDArray

from ingest.assets.table import Table
from ingest.records.pmus import POOR_FRAME_TIME
from locators.arrays import Flags, Floats

FRAME_RATES = (10, 12, 15, 20, 25, 30, 50, 60, 100, 120, 200, 240)
#: A stream may count its seconds in any number of parts. These are the usual ones, likeliest first.
_TIME_BASES = (10**6, 2**24, 10**5, 10**7, 10**4, 10**3, 2**20, 2**16)
_STATED_BASES = {r"ms|milli": 10**3, r"us|micro": 10**6, r"ns|nano": 10**9}
#: Frames come at their rate to within this share, even where their stamps are rounded.
_RATE_WITHIN = 0.02


def read_fractions(table: Table, column: int, seconds: NDArray[np.int64]) -> tuple[Floats, Flags]:
    """Return each row's fraction [s], and whether its quality byte says that the time is poor."""
    counts, poor = table.numbers(column), np.zeros(len(seconds), bool)
    heading = table.header[column].lower()
    stated = (b for unit, b in _STATED_BASES.items() if re.search(rf"(?<![a-z])({unit})", heading))
    base: float | None = next(stated, None) or (1 if counts.max() < 1 else None)
    if not (usable := (counts >= 0) & (counts < (base or 2**32))).all():
        raise table.error("must be a fraction of a second", int(np.argmin(usable)), column)
    if base is None:
        quality, counts = np.divmod(counts, 2**24)
        if len(np.unique(quality)) > 4:
            cause = "is too large for FRACSEC; if it counts nanoseconds, head it so"
            raise table.error(cause, int(np.argmax(quality)), column)
        poor = quality % 16 >= POOR_FRAME_TIME
        base = _base_in_table(table) or _base_by_steps(seconds, counts)
    if not base or counts.max() >= base:
        cause = "the rows do not show how many counts make a second; add a column TIME_BASE"
        raise table.error(cause, 0, column)
    return counts / base, poor


def _base_in_table(table: Table) -> float | None:
    columns = (n for n, text in enumerate(table.header) if re.fullmatch(r"(?i)time.?base", text))
    return next((table.number(0, column) for column in columns), None)


def _base_by_steps(seconds: NDArray[np.int64], counts: Floats) -> float | None:
    """The step from frame to frame, and the count at which it wraps, give the time base."""
    seconds, counts = np.unique(np.column_stack([seconds, counts]), axis=0).T
    steps, passed_s = np.diff(counts), np.diff(seconds)
    if not len(within := steps[passed_s == 0]):
        return next((base for base in _TIME_BASES if base > counts.max()), None)
    step = float(within[within < 1.5 * within.min()].mean())

    def fits(base: float) -> bool:
        rates = np.array([*range(1, 7), *FRAME_RATES])
        return bool(base > counts.max() and np.abs(base / step / rates - 1).min() < _RATE_WITHIN)

    usual = [base for base in _TIME_BASES if fits(base)]
    wraps = (step - steps)[passed_s == 1]
    if not len(wraps) or not fits(wrap := float(wraps.max())):
        return usual[0] if usual else None
    if near := [base for base in _TIME_BASES if abs(base - wrap) < step / 2 and fits(base)]:
        return min(near, key=lambda base: abs(base - wrap))
    # Frames lost at the end of one second look like a smaller base, but seldom like a round one.
    rounded = float(f"{wrap:.3g}")
    if abs(rounded - wrap) <= 2 and fits(rounded):
        return rounded
    return usual[0] if usual else round(wrap)
