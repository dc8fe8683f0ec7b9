"""Choosing the stretch of the fault that is measured, and measuring it at every end."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from locators.arrays import Floats, Phasors, or_zero
from locators.model.priors import phasors as priors
from locators.model.priors.timeline import (
    FAULTED_STAGE_SHARE,
    LONGEST_GAP_CYCLES,
    MARGIN_CYCLES,
    OPENING_BLUR_CYCLES,
    SAME_CHANGE_CYCLES,
)
from locators.reading import AMPS, CHANNELS, VOLTS, Reading
from locators.signals.ends import EndRecord
from locators.signals.swing import swing_phasors
from locators.signals.trace import Unusable
from locators.signals.waveforms import Waveforms

Period = tuple[float, float]
#: A window in the ends' common time, and the handicap on its error.
Option = tuple[Period, float]


@dataclass(frozen=True, eq=False)
class Measurement:
    frequency_hz: float
    readings: list[Reading]
    #: By terminal, in that record's own time.
    windows_s: dict[str, Period]

    @cached_property
    def added_amps(self) -> float:
        """The current that the disturbance added, summed over the ends."""
        return sum(float(or_zero(abs(r.change[AMPS])).max()) for r in self.readings)


def stage_edges_s(ends: list[EndRecord]) -> list[float]:
    """Return zero, each change of stage and the first opening, in the ends' common time."""
    cycle_s = ends[0].trace.cycle_s
    last_s = min(min(e.timeline.first_opening_s, _unbroken_until_s(e)) - e.origin_s for e in ends)
    # An end that has not noticed the line's swing takes it for changes.
    swings = any(end.timeline.swings for end in ends)
    changes_s = [
        time_s - end.origin_s
        for end in ends
        for time_s in (end.timeline.kinks_s if swings else end.timeline.changes_s)
    ]
    edges_s, until_s = [0.0], last_s - OPENING_BLUR_CYCLES * cycle_s
    for time_s in sorted(changes_s):
        if edges_s[-1] + SAME_CHANGE_CYCLES * cycle_s < time_s < until_s:
            edges_s.append(time_s)
    return [*edges_s, last_s]


def _unbroken_until_s(end: EndRecord) -> float:
    """Return when the record ends, or first breaks off after the inception.

    A PMU stamps every frame, so its gaps do no harm.
    """
    trace = end.trace
    if not isinstance(trace, Waveforms):
        return trace.end_s
    breaks_s = trace.times_s[:-1][np.diff(trace.times_s) > LONGEST_GAP_CYCLES * trace.cycle_s]
    return float(breaks_s[breaks_s > end.origin_s].min(initial=trace.end_s))


def measure(
    ends: list[EndRecord], chosen_s: Mapping[str, Period], *, all_ends: bool = False
) -> Measurement:
    """Return each end's phasors, with angles at its origin, from the steadiest fault window."""
    common = [
        (p[0] - e.origin_s, p[1] - e.origin_s) for e in ends if (p := chosen_s.get(e.terminal))
    ]
    handicap = priors.LATER_STAGE_HANDICAP if all_ends else priors.UNWATCHED_STAGE_HANDICAP
    options = [(common[0], 1.0)] if common else _competing(ends, handicap)
    if (measured := _steadiest(ends, options, chosen_s)) is None:
        raise Unusable(_too_short(ends, chosen=bool(common)))
    return measured


def measure_stage(ends: list[EndRecord], from_s: float, to_s: float) -> Measurement | None:
    """Measure between two of ``stage_edges_s``; None if that stage is too short."""
    to_s -= MARGIN_CYCLES * ends[0].trace.cycle_s
    return _steadiest(ends, _within(ends, (from_s, to_s), 1.0, 1.0), {})


def _competing(ends: list[EndRecord], later_handicap: float) -> Iterator[Option]:
    edges_s, margin_s = stage_edges_s(ends), MARGIN_CYCLES * ends[0].trace.cycle_s
    stops_s = [*(edge_s - margin_s for edge_s in edges_s[1:-1]), edges_s[-1]]
    for k, stop_s in enumerate(stops_s[: priors.COMPETING_STAGES]):
        yield from _within(ends, (edges_s[k], stop_s), later_handicap if k else 1.0, later_handicap)
    if len(stops_s) > 1 and not _swinging(ends):
        # A slow first cycle can look like a change of stage; the residual will tell.
        yield from _within(ends, (0.0, stops_s[1]), 1.0, later_handicap)


def _within(
    ends: list[EndRecord], stage_s: Period, handicap: float, late_handicap: float
) -> Iterator[Option]:
    """Yield windows at the start of a stage, and at the end of a long one."""
    cycle_s, swinging = ends[0].trace.cycle_s, _swinging(ends)
    settle_s = max(end.trace.settle_s for end in ends)
    early_s = stage_s[0] + priors.EARLY_SETTLE_CYCLES * cycle_s
    first_s = early_s if swinging else stage_s[0] + settle_s
    last_s = stage_s[1] - max(end.trace.guard_s for end in ends)
    longest_s = priors.LONGEST_WINDOW_CYCLES * cycle_s
    options = [((first_s, min(last_s, first_s + longest_s)), handicap)]
    if last_s > first_s + priors.LONG_STAGE_WINDOWS * longest_s:
        # A fault through a tree grows, and is clearest just before the trip.
        options.append(((last_s - longest_s, last_s), late_handicap))
    elif last_s - first_s < priors.LEAST_OFFSET_CYCLES * cycle_s and _raw_traces(ends):
        options.append(((early_s, last_s), handicap))
    trims = product(priors.LATER_STARTS_CYCLES, priors.EARLIER_ENDS_CYCLES)
    # The filter of a swinging line chooses for itself which part of its window to weigh.
    for (later, earlier), ((from_s, to_s), own) in product(
        [(0, 0)] if swinging else trims, options
    ):
        cycles = (to_s - from_s) / cycle_s - later - earlier
        if cycles >= priors.SHORTEST_WINDOW_CYCLES or (cycles > 0 and not later and not earlier):
            window_s = (from_s + later * cycle_s, to_s - earlier * cycle_s)
            yield window_s, own * (1 + priors.SHORT_WINDOW_HANDICAP / cycles**2)


def _swinging(ends: list[EndRecord]) -> list[Waveforms]:
    """Return every end's trace, if the line swings and all can take the filter for that."""
    return _raw_traces(ends) if any(end.timeline.swings for end in ends) else []


def _raw_traces(ends: list[EndRecord]) -> list[Waveforms]:
    traces = [e.trace for e in ends if isinstance(e.trace, Waveforms) and e.trace.is_raw]
    return traces if len(traces) == len(ends) else []


def _steadiest(
    ends: list[EndRecord], options: Iterable[Option], chosen_s: Mapping[str, Period]
) -> Measurement | None:
    frequency_hz = _frequency_hz(ends)
    before = [_prefault(end, frequency_hz) for end in ends]
    measured = []
    clean_s: list[Period] = []
    for (from_s, to_s), handicap in options:
        if any(first_s <= from_s and to_s <= last_s for first_s, last_s in clean_s):
            continue
        windows_s = {
            end.terminal: chosen_s.get(end.terminal, (end.origin_s + from_s, end.origin_s + to_s))
            for end in ends
        }
        readings = [
            reading
            for end, prefault in zip(ends, before, strict=True)
            if (reading := _reading(end, ends[0], prefault, windows_s[end.terminal], frequency_hz))
        ]
        if len(readings) == len(ends):
            if len(chosen_s) < 2:
                readings = _without_swing(ends, readings, (from_s, to_s), frequency_hz)
            measured.append((Measurement(frequency_hz, readings, windows_s), handicap))
            if all(map(_holds_only_noise, readings)):
                clean_s.append((from_s, to_s))
    if not measured:
        return None
    strongest = max(option.added_amps for option, _ in measured)
    faulted = [pair for pair in measured if pair[0].added_amps >= FAULTED_STAGE_SHARE * strongest]
    return min(faulted, key=lambda pair: (_roughness(pair[0]) + priors.GOOD_ENOUGH) * pair[1])[0]


def _holds_only_noise(reading: Reading) -> bool:
    """Whether the window is as smooth as the load was, so that no part of it can be better."""
    return all(
        reading.during_error[channels].sum()
        <= priors.CLEAN_WINDOW * reading.before_error[channels].sum()
        for channels in (VOLTS, AMPS)
    )


def _frequency_hz(ends: list[EndRecord]) -> float:
    measured = [
        end.trace.measure_frequency(*period) for end in ends if (period := end.timeline.prefault_s)
    ]
    found = [hz for hz in measured if hz] or [end.trace.frequency_hz for end in ends]
    return float(np.mean(found))


def _prefault(end: EndRecord, frequency_hz: float) -> tuple[Phasors, Floats]:
    period = end.timeline.prefault_s
    measured = period and end.trace.measure(*period, frequency_hz, decaying=False)
    return measured or (np.full(len(CHANNELS), np.nan, dtype=complex), np.zeros(len(CHANNELS)))


def _reading(
    end: EndRecord,
    first: EndRecord,
    before: tuple[Phasors, Floats],
    window_s: Period,
    frequency_hz: float,
) -> Reading | None:
    during = end.trace.measure(*window_s, frequency_hz, decaying=True)
    if during is None:
        return None
    omega, ahead_s = 2 * np.pi * frequency_hz, end.clock_ahead_s(first)
    agree = abs(ahead_s) * frequency_hz < priors.TRUSTED_CLOCK_CYCLES
    trusted = end.claims_gps and first.claims_gps and agree
    turn_rad = -omega * ahead_s if trusted else None
    reading = Reading(end.terminal, *before, *during, turn_rad, end.trace.combinations)
    return reading.scaled(np.exp(1j * omega * end.origin_s))


def _without_swing(
    ends: list[EndRecord], readings: list[Reading], window_s: Period, frequency_hz: float
) -> list[Reading]:
    """Return the readings measured again through the filter for a swinging line, if it is one."""
    traces = _swinging(ends)
    if not traces or (window_s[1] - window_s[0]) * frequency_hz < priors.SHORT_CYCLES:
        return readings
    blocks = []
    for end, trace in zip(ends, traces, strict=True):
        times_s, samples = trace.window(*np.add(window_s, end.origin_s))
        blocks.append((times_s - end.origin_s, samples))
    steadied = []
    found = swing_phasors(blocks, window_s, frequency_hz)
    for trace, reading, (phasors, leftover) in zip(traces, readings, found, strict=True):
        reading = replace(reading, during=trace.as_recorded(phasors, frequency_hz))
        change = or_zero(abs(reading.change))
        size = np.where(
            np.arange(len(change)) < AMPS.start, change[VOLTS].max(), change[AMPS].max()
        )
        errors = leftover + priors.SWING_ERROR_FLOOR * size + reading.before_error
        steadied.append(replace(reading, during_error=errors))
    return steadied


def _roughness(option: Measurement) -> float:
    """Return the phasors' errors as a share of what the fault did."""
    shares = []
    for channels in (VOLTS, AMPS):
        size = max(or_zero(abs(r.change[channels])).max() for r in option.readings)
        shares += [r.during_error[channels].max() / max(size, 1e-9) for r in option.readings]
    # The geometric mean, so that one saturated CT does not choose the window for every channel.
    return float(np.exp(np.mean(np.log(np.array(shares) + priors.GOOD_ENOUGH / 5))))


def _too_short(ends: list[EndRecord], *, chosen: bool) -> str:
    if chosen:
        return "The chosen window holds less than half a cycle of data at some end. Widen it."
    cycles = max(0.0, stage_edges_s(ends)[1]) / ends[0].trace.cycle_s
    if any(end.trace.record.kind == "phasor" for end in ends):
        return (
            f"The fault lasted about {cycles:.1f} cycles, so no PMU frame's filter window lies "
            "wholly inside it. Send a relay's or recorder's waveforms."
        )
    return (
        f"The records share only {cycles:.1f} cycles of the fault, which is too little to measure. "
        "Send an unfiltered record that holds the whole fault, or a travelling-wave record."
    )
