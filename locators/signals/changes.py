"""When a fault passed from one stage to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from locators.arrays import or_zero
from locators.model.priors import timeline as priors
from locators.reading import AMPS, VOLTS
from locators.signals.activity import Activity, largest
from locators.signals.trace import Trace
from locators.signals.waveforms import GRID_PER_CYCLE, Waveforms


@dataclass(frozen=True)
class Changes:
    """Seconds from the record's first sample, between the inception and the first opening."""

    changes_s: tuple[float, ...] = ()
    kinks_s: tuple[float, ...] = ()
    swings: bool = False


def stage_changes(
    trace: Trace, amps: Activity, fault_s: tuple[float, float], *, burning: bool
) -> Changes:
    """Return the changes of stage within ``fault_s``.

    A series capacitor rings against the line below the fundamental. That moves the phasors as a
    new stage would, but smoothly. On such a line only the kinks that switching leaves count.
    """
    last_s = fault_s[1] - priors.OPENING_BLUR_CYCLES * trace.cycle_s
    steps_s = tuple(t for t in _phasor_steps_s(trace, amps, fault_s, burning) if t < last_s)
    if not steps_s or not (isinstance(trace, Waveforms) and trace.is_raw):
        return Changes(steps_s)
    kinks_s = tuple(t for t in _kinks_s(trace, fault_s[0]) if t < last_s)
    early_s = [t for t in steps_s if t < fault_s[0] + priors.SWING_CYCLES * trace.cycle_s]
    near_s = trace.envelope.width_s / 2
    smooth = sum(all(abs(kink_s - t) > near_s for kink_s in kinks_s) for t in early_s)
    swings = smooth >= priors.SWING_CHANGES
    return Changes(kinks_s if swings else steps_s, kinks_s, swings)


def _phasor_steps_s(
    trace: Trace, amps: Activity, fault_s: tuple[float, float], burning: bool
) -> list[float]:
    """A step must show in both: a saturating CT moves only currents, and a CVT only voltages."""
    envelope, inception_s = trace.envelope, fault_s[0]
    width_s, half_s = envelope.width_s, envelope.width_s / 2
    until_s = min(envelope.times_s[-1], trace.end_s - half_s, fault_s[1] + 2 * width_s)
    times_s = np.arange(inception_s + width_s, until_s, trace.cycle_s / 8)
    shown = ((AMPS, amps.is_current), (VOLTS, trace.present[VOLTS].any()))
    quantities = [channels for channels, is_shown in shown if is_shown]
    if not len(times_s) or not quantities:
        return []
    before, after = envelope.at(times_s - half_s), envelope.at(times_s + half_s)
    normal = 0 if burning else envelope.at(inception_s - 1.2 * half_s)
    strength = largest((after - before)[:, quantities[0]])
    for channels in quantities:
        level = abs(envelope.phasors[:, channels]).max()
        done = largest((before - normal)[:, channels])
        if burning and channels is VOLTS:
            done = level - abs(before[:, VOLTS]).min(axis=1)
        done = np.maximum.accumulate(done) + priors.FAINTEST_SHARE * level
        strength = strength * (largest((after - before)[:, channels]) > priors.STAGE_STEP * done)
    steps_s: list[float] = []
    while strength.max() > 0 and len(steps_s) < priors.MOST_CHANGES:
        steps_s.append(float(times_s[strength.argmax()]))
        strength[abs(times_s - steps_s[-1]) < width_s] = 0
    return sorted(steps_s)


def _kinks_s(trace: Waveforms, inception_s: float) -> list[float]:
    """Return when a waveform bent far more sharply than in the three quarters of a cycle before."""
    samples, memory, rise = trace.grid, 3 * GRID_PER_CYCLE // 4, 3
    # This notch leaves nothing of the fundamental, and the difference little of anything near it.
    notched = samples[2:] - 2 * np.cos(2 * np.pi / GRID_PER_CYCLE) * samples[1:-1] + samples[:-2]
    bends = or_zero(abs(np.diff(notched, axis=0)))
    times_s = trace.grid_s[2 + memory + rise : -1]
    kinked = np.zeros(len(times_s), dtype=bool)
    for channels in (VOLTS, AMPS):
        bend = bends[:, channels].max(axis=1)
        earlier = sliding_window_view(bend, memory).max(axis=1)[: len(times_s)]
        least = np.maximum(priors.KINK_RISE * earlier, priors.KINK_SHARE * bend.max())
        kinked |= bend[memory + rise :] > least
    kinks_s = [inception_s]
    for time_s in times_s[kinked]:
        if time_s > kinks_s[-1] + priors.SAME_CHANGE_CYCLES * trace.cycle_s:
            kinks_s.append(float(time_s))
    return kinks_s[1 : 1 + priors.MOST_CHANGES]
