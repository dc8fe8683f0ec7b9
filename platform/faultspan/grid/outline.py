"""A route with few enough points that thousands of lines fit on one map."""

import numpy as np

from locators.arrays import Floats
from locators.line import Line

MAX_POINTS = 24
#: About 100 m.
TOLERANCE_DEGREES = 0.001


def outline(line: Line) -> list[list[list[float]]]:
    """Return ``[latitude, longitude]`` points for each section that has coordinates."""
    paths = []
    for section in line.sections:
        points = [
            (tower.latitude, tower.longitude)
            for tower in line.towers
            if tower.section == section.name and None not in (tower.latitude, tower.longitude)
        ]
        if len(points) > 1:
            paths.append(_simplified(np.array(points, dtype=float)).round(4).tolist())
    return paths


def _simplified(points: Floats) -> Floats:
    """Douglas-Peucker, worst corner first, so that it can stop at a number of points."""
    east = np.unwrap(points[:, 1], period=360) * np.cos(np.radians(points[0, 0]))
    plane = east + 1j * points[:, 0]
    kept = np.array([0, len(points) - 1])
    while len(kept) < MAX_POINTS:
        after = np.searchsorted(kept, np.arange(len(points))).clip(min=1)
        start, chord = plane[kept[after - 1]], plane[kept[after]] - plane[kept[after - 1]]
        along = ((plane - start) * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-18)
        away = abs(plane - start - along.clip(0, 1) * chord)
        if away.max() < TOLERANCE_DEGREES:
            break
        kept = np.union1d(kept, [away.argmax()])
    return points[kept]
