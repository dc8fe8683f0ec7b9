"""The echoes of a front: later edges of the same shape."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from locators.arrays import Floats
from locators.front import Echo
from locators.model.priors import waves as priors
from locators.waves.onset import AerialModes

MOST_ECHOES = 12
#: Slopes are taken over this long, which calms the noise of a fast recorder.
SLOPE_US = 1.0
#: The noise of the correlation is measured over this long before the front.
NOISE_US = 400.0


@dataclass(frozen=True)
class Heard:
    #: In order of time.
    echoes: tuple[Echo, ...] = ()
    #: A lower echo would be lost in the noise.
    least_height: float = 1.0
    rings: bool = False


def find_echoes(modes: AerialModes, onset: int, longest_us: float) -> Heard:
    """Correlate the front's slopes with those that follow it, up to a delay of ``longest_us``."""
    lag, ringing = modes.count(SLOPE_US), modes.count(priors.RINGING_US)
    if longest_us <= priors.RINGING_US or onset < modes.count(priors.BASELINE_US[0]):
        return Heard()
    start = max(0, onset - modes.count(NOISE_US))
    stretch = modes.values[:, start : onset + modes.count(longest_us + priors.BURST_US)]
    first, edge = onset - start - lag, _edge_samples(modes, onset) + lag
    slopes = np.nan_to_num(stretch[:, lag:] - stretch[:, :-lag])
    slopes = np.hstack([_less_trend(slopes[:, :first]), _less_trend(slopes[:, first:])])
    if not slopes[:, first : first + edge].any():
        return Heard()
    likeness = _likeness(slopes, first, edge)
    if rings := bool(likeness[first : first + ringing].min() < -priors.RINGING_SHARE):
        edge = modes.count(priors.BURST_US)
        likeness = _likeness(slopes, first, edge)
    before = likeness[: max(1, first - modes.count(priors.BASELINE_US[1]) - edge)]
    least = max(priors.LEAST_ECHO, priors.ECHO_OVER_NOISE * float(np.sqrt(np.mean(before**2))))
    after, size = likeness[first:], np.abs(likeness[first:])
    peaks = _fresh_peaks(size, least, ringing, edge)
    highest = sorted(sorted(peaks, key=lambda n: -size[n])[:MOST_ECHOES])
    echoes = tuple(Echo(_summit(size, n) / modes.per_us, float(after[n])) for n in highest)
    return Heard(echoes, least, rings)


def _less_trend(slopes: Floats) -> Floats:
    """Take out the slope of the load or fault current, which changes slowly."""
    ticks = np.linspace(-1, 1, slopes.shape[1])
    # Fronts are brief and steep, and would tilt the fit.
    tilts, levels = np.polyfit(ticks, np.clip(slopes.T, *np.percentile(slopes, [5, 95], axis=1)), 1)
    return np.asarray(slopes - np.outer(tilts, ticks) - levels[:, None])


def _likeness(slopes: Floats, first: int, count: int) -> Floats:
    """Return the height, as a share of the front's, of an echo that starts at each sample."""
    edge = slopes[:, first : first + count]
    return np.asarray(sum(map(np.correlate, slopes, edge)) / np.sum(edge**2))


def _edge_samples(modes: AerialModes, onset: int) -> int:
    """Return how long the front takes to reach its first crest."""
    stretch = modes.values[:, onset : onset + modes.count(priors.RISE_US)]
    rise = np.nan_to_num(np.hypot(*(stretch - stretch[:, :1])))
    return 1 + int(np.argmax(rise >= 0.9 * rise.max()))


def _fresh_peaks(size: Floats, least: float, ringing: int, lobe: int) -> list[int]:
    """Return the first crest of each burst that stands above the ringing before it."""
    crests = 1 + np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]))
    crests = crests[(size[crests] > least) & (crests > lobe)]
    padded = np.concatenate([np.zeros(ringing), size, np.zeros(lobe)])
    nearby = sliding_window_view(padded, ringing + lobe + 1)[crests]
    return list(map(int, crests[size[crests] >= nearby.max(axis=1, initial=0)]))


def _summit(size: Floats, crest: int) -> float:
    """Return the top of the parabola through a crest and its neighbours."""
    left, middle, right = size[crest - 1 : crest + 2]
    return float(crest + (left - right) / (2 * (left - 2 * middle + right)))
