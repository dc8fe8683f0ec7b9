"""When a fault began: found by change, whatever the size of the load."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import sequence
from locators.line import Line
from locators.model.priors import timeline as priors
from locators.reading import AMPS, VOLTS
from locators.signals.activity import Activity, largest, unbalance
from locators.signals.balance import feeds_a_fault
from locators.signals.trace import Trace


@dataclass(frozen=True)
class Flashover:
    """The step to full fault current, after leakage or a faint precursor."""

    first_shown_s: float
    #: The precursor's size, as a share of the step.
    precursor_share: float


def first_change_s(trace: Trace, activity: Activity) -> float | None:
    """Return when the disturbance first shows: its largest burst, or one that leads up to it."""
    times_s, cycle_s, change = trace.activity_times_s, trace.cycle_s, activity.change
    threshold = max(
        priors.ABOVE_NOISE * activity.noise,
        priors.FAINTEST_SHARE * change.max(),
        priors.WANDER_SHARE * activity.peak,
        1e-6,
    )
    if change.max() < priors.CLEAR_CHANGE * threshold:
        # A change in the first cycle leaves no quiet stretch to measure the noise in.
        at_once = change[times_s < times_s[0] + cycle_s].max()
        return float(times_s[0]) if at_once > priors.OPENING_CYCLE_SHARE * activity.peak else None
    active_s = times_s[change > threshold]
    apart_s = max(cycle_s, 1.5 * float(np.median(np.diff(times_s))))
    bursts = np.split(active_s, 1 + np.flatnonzero(np.diff(active_s) > apart_s))
    # A lone spike is large but changes nothing, so bursts are ranked by what the phasors did.
    moved = [_moved(trace, activity.channels, burst[0], burst[-1]) for burst in bursts]
    main = next(k for k, size in enumerate(moved) if size >= priors.MAIN_SHARE * max(moved))
    first_s = float(bursts[main][0])
    for burst in reversed(bursts[:main]):
        if _leads_up(trace, activity.channels, (burst[0], burst[-1]), first_s, threshold):
            first_s = float(burst[0])
    return first_s


def _moved(trace: Trace, channels: slice, from_s: float, to_s: float) -> float:
    envelope = trace.envelope
    before = envelope.at(from_s - envelope.width_s)
    during = envelope.at(np.arange(from_s, to_s + envelope.width_s, trace.cycle_s / 4))
    return float(abs(during - before)[:, channels].max())


def _leads_up(
    trace: Trace, channels: slice, burst_s: tuple[float, float], next_s: float, threshold: float
) -> bool:
    """Whether an earlier burst left a change that was still there when the next one came."""
    envelope = trace.envelope
    before = envelope.at(burst_s[0] - envelope.width_s)[channels]
    between = envelope.at(next_s - envelope.width_s)[channels]
    left = abs(abs(sequence(between)) - abs(sequence(before))).max()
    abnormal = unbalance(between) > priors.ADDED_UNBALANCE + 2 * unbalance(before)
    cut_off = largest(between) < priors.CUT_OFF_SHARE * largest(before)
    recent = next_s - burst_s[1] < priors.LEAD_UP_CYCLES * trace.cycle_s
    return bool(left > priors.LASTING_SHARE * threshold and (abnormal or cut_off or recent))


def flashover(trace: Trace, amps: Activity, from_s: float, until_s: float) -> Flashover | None:
    """Return the step that brought most of the current, if something smaller came first.

    ``from_s`` is the first sign of the fault, and ``until_s`` the first opening.
    """
    envelope, times_s = trace.envelope, trace.activity_times_s
    half_s = envelope.width_s / 2
    normal = envelope.at(from_s - envelope.width_s)[AMPS]
    burning = (envelope.times_s > from_s) & (envelope.times_s < until_s - half_s)
    currents = envelope.phasors[burning, AMPS]
    if not len(currents) or largest(currents).max() <= largest(normal):
        return None
    added = largest(currents - normal)
    steep = (amps.change > priors.MAIN_SHARE * added.max()) & (times_s >= from_s)
    steep_s = float(times_s[steep.argmax()])
    watched_s = steep_s - max(from_s, float(times_s[0]))
    if not steep.any() or watched_s < trace.settle_s or steep_s > until_s - half_s:
        return None
    rising_s = steep_s - priors.FLASHOVER_RISE_TIME * trace.settle_s
    precursor = amps.change[(times_s >= from_s) & (times_s <= rising_s)].max(initial=0.0)
    leaked = added[envelope.times_s[burning] < rising_s - half_s].max(initial=0.0)
    step = amps.change[(times_s >= steep_s) & (times_s < steep_s + envelope.width_s)].max()
    risen = (times_s > rising_s) & (amps.change > priors.FLASHOVER_RISE * precursor)
    first_shown_s = min(steep_s, float(times_s[risen].min(initial=np.inf)))
    return Flashover(first_shown_s, float(max(precursor, leaked) / step))


def already_burning(trace: Trace, amps: Activity, first_s: float | None, line: Line | None) -> bool:
    """Whether the fault was there at the first sample. ``first_s`` is the first change."""
    envelope, cycle_s = trace.envelope, trace.cycle_s
    start = envelope.phasors[0]
    start_amps = largest(start[AMPS])
    lopsided = unbalance(start[AMPS]) > priors.FAULT_UNBALANCE_AMPS
    if (
        first_s is not None
        and first_s <= trace.activity_times_s[0] + priors.MARGIN_CYCLES * cycle_s
    ):
        return trace.record.kind != "phasor" or lopsided
    if start_amps < priors.BURNING_SHARE * amps.peak or not amps.is_current:
        return False
    if lopsided and unbalance(start[VOLTS]) > priors.FAULT_UNBALANCE_VOLTS:
        return True
    if _creeping(trace, amps, trace.end_s if first_s is None else first_s):
        return True
    heavy = line is not None and feeds_a_fault(line, start)
    if first_s is None:
        return heavy
    soon = envelope.at(first_s + np.arange(0, 2, 0.25) * cycle_s)[:, AMPS]
    later = envelope.at(first_s + 2 * envelope.width_s)[AMPS]
    rise, fall = priors.CEASING_SHARES
    ceases = abs(soon).max() < rise * start_amps and largest(later) < fall * start_amps
    return bool((lopsided or heavy) and ceases)


def _creeping(trace: Trace, amps: Activity, until_s: float) -> bool:
    """Whether unbalance was growing all along, as it does through a tree."""
    envelope = trace.envelope
    quiet = envelope.phasors[envelope.times_s < until_s - envelope.width_s, AMPS]
    if len(quiet) < 4:
        return False
    zero, positive, negative = abs(sequence(quiet)).T
    ground, load = np.minimum(zero, np.minimum(positive, negative)), positive[-1]
    first, last = (np.median(part) for part in np.array_split(ground, 4)[::3])
    factor, share = priors.CREEPING_GROWTH
    least = max(priors.CREEPING_SHARE_OF_PEAK * amps.peak, priors.CREEPING_SHARE_OF_LOAD * load)
    return bool(last > max(least, factor * first + share * load))
