"""The echoes of a front: later edges of the same shape."""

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


def find_echoes(modes: AerialModes, onset: int, longest_us: float) -> tuple[list[Echo], float]:
    """Return the echoes in order of time, and the height that one needs to be seen."""
    lag = modes.count(SLOPE_US)
    start = max(0, onset - modes.count(NOISE_US))
    stretch = modes.values[:, start : onset + modes.count(longest_us + 2 * priors.RISE_US)]
    slopes = np.nan_to_num(stretch[:, lag:] - stretch[:, :-lag])
    first = max(0, onset - start - lag)
    slopes -= slopes[:, : first + 1].mean(axis=1, keepdims=True)
    edge = slopes[:, first : first + _edge_samples(modes, onset) + lag]
    if not edge.any():
        return [], priors.USUAL_ECHO
    likeness = sum(map(np.correlate, slopes, edge)) / np.sum(edge**2)
    before = likeness[: max(1, first - modes.count(priors.BASELINE_US[1]) - edge.shape[1])]
    least = max(priors.LEAST_ECHO, priors.ECHO_OVER_NOISE * float(np.sqrt(np.mean(before**2))))
    after = likeness[first:]
    peaks = _fresh_peaks(np.abs(after), least, modes.count(priors.RINGING_US), edge.shape[1])
    echoes = [Echo(_summit(np.abs(after), n) / modes.per_us, float(after[n])) for n in peaks]
    highest = sorted(echoes, key=lambda echo: -abs(echo.height))[:MOST_ECHOES]
    return sorted(highest, key=lambda echo: echo.delay_us), least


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
    return crests[size[crests] >= nearby.max(axis=1, initial=0)].tolist()  # type: ignore[no-any-return]


def _summit(size: Floats, crest: int) -> float:
    """Return the top of the parabola through a crest and its neighbours."""
    left, middle, right = size[crest - 1 : crest + 2]
    return float(crest + (left - right) / (2 * (left - 2 * middle + right)))
