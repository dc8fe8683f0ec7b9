"""Each end's phasors window by window, from one of the classic filters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.priors.methods import DETECTOR_LEAST_VOLTS, DETECTOR_SHARE
from locators.reading import AMPS, CHANNELS, PARALLEL, VOLTS, Reading
from locators.record import EndPhasors, Record
from locators.signals.detection import NOT_DETECTED, three_sample_detector
from locators.signals.ends import open_trace
from locators.signals.filters import PhasorFilter, resample
from locators.signals.trace import Trace, Unusable, channel_table

STEPS_PER_CYCLE, DETECTOR_SAMPLES_PER_CYCLE = 16, 32
#: Windows run on for this long after the fit's, to show the breakers opening.
CYCLES_AFTER, MOST_CYCLES = 1.0, 12
#: A filter is fed this much of the record either side of the windows wanted.
MARGIN_CYCLES = 3


@dataclass(frozen=True, eq=False)
class FittedEnd:
    """A record, and what the fit made of it. Times count from the record's first sample."""

    record: Record
    #: With the wiring corrected, and on the common clock.
    phasors: EndPhasors
    window_s: tuple[float, float]
    inception_s: float | None
    frequency_hz: float


@dataclass(frozen=True, eq=False)
class Windows:
    #: When each window ends, and the fit's window, from the fault's inception.
    times_s: Floats
    fitted_s: tuple[float, float]
    ends: dict[str, EndPhasors]


def slide(ends: Mapping[str, FittedEnd], phasor_filter: PhasorFilter, rated_hz: float) -> Windows:
    """Return the windows through the fault. A PMU's frames are used as they are."""
    first = next(iter(ends.values()))
    from_s, to_s = first.window_s
    delay_s = 0.0 if first.inception_s is None else from_s - first.inception_s
    cycles = np.arange(0, MOST_CYCLES, 1 / STEPS_PER_CYCLE)
    # A late window, in a long fault, takes the plot with it.
    times_s = max(0.0, delay_s - 2 / rated_hz) + cycles / rated_hz
    fitted_s = (delay_s, delay_s + to_s - from_s)
    times_s = times_s[times_s < fitted_s[1] + CYCLES_AFTER / rated_hz]
    slid = {
        name: _slide_end(end, phasor_filter, rated_hz, end.window_s[0] - delay_s + times_s)
        for name, end in ends.items()
    }
    return Windows(times_s, fitted_s, slid)


def detected_s(end: FittedEnd) -> float | None:
    """Return when Wood's detector fires on any voltage or current, from the fit's inception."""
    fitted, cycle_s = (
        Reading.from_phasors("", end.phasors, synchronised=False),
        1 / end.frequency_hz,
    )
    if end.record.kind == "phasor" or end.inception_s is None or not fitted.has_prefault:
        return None
    change, normal = np.nan_to_num(abs(fitted.change)), np.nan_to_num(abs(fitted.before))
    volts = max(DETECTOR_SHARE * change[VOLTS].max(), DETECTOR_LEAST_VOLTS * normal[VOLTS].max())
    thresholds = np.repeat([volts, DETECTOR_SHARE * change[AMPS].max()], 3)
    near = abs(end.record.times_s - end.inception_s) < MARGIN_CYCLES * cycle_s
    rate, found_s = DETECTOR_SAMPLES_PER_CYCLE, []
    for values, threshold in zip(channel_table(end.record)[near].T, thresholds, strict=False):
        times_s, samples, _ = resample(end.record.times_s[near], values, rate / cycle_s)
        if threshold and (index := three_sample_detector(samples, rate, threshold)) != NOT_DETECTED:
            found_s.append(float(times_s[index]) - end.inception_s)
    return min(found_s, default=None)


def _slide_end(
    end: FittedEnd, phasor_filter: PhasorFilter, rated_hz: float, times_s: Floats
) -> EndPhasors:
    trace = open_trace(end.record, rated_hz)
    if end.record.kind == "phasor":
        frequency_hz, frames = trace.frequency_hz, trace.envelope
        raw = np.transpose([_between(times_s, frames.times_s, x) for x in frames.phasors.T])
    else:
        frequency_hz, raw = end.frequency_hz, _filtered(end, phasor_filter, times_s)
    order, gains = _corrections(trace, end, frequency_hz)
    corrected = raw[:, order] * gains
    parallel: Any = None if end.phasors.parallel_3i0 is None else corrected[:, PARALLEL]
    return replace(end.phasors, v=corrected[:, VOLTS], i=corrected[:, AMPS], parallel_3i0=parallel)


def _filtered(end: FittedEnd, phasor_filter: PhasorFilter, times_s: Floats) -> Phasors:
    record, margin_s = end.record, MARGIN_CYCLES / end.frequency_hz
    near = (record.times_s > times_s[0] - margin_s) & (record.times_s < times_s[-1] + margin_s)
    phasors = np.full((len(times_s), len(CHANNELS)), complex(np.nan))
    for column, role in enumerate(CHANNELS):
        if channel := record.channel(role):
            sampled_s = record.times_s[near] + channel.skew_s
            filtered = phasor_filter.apply(sampled_s, channel.values[near], end.frequency_hz)
            phasors[:, column] = _between(times_s, *filtered)
    return phasors


def _between(wanted_s: Floats, times_s: Floats, phasors: Phasors) -> Phasors:
    if not len(times_s):
        return np.full(len(wanted_s), complex(np.nan))
    return np.interp(wanted_s, times_s, phasors, left=np.nan, right=np.nan)


def _corrections(trace: Trace, end: FittedEnd, frequency_hz: float) -> tuple[list[int], Phasors]:
    """Return the order and gains that turn the record's channels into those that were fitted.

    They come from measuring the fit's window again, so they hold whatever it put right: the
    clock, swapped phases, a polarity or a ratio.
    """
    measured = trace.measure(*end.window_s, frequency_hz, decaying=True)
    if measured is None:
        raise Unusable("the window that was fitted is no longer in the record")
    raw = measured[0]
    fitted = Reading.from_phasors("", end.phasors, synchronised=False).during
    with np.errstate(all="ignore"):
        gains = np.where(raw == 0, 0, fitted[:, None] / raw)
    order = [*_best_order(gains, VOLTS), *_best_order(gains, AMPS), PARALLEL]
    return order, gains[range(len(order)), order]


def _best_order(gains: Phasors, channels: slice) -> tuple[int, ...]:
    """Return the order in which the three channels' gains agree best, signs aside."""
    rows = range(channels.start, channels.stop)

    def disagreement(order: tuple[int, ...]) -> float:
        squares = gains[rows, order] ** 2
        squares = squares[np.isfinite(squares) & (squares != 0)]
        # Rounding lets the order as wired win a tie.
        return round(float(abs(np.log(squares / squares[:1])).sum()), 2) - len(squares)

    return min(permutations(rows), key=disagreement)
