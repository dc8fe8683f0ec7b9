"""What happened when, in one record: inception, changes of stage, pole openings and a reclose."""

from dataclasses import dataclass, field

import numpy as np

from locators.arrays import Flags, Floats, Phasors, sequence
from locators.line import Line
from locators.reading import AMPS, VOLTS
from locators.signals.balance import feeds_a_fault
from locators.signals.trace import Trace

#: A change must stand this far above the record's noise, and be this share of its largest change.
ABOVE_NOISE, FAINTEST_SHARE = 6.0, 0.005
#: A new stage moves both the voltages and the currents by this share of what the fault did.
STAGE_STEP = 0.1
LONGEST_PREFAULT_CYCLES = 4.0


@dataclass(frozen=True)
class RecordTimeline:
    """Seconds from the record's first sample. Phases are numbered from 0."""

    #: None when the record shows no disturbance.
    inception_s: float | None
    #: The fault was there before the record, so ``inception_s`` is only the record's start.
    already_burning: bool = False
    prefault_s: tuple[float, float] | None = None
    #: Later changes of stage, up to the first opening.
    changes_s: tuple[float, ...] = ()
    opened_s: dict[int, float] = field(default_factory=dict)
    reclosed_s: float | None = None
    #: Whether any pole is open as the record ends.
    ends_open: bool = False

    @property
    def first_opening_s(self) -> float:
        return min(self.opened_s.values(), default=np.inf)


def read_timeline(trace: Trace, line: Line | None = None) -> RecordTimeline:
    """Find the record's events by change, whatever the size of the load."""
    start_s, cycle_s = float(trace.record.times_s[0]), trace.cycle_s
    first_s = _first_activity_s(trace, AMPS) if _carries_current(trace) else None
    if first_s is None:
        first_s = _first_activity_s(trace, VOLTS)
    burning = _already_burning(trace, first_s, line)
    if burning:
        inception_s, prefault_s = start_s, None
    elif first_s is None:
        return RecordTimeline(
            None, prefault_s=(start_s, start_s + LONGEST_PREFAULT_CYCLES * cycle_s)
        )
    else:
        inception_s = trace.onset_s(first_s)
        until_s = min(inception_s - trace.guard_s, first_s) - 0.1 * cycle_s
        prefault_s = (max(start_s, until_s - LONGEST_PREFAULT_CYCLES * cycle_s), until_s)
    opened_s, reclosed_s, ends_open = _pole_moves(trace, inception_s)
    last_s = min(opened_s.values(), default=np.inf) - 0.6 * cycle_s
    changes_s = tuple(t for t in _changes_s(trace, inception_s, burning) if t < last_s)
    return RecordTimeline(
        inception_s, burning, prefault_s, changes_s, opened_s, reclosed_s, ends_open
    )


def unbalance(phasors: Phasors) -> float:
    """Return the negative or zero sequence over the positive, in either rotation."""
    zero, *rotating = abs(sequence(phasors))
    return float(max(zero, min(rotating)) / max(*rotating, 1e-9))


def _size(phasors: Phasors) -> Floats:
    return np.asarray(abs(phasors).max(axis=-1))


def _activity(trace: Trace, channels: slice) -> tuple[Floats, float]:
    """Return how much the channels are changing at each moment, and the level of their noise."""
    activity = np.nan_to_num(trace.activity[:, channels]).max(axis=1)
    quarters = (4 * (trace.activity_times_s - trace.activity_times_s[0]) / trace.cycle_s).astype(
        int
    )
    peaks = np.maximum.reduceat(activity, np.flatnonzero(np.diff(quarters, prepend=-1)))
    quiet = peaks[: max(1, int(np.argmax(peaks > 0.25 * peaks.max())) - 2)]
    # A record that starts with a change has no quiet beginning to measure.
    noise = np.median(quiet) if len(quiet) > 1 else np.quantile(peaks, 0.3)
    return activity, float(noise) / 1.5


def _first_activity_s(trace: Trace, channels: slice) -> float | None:
    """Return when the disturbance first shows: its largest burst, or one that leads up to it."""
    activity, noise = _activity(trace, channels)
    times_s, envelope, cycle_s = trace.activity_times_s, trace.envelope, trace.cycle_s
    level = float(_size(envelope.phasors[:, channels]).max())
    threshold = max(ABOVE_NOISE * noise, FAINTEST_SHARE * activity.max(), 0.002 * level, 1e-6)
    if activity.max() < 1.5 * threshold:
        # A change in the first cycle leaves no quiet stretch to measure the noise in.
        return (
            float(times_s[0])
            if activity[times_s < times_s[0] + cycle_s].max() > level / 5
            else None
        )
    active = np.flatnonzero(activity > threshold)
    apart_s = max(cycle_s, 1.5 * float(np.median(np.diff(times_s))))
    bursts = np.split(active, 1 + np.flatnonzero(np.diff(times_s[active]) > apart_s))
    # A lone spike is large but changes nothing, so bursts are ranked by what the phasors did.
    moved = [_moved(trace, channels, times_s[b[0]], times_s[b[-1]]) for b in bursts]
    main = next(index for index, size in enumerate(moved) if size >= 0.25 * max(moved))
    first_s = float(times_s[bursts[main][0]])
    for burst in reversed(bursts[:main]):
        before = envelope.at(times_s[burst[0]] - envelope.width_s)[channels]
        between = envelope.at(first_s - envelope.width_s)[channels]
        lasting = abs(abs(sequence(between)) - abs(sequence(before))).max() > threshold / 3
        abnormal = unbalance(between) > 0.03 + 2 * unbalance(before)
        cut_off = _size(between) < 0.2 * _size(before)
        if lasting and (abnormal or cut_off or first_s - times_s[burst[-1]] < 12 * cycle_s):
            first_s = float(times_s[burst[0]])
    return first_s


def _moved(trace: Trace, channels: slice, from_s: float, to_s: float) -> float:
    envelope = trace.envelope
    before = envelope.at(from_s - envelope.width_s)
    during = envelope.at(np.arange(from_s, to_s + envelope.width_s, trace.cycle_s / 4))
    return float(abs(during - before)[:, channels].max())


def _already_burning(trace: Trace, first_s: float | None, line: Line | None) -> bool:
    envelope = trace.envelope
    start = envelope.phasors[0]
    amps = _size(start[AMPS])
    if first_s is not None and first_s <= trace.activity_times_s[0] + 0.1 * trace.cycle_s:
        return trace.record.kind != "phasor" or unbalance(start[AMPS]) > 0.15
    if amps < 0.1 * _size(envelope.phasors[:, AMPS]).max() or not _carries_current(trace):
        return False
    lopsided = unbalance(start[AMPS]) > 0.15
    if lopsided and unbalance(start[VOLTS]) > 0.04:
        return True
    if _creeping(trace, trace.end_s if first_s is None else first_s):
        return True
    heavy = line is not None and feeds_a_fault(line, start)
    if first_s is None:
        return heavy
    later = envelope.at(first_s + 2 * envelope.width_s)
    ceases = _peak_amps(trace, first_s) < 1.15 * amps and _size(later[AMPS]) < 0.7 * amps
    return bool((lopsided or heavy) and ceases)


def _carries_current(trace: Trace) -> bool:
    """Whether the currents are more than noise: the breaker may have been open all along."""
    peak = _size(trace.envelope.phasors[:, AMPS]).max()
    return bool(peak > max(1.0, 3 * _activity(trace, AMPS)[1]))


def _creeping(trace: Trace, until_s: float) -> bool:
    """Whether unbalance was growing all along, as it does through a tree."""
    envelope = trace.envelope
    quiet = envelope.phasors[envelope.times_s < until_s - envelope.width_s, AMPS]
    if len(quiet) < 4:
        return False
    zero, positive, negative = abs(sequence(quiet)).T
    ground = np.minimum(zero, np.minimum(positive, negative))
    first, last = (np.median(part) for part in np.array_split(ground, 4)[::3])
    large = last > 0.01 * _size(envelope.phasors[:, AMPS]).max()
    return bool(large and last > 0.02 * positive[-1] and last > 1.15 * first + 0.003 * positive[-1])


def _peak_amps(trace: Trace, from_s: float) -> float:
    soon = trace.envelope.at(from_s + np.arange(0, 2, 0.25) * trace.cycle_s)
    return float(abs(soon[:, AMPS]).max())


def _changes_s(trace: Trace, inception_s: float, burning: bool) -> list[float]:
    """Return when the fault changed. A saturating CT moves only currents, a CVT only voltages."""
    envelope = trace.envelope
    half_s = envelope.width_s / 2
    times_s = np.arange(inception_s + 2 * half_s, trace.end_s - half_s, trace.cycle_s / 8)
    times_s = times_s[times_s < inception_s + 120 * trace.cycle_s]
    if not len(times_s):
        return []
    before, after = envelope.at(times_s - half_s), envelope.at(times_s + half_s)
    normal = 0 if burning else envelope.at(inception_s - 1.2 * half_s)
    steps = []
    for channels in (AMPS, VOLTS):
        if trace.present[channels].any() and (channels is VOLTS or _carries_current(trace)):
            level = _size(envelope.phasors[:, channels]).max()
            done = _size((before - normal)[:, channels])
            if burning and channels is VOLTS:
                done = level - abs(before[:, VOLTS]).min(axis=1)
            step = _size((after - before)[:, channels])
            steps.append((step, step / (np.maximum.accumulate(done) + 0.005 * level + 1e-9)))
    if not steps:
        return []
    strength = steps[0][0] * np.all([share > STAGE_STEP for _, share in steps], axis=0)
    changes_s = []
    while strength.max() > 0:
        changes_s.append(float(times_s[strength.argmax()]))
        strength[abs(times_s - changes_s[-1]) < 2 * half_s] = 0
    return sorted(changes_s)


def _pole_moves(trace: Trace, inception_s: float) -> tuple[dict[int, float], float | None, bool]:
    """Return when each pole first opened, when one closed again, and whether any ends open."""
    envelope, cycle_s = trace.envelope, trace.cycle_s
    times_s, amps = envelope.times_s, abs(envelope.phasors[:, AMPS])
    load, peak = abs(envelope.at(inception_s - envelope.width_s)[AMPS]), amps.max()
    noise = min(_activity(trace, AMPS)[1], 0.02 * peak)
    gone = np.maximum(max(noise, 0.002 * peak), np.minimum(0.15 * load, 0.015 * peak))
    opened_s, reclosures_s, ends_open = {}, [], False
    if not _carries_current(trace):
        return {}, None, True
    for phase in range(3):
        carried = np.maximum.accumulate(amps[:, phase] * (times_s > inception_s - cycle_s))
        dead = (amps[:, phase] < gone[phase]) & (carried > 4 * gone[phase])
        first = _first_lasting(dead, times_s, 0.5 * cycle_s)
        if first is None:
            continue
        when_s = trace.interruption_s(AMPS.start + phase, float(times_s[first]))
        # Fault current can cancel one phase's load at once; a breaker would open all three.
        others = np.delete(abs(envelope.at(when_s + 1.5 * envelope.width_s)[AMPS]), phase)
        if when_s < inception_s + 0.8 * cycle_s and others.max() > 0.3 * load.max():
            continue
        opened_s[phase] = max(when_s, inception_s)
        ends_open |= bool(amps[-1, phase] < max(2 * gone[phase], 0.3 * min(load[phase], peak / 10)))
        flowing = (amps[:, phase] > 4 * gone[phase]) & (times_s > when_s + 5 * cycle_s)
        if (again := _first_lasting(flowing, times_s, cycle_s)) is not None:
            half = (
                amps[again:, phase][times_s[again:] < times_s[again] + envelope.width_s].max() / 2
            )
            reclosures_s.append(float(times_s[again + np.argmax(amps[again:, phase] >= half)]))
    return opened_s, min(reclosures_s, default=None), ends_open


def _first_lasting(flags: Flags, times_s: Floats, duration_s: float) -> int | None:
    """Return where ``flags`` first holds for this long, or until the record ends."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    for first, after in zip(edges[0::2], edges[1::2], strict=True):
        if after == len(flags) or times_s[after] - times_s[first] >= duration_s:
            return int(first)
    return None
