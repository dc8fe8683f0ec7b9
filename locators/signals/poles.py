"""When each pole of the breaker opened and closed, read from its current."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from locators.arrays import Flags, Floats, sequence
from locators.model.priors import timeline as priors
from locators.reading import AMPS
from locators.signals.activity import Activity, unbalance
from locators.signals.trace import Trace


@dataclass(frozen=True)
class PoleMoves:
    """Seconds from the record's first sample. Phases are numbered from 0."""

    opened_s: dict[int, float] = field(default_factory=dict)
    reclosed_s: float | None = None
    #: Whether any pole is open as the record ends.
    ends_open: bool = False


def pole_moves(trace: Trace, activity: Activity, inception_s: float) -> PoleMoves:
    """Return when each pole first opened, when one closed again, and whether any ends open."""
    if not activity.is_current:
        # A record of voltages alone says nothing of its breaker.
        return PoleMoves(ends_open=bool(trace.present[AMPS].any()))
    poles = [_Pole(trace, activity, inception_s, phase) for phase in range(3)]
    opened = {pole: time_s for pole in poles if (time_s := pole.opened_s()) is not None}
    reclosed_s = [s for pole, time_s in opened.items() if (s := pole.reclosed_s(time_s))]
    return PoleMoves(
        {pole.phase: max(time_s, inception_s) for pole, time_s in opened.items()},
        min(reclosed_s, default=None),
        any(pole.ends_open() for pole in opened),
    )


class _Pole:
    def __init__(self, trace: Trace, activity: Activity, inception_s: float, phase: int) -> None:
        self.trace, self.inception_s, self.phase = trace, inception_s, phase
        self.envelope, self.peak_a = trace.envelope, activity.peak
        self.amps = abs(self.envelope.phasors[:, AMPS.start + phase])
        self.load_a = abs(self.envelope.at(inception_s - self.envelope.width_s)[AMPS])
        noise_a = np.clip(activity.noise, *np.multiply(priors.DEAD_NOISE_SHARES, self.peak_a))
        of_load, of_peak = priors.GONE_SHARES
        self.gone_a = max(noise_a, min(of_load * self.load_a[phase], of_peak * self.peak_a))
        self.flowing = self.amps > priors.SURELY_FLOWING * self.gone_a

    def opened_s(self) -> float | None:
        times_s, cycle_s = self.envelope.times_s, self.trace.cycle_s
        carried = np.maximum.accumulate(self.flowing & (times_s > self.inception_s - cycle_s))
        if not self.flowing[0] and self.amps.max() < priors.RINGING_SHARE * self.peak_a:
            return None
        dead = (self.amps < self.gone_a) & carried
        for first in _lasting(dead, times_s, priors.DEAD_CYCLES * cycle_s):
            dead_s = float(times_s[first])
            if self._was_cut(dead_s) and not self._lightly_loaded(dead_s):
                when_s = self.trace.interruption_s(AMPS.start + self.phase, dead_s)
                if not self._cancelled_by_the_fault(when_s):
                    return when_s
        return None

    def reclosed_s(self, opened_s: float) -> float | None:
        times_s, cycle_s = self.envelope.times_s, self.trace.cycle_s
        later = times_s > opened_s + priors.SHORTEST_DEAD_TIME_CYCLES * cycle_s
        again = next(_lasting(self.flowing & later, times_s, cycle_s), None)
        if again is None:
            return None
        amps, times_s = self.amps[again:], times_s[again:]
        # A centred filter is half way up at the moment of the step.
        half_a = amps[times_s < times_s[0] + self.envelope.width_s].max() / 2
        return float(times_s[np.argmax(amps >= half_a)])

    def ends_open(self) -> bool:
        load_a = min(self.load_a[self.phase], priors.BURNING_SHARE * self.peak_a)
        low = self.amps[-1] < max(2 * self.gone_a, priors.LOADED_SHARE * load_a)
        return bool(low and not self._lightly_loaded(self.trace.end_s - 2 * self.envelope.width_s))

    def _was_cut(self, dead_s: float) -> bool:
        """Whether the current stopped at once, and did not drift through zero."""
        since = (self.envelope.times_s - dead_s) / self.envelope.width_s
        before, after = (since > -2) & (since <= 0), (since >= 0) & (since < 2)
        return bool(
            self.flowing[before].any()
            or self.amps[before].max() >= priors.INTERRUPTION_DROP * np.median(self.amps[after])
        )

    def _lightly_loaded(self, from_s: float) -> bool:
        """Whether the three phases go on carrying a balanced current, however little."""
        least_a = max(
            priors.LEAST_AMPS,
            priors.LIGHT_LOAD_SHARE * self.load_a.max(),
            priors.DEAD_NOISE_SHARES[0] * self.peak_a,
        )
        if abs(self.envelope.at(from_s + 2 * self.envelope.width_s)[AMPS]).max() < least_a / 2:
            return False
        amps = self.envelope.typical(from_s, from_s + 4 * self.envelope.width_s)[AMPS]
        flows = abs(sequence(amps))[1:].max() > least_a
        return bool(flows and unbalance(amps) < priors.LIGHT_LOAD_UNBALANCE)

    def _cancelled_by_the_fault(self, when_s: float) -> bool:
        """Fault current can cancel one phase's load at once; a breaker would open all three."""
        later = self.envelope.at(when_s + 1.5 * self.envelope.width_s)[AMPS]
        others_a = np.delete(abs(later), self.phase).max()
        at_once = when_s < self.inception_s + priors.FASTEST_TRIP_CYCLES * self.trace.cycle_s
        return bool(at_once and others_a > priors.LOADED_SHARE * self.load_a.max())


def _lasting(flags: Flags, times_s: Floats, duration_s: float) -> Iterator[int]:
    """Yield each place from which ``flags`` holds for this long, or until the record ends."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    for first, after in zip(edges[0::2], edges[1::2], strict=True):
        if after == len(flags) or times_s[after] - times_s[first] >= duration_s:
            yield int(first)
