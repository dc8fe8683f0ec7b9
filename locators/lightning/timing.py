"""When a fault began, in UTC, as far as the recorders' clocks can tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import erf, hypot, sqrt

import numpy as np

from locators.arrays import Floats
from locators.lightning.strokes import SECOND_NS, Period, Strokes, to_ns
from locators.line import Line
from locators.model.priors import lightning as priors
from locators.record import Record
from locators.result import EndReport
from locators.signals.ends import claims_gps, recorder_at, zoned_start

#: Deviations beyond which a stroke is not considered, and two clocks do not agree.
REACH = 4.0
#: A clock that was never set may state a date that 64 bits of nanoseconds cannot hold.
LATEST_NS = 2**62


@dataclass(frozen=True)
class Moment:
    """One reading of the clocks: a bell in time, and the chance that it is the right one."""

    time_ns: int
    sigma_s: float
    chance: float = 1.0


@dataclass(frozen=True)
class Inception:
    #: Their chances sum to 1, and the first is the best guess.
    moments: tuple[Moment, ...]

    @property
    def time_ns(self) -> int:
        return self.moments[0].time_ns

    @property
    def is_proven(self) -> bool:
        return len(self.moments) == 1

    @property
    def period(self) -> Period:
        """When a stroke would have to be, to be the cause."""
        reaches = [(m.time_ns, round(REACH * m.sigma_s * SECOND_NS)) for m in self.moments]
        return min(t - reach for t, reach in reaches), max(t + reach for t, reach in reaches)

    def density_per_s(self, strokes: Strokes) -> Floats:
        """Return the probability density of each stroke's time, if it was the cause."""
        density = np.zeros(len(strokes))
        for moment in self.moments:
            # A list may have cut its times short, or rounded them.
            sigma_s = np.hypot(moment.sigma_s, np.nan_to_num(strokes.time_step_s) / 2)
            apart = (strokes.time_ns - moment.time_ns) / SECOND_NS / sigma_s
            bell = np.exp(-(apart**2) / 2) / (sigma_s * sqrt(2 * np.pi))
            density += np.where(abs(apart) < REACH, moment.chance * bell, 0.0)
        return density

    def chance_within(self, periods: Sequence[Period]) -> float:
        def up_to(moment: Moment, time_ns: int) -> float:
            return erf((time_ns - moment.time_ns) / SECOND_NS / moment.sigma_s / sqrt(2)) / 2

        return sum(
            moment.chance * (up_to(moment, last) - up_to(moment, first))
            for moment in self.moments
            for first, last in periods
        )


def find_inception(
    line: Line, records: Mapping[str, Record], ends: Sequence[EndReport]
) -> Inception | None:
    """Return None if no end saw the fault.

    A clock is proven if it agrees with another end's, or claims GPS with none to contradict it.
    """
    seen = [end for end in ends if end.terminal in records]
    seen = [end for end in seen if end.inception_s is not None] or seen
    clocks = sorted(
        (_read_clock(line, records[end.terminal], end) for end in seen),
        key=lambda clock: (-clock.chance, clock.sigma_s),
    )
    for a, b in combinations([clock for clock in clocks if clock.chance], 2):
        if abs(a.time_ns - b.time_ns) / SECOND_NS < REACH * hypot(a.sigma_s, b.sigma_s):
            best = min(a, b, key=lambda clock: (round(clock.sigma_s, 3), clock.time_ns))
            return Inception((Moment(best.time_ns, best.sigma_s),))
    claiming = [clock for clock in clocks if clock.chance == 1]
    if len(claiming) == 1:
        return Inception((claiming[0],))
    return _in_doubt(claiming or clocks) if clocks else None


def _read_clock(line: Line, record: Record, end: EndReport) -> Moment:
    """Return the inception by this end's clock, with the chance that the clock keeps GPS time."""
    recorder = recorder_at(line.terminal(end.terminal), record)
    chance = priors.UNKNOWN_CLOCK_GPS_CHANCE
    if recorder and recorder.clock == "free":
        chance = 0.0
    elif claims_gps(recorder, record) and not _is_unlocked(record):
        chance = 1.0
    step_s = record.duration_s / max(len(record.times_s) - 1, 1)
    blur_s = 0.0 if record.kind == "waveform" else record.filter_window_s or 1 / line.frequency_hz
    sigma_s = hypot(priors.INCEPTION_SIGMA_S, step_s / 2, blur_s / 2)
    if end.inception_s is None:
        sigma_s = priors.UNSEEN_INCEPTION_SIGMA_S
    time_ns = to_ns(zoned_start(recorder, record)) + round((end.inception_s or 0) * SECOND_NS)
    return Moment(min(max(time_ns, 0), LATEST_NS), sigma_s, chance)


def _is_unlocked(record: Record) -> bool:
    return any(notice.code.endswith("clock_unlocked") for notice in record.warnings)


def _in_doubt(clocks: Sequence[Moment]) -> Inception:
    """Any one of the clocks may be right, or only near."""
    moments = []
    for clock in clocks:
        right = min(clock.chance, priors.UNKNOWN_CLOCK_GPS_CHANCE)
        near = (1 - right) / len(priors.FREE_CLOCK_SIGMAS_S)
        bells = [(clock.sigma_s, right), *((s, near) for s in priors.FREE_CLOCK_SIGMAS_S)]
        moments += [Moment(clock.time_ns, s, chance / len(clocks)) for s, chance in bells if chance]
    return Inception(tuple(moments))
