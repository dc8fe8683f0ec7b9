"""How much a record is changing from cycle to cycle, against its own noise."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats, Phasors, or_zero, sequence
from locators.model.priors import timeline as priors
from locators.signals.trace import Trace


@dataclass(frozen=True, eq=False)
class Activity:
    """Of three voltages or three currents, in RMS volts or amperes."""

    channels: slice
    #: The largest phase's change, at each of the trace's ``activity_times_s``.
    change: Floats
    noise: float
    #: The largest phasor anywhere in the record.
    peak: float

    @property
    def is_current(self) -> bool:
        """Whether currents are more than noise: the breaker may have been open all along."""
        return self.peak > max(priors.LEAST_AMPS, priors.CURRENT_ABOVE_NOISE * self.noise)


def activity_of(trace: Trace, channels: slice) -> Activity:
    change = or_zero(trace.activity[:, channels]).max(axis=1)
    cycles = (trace.activity_times_s - trace.activity_times_s[0]) / trace.cycle_s
    quarters = np.flatnonzero(np.diff((4 * cycles).astype(int), prepend=-1))
    peaks = np.maximum.reduceat(change, quarters)
    quiet = peaks[: max(1, int(np.argmax(peaks > priors.MAIN_SHARE * peaks.max())) - 2)]
    # A record that starts with a change has no quiet beginning to measure.
    noise = np.median(quiet) if len(quiet) > 1 else np.quantile(peaks, priors.QUIET_QUANTILE)
    peak = float(abs(trace.envelope.phasors[:, channels]).max())
    return Activity(channels, change, float(noise) / priors.NOISE_CREST, peak)


def largest(phasors: Phasors) -> Floats:
    """Return the size of the largest phase."""
    return np.asarray(abs(phasors).max(axis=-1))


def unbalance(phasors: Phasors) -> float:
    """Return the negative or zero sequence over the positive, in either rotation."""
    zero, *rotating = abs(sequence(phasors))
    return float(max(zero, min(rotating)) / max(*rotating, 1e-9))
