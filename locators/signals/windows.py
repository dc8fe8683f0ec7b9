"""Choosing the stretch of the fault that is measured, and measuring it at every end."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from locators.arrays import Floats, Phasors
from locators.reading import AMPS, CHANNELS, VOLTS, Reading
from locators.signals.ends import EndRecord
from locators.signals.trace import Unusable

LONGEST_CYCLES, SHORTEST_CYCLES = 5.0, 1.0
LATER_STARTS_CYCLES, EARLIER_ENDS_CYCLES = (0.0, 0.5, 1.0, 1.8), (0.0, 0.4, 0.9)
#: A later stage must be measured this many times better to be preferred to the first.
#: Unless every end is recorded, the change may be a far breaker opening, which breaks the model.
LATER_STAGE_HANDICAP = {True: 3.0, False: 300.0}
#: Below this relative error, a longer window is worth more than a smoother one.
GOOD_ENOUGH = 5e-5

Period = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Measurement:
    frequency_hz: float
    readings: list[Reading]
    #: By terminal, in that record's own time.
    windows_s: dict[str, Period]


def stage_edges_s(ends: list[EndRecord]) -> list[float]:
    """Return zero, each change of stage and the first opening, in the ends' common time."""
    cycle_s = ends[0].trace.cycle_s
    last_s = min(min(e.timeline.first_opening_s, e.trace.end_s) - e.origin_s for e in ends)
    edges_s = [0.0]
    for time_s in sorted(t - end.origin_s for end in ends for t in end.timeline.changes_s):
        if edges_s[-1] + 0.75 * cycle_s < time_s < last_s - 0.6 * cycle_s:
            edges_s.append(time_s)
    return [*edges_s, last_s]


def measure(
    ends: list[EndRecord], chosen_s: Mapping[str, Period], *, all_ends: bool = False
) -> Measurement:
    """Return each end's phasors, with angles at its origin, from the steadiest fault window."""
    common = [
        (p[0] - e.origin_s, p[1] - e.origin_s) for e in ends if (p := chosen_s.get(e.terminal))
    ]
    options = [(common[0], 1.0)] if common else _windows(ends, LATER_STAGE_HANDICAP[all_ends])
    if (measured := _steadiest(ends, options, chosen_s)) is None:
        raise Unusable(_too_short(ends, chosen=bool(common)))
    return measured


def measure_stage(ends: list[EndRecord], from_s: float, to_s: float) -> Measurement | None:
    """Measure between two of ``stage_edges_s``; None if that stage is too short."""
    cycle_s = ends[0].trace.cycle_s
    first_s = from_s + max(end.trace.settle_s for end in ends)
    last_s = to_s - max(end.trace.guard_s for end in ends) - 0.1 * cycle_s
    options = _trimmed(first_s, min(last_s, first_s + LONGEST_CYCLES * cycle_s), cycle_s, 1.0)
    return _steadiest(ends, options, {})


def _steadiest(
    ends: list[EndRecord], options: Iterable[tuple[Period, float]], chosen_s: Mapping[str, Period]
) -> Measurement | None:
    frequency_hz = _frequency_hz(ends)
    before = [_prefault(end, frequency_hz) for end in ends]
    measured = []
    for (from_s, to_s), handicap in options:
        windows_s = {
            end.terminal: chosen_s.get(end.terminal, (end.origin_s + from_s, end.origin_s + to_s))
            for end in ends
        }
        readings = [
            _reading(end, ends[0], prefault, windows_s[end.terminal], frequency_hz)
            for end, prefault in zip(ends, before, strict=True)
        ]
        if all(readings):
            measured.append(
                (Measurement(frequency_hz, list(filter(None, readings)), windows_s), handicap)
            )
    if not measured:
        return None
    strongest = max(_strength(option) for option, _ in measured)
    faulted = [pair for pair in measured if _strength(pair[0]) >= 0.2 * strongest]
    return min(faulted, key=lambda pair: (_roughness(pair[0]) + GOOD_ENOUGH) * pair[1])[0]


def _windows(ends: list[EndRecord], later_handicap: float) -> Iterator[tuple[Period, float]]:
    """Yield windows in common time, each with a handicap on its error."""
    cycle_s = ends[0].trace.cycle_s
    settle_s = max(end.trace.settle_s for end in ends)
    guard_s = max(end.trace.guard_s for end in ends)
    edges_s = stage_edges_s(ends)
    stages = [(edges_s[k], edges_s[k + 1], k > 0) for k in range(min(len(edges_s) - 1, 4))]
    if len(edges_s) > 2:
        # A slow first cycle can look like a change of stage; the residual will tell.
        stages.append((0.0, edges_s[2], False))
    for start_s, stop_s, is_later in stages:
        first_s = start_s + settle_s
        last_s = stop_s - guard_s - (0.1 * cycle_s if stop_s != edges_s[-1] else 0.0)
        longest_s, handicap = LONGEST_CYCLES * cycle_s, later_handicap if is_later else 1.0
        yield from _trimmed(first_s, min(last_s, first_s + longest_s), cycle_s, handicap)
        if last_s > first_s + 1.5 * longest_s:
            # A fault through a tree grows, and is clearest just before the trip.
            yield from _trimmed(last_s - longest_s, last_s, cycle_s, later_handicap)


def _trimmed(
    first_s: float, last_s: float, cycle_s: float, handicap: float
) -> Iterator[tuple[Period, float]]:
    for later, earlier in product(LATER_STARTS_CYCLES, EARLIER_ENDS_CYCLES):
        cycles = (last_s - first_s) / cycle_s - later - earlier
        if cycles >= SHORTEST_CYCLES or (cycles > 0 and not later and not earlier):
            window_s = (first_s + later * cycle_s, last_s - earlier * cycle_s)
            yield window_s, handicap * (1 + 1.5 / cycles**2)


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
    trusted = end.claims_gps and first.claims_gps and abs(ahead_s) < 0.45 / frequency_hz
    reading = Reading(end.terminal, *before, *during, -omega * ahead_s if trusted else None)
    return reading.scaled(np.exp(1j * omega * end.origin_s))


def _strength(option: Measurement) -> float:
    return sum(float(np.nan_to_num(abs(r.change[AMPS])).max()) for r in option.readings)


def _roughness(option: Measurement) -> float:
    """Return the phasors' errors as a share of what the fault did."""
    shares = []
    for channels in (VOLTS, AMPS):
        size = max(np.nan_to_num(abs(r.change[channels])).max() for r in option.readings)
        shares += [r.during_error[channels].max() / max(size, 1e-9) for r in option.readings]
    # The geometric mean, so that one saturated CT does not choose the window for every channel.
    return float(np.exp(np.mean(np.log(np.array(shares) + GOOD_ENOUGH / 5))))


def _too_short(ends: list[EndRecord], *, chosen: bool) -> str:
    if chosen:
        return "The chosen window holds less than half a cycle of data at some end."
    cycles = max(0.0, stage_edges_s(ends)[1]) / ends[0].trace.cycle_s
    if any(end.trace.record.kind == "phasor" for end in ends):
        return (
            f"The fault lasted about {cycles:.1f} cycles, so no PMU frame's filter window lies "
            "wholly inside it. Send a relay's or recorder's waveforms."
        )
    return (
        f"The records share only {cycles:.1f} cycles of the fault, which is too little to measure."
    )
