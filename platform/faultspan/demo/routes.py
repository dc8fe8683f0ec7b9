"""Made-up tower routes: straight runs between angle towers, as a surveyor would lay them."""

from collections.abc import Mapping
from itertools import pairwise
from math import cos, radians

import numpy as np

from locators.line import Tower

#: Positions are kilometres east and north of this point, as complex numbers.
ORIGIN_LATITUDE, ORIGIN_LONGITUDE = 46.6, -108.9
KM_PER_DEGREE = 111.2
MEAN_RUN_KM = 5.5


def coordinates(position: complex) -> tuple[float, float]:
    east_degrees = position.real / (KM_PER_DEGREE * cos(radians(ORIGIN_LATITUDE)))
    north_degrees = position.imag / KM_PER_DEGREE
    return round(ORIGIN_LATITUDE + north_degrees, 6), round(ORIGIN_LONGITUDE + east_degrees, 6)


def lay_towers(
    section: str,
    start: complex,
    end: complex,
    *,
    prefix: str,
    span_km: float,
    seed: int,
    notes: Mapping[str, str],
) -> tuple[Tower, ...]:
    """Return towers from ``start`` to ``end``, numbered from 1, with ``notes`` by structure."""
    # The legacy generator, whose stream NumPy keeps the same in every release.
    random = np.random.RandomState(seed)
    positions = [start]
    for here, there in pairwise(_angle_towers(start, end, random)):
        spans = random.uniform(0.8, 1.2, max(round(abs(there - here) / span_km), 1))
        positions += list(here + (there - here) * np.cumsum(spans) / spans.sum())
    names = [f"{prefix}{number}" for number in range(1, len(positions) + 1)]
    return tuple(
        Tower(name, section, *coordinates(complex(position)), access_notes=notes.get(name, ""))
        for name, position in zip(names, positions, strict=True)
    )


def _angle_towers(start: complex, end: complex, random: np.random.RandomState) -> list[complex]:
    runs = random.uniform(0.5, 1.5, max(round(abs(end - start) / MEAN_RUN_KM), 2))
    # Each run keeps some of the last one's heading, so the route sweeps instead of zigzagging.
    headings = np.convolve(random.normal(0, 0.42, len(runs) + 1), [0.75, 0.45], "valid")
    walked = np.cumsum([0, *(runs * np.exp(1j * headings))])
    return list(start + (end - start) * walked / walked[-1])
