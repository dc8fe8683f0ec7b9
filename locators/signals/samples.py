"""Which of a record's samples are a waveform, and at what rate they are worked on."""

import numpy as np

from locators.arrays import Flags, Floats
from locators.model.priors import phasors as priors
from locators.reading import AMPS, VOLTS
from locators.signals.estimate import FEWEST_SAMPLES
from locators.signals.trace import Unusable

#: Faster records are averaged down to between this and twice as many samples a cycle.
KEPT_PER_CYCLE = 64


def glitches(samples: Floats) -> Flags:
    """Return the samples that leap out of a smooth curve and straight back."""
    flags = np.zeros(len(samples), dtype=bool)
    bends = abs(np.diff(samples, 2, axis=0))
    if len(bends) > 6:
        bend, (factor, share) = bends[3:-3], priors.GLITCH_BEND
        around = np.maximum.reduce([bends[:-6], bends[1:-5], bends[5:-1], bends[6:]])
        leaps = (bend > factor * around) & (bend > share * abs(samples).max(axis=0))
        returns = np.minimum(bends[2:-4], bends[4:-2]) > priors.GLITCH_NEIGHBOURS * bend
        flags[4:-4] = (leaps & returns).any(axis=1)
    return flags


def amplitudes(times_s: Floats, samples: Floats) -> Flags:
    """Return the samples of slow segments that hold amplitudes, and not a wave.

    Between disturbances, some recorders store one size for each channel a few times a cycle. Read
    as a wave, that is direct current, and so an open breaker.
    """
    flags, steps_s = np.zeros(len(times_s), dtype=bool), np.diff(times_s)
    if not (steps_s > 0).any() or steps_s.max() <= priors.SLOW_SEGMENT_STEPS * steps_s.min():
        return flags
    fast_step_s = np.quantile(steps_s[steps_s > 0], priors.FAST_SEGMENT_SHARE)
    slow = steps_s > priors.SLOW_SEGMENT_STEPS * fast_step_s
    edges = np.flatnonzero(np.diff(slow, prepend=False, append=False)).reshape(-1, 2)
    for first, last in edges[edges[:, 1] - edges[:, 0] > FEWEST_SAMPLES]:
        inside = samples[first + 1 : last]
        # Noise on an idle channel may dip below zero, so the voltages are asked first.
        values = inside[:, VOLTS] if inside[:, VOLTS].any() else inside[:, AMPS]
        flags[first : last + 1] = values.min() > -priors.AMPLITUDE_UNDERSHOOT * values.max()
    return flags


def thinned(times_s: Floats, samples: Floats, rated_hz: float) -> tuple[Floats, Floats]:
    """Average a fast record down, so that the work grows with its duration and not its rate."""
    rising = np.concatenate([[True], times_s[1:] > np.maximum.accumulate(times_s)[:-1]])
    if rising.sum() < 2 * FEWEST_SAMPLES:
        raise Unusable("its time stamps do not advance")
    times_s, samples = times_s[rising], samples[rising]
    step_s = float(np.median(np.diff(times_s)))
    count = int(1 / (step_s * rated_hz * KEPT_PER_CYCLE))
    if count < 2:
        return times_s, samples
    bins = ((times_s - times_s[0] + step_s / 2) / (count * step_s)).astype(int)
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    counts = np.diff(starts, append=len(bins))
    gain = np.sinc(rated_hz * step_s * counts) / np.sinc(rated_hz * step_s)
    averaged = np.add.reduceat(samples, starts) / (counts * gain)[:, None]
    return np.add.reduceat(times_s, starts) / counts, averaged
