"""The globe in squares of a tenth of a degree, by which strokes are kept and found."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from django.db.models import Count, Max

from faultspan.grid.models import Line
from locators.arrays import Floats
from locators.lightning.ellipses import KM_PER_DEGREE
from locators.lightning.strokes import Integers

PER_DEGREE = 10
COLUMNS = 360 * PER_DEGREE
#: Strokes this near a line are kept: as far as a poor one may be off, and a storm is counted.
NEAR_KM = 10.0

#: For each section, ``[latitude, longitude]`` points, as in ``Line.route``.
Route = list[list[list[float]]]


def square_of(latitude: Floats, longitude: Floats) -> Integers:
    return _row(latitude) * COLUMNS + _column(longitude) % COLUMNS


def near_routes(routes: Iterable[Route]) -> Integers:
    """Return, in order, the squares that reach within ``NEAR_KM`` of any of the routes."""
    points = [point for route in routes for path in route for point in _close_together(path)]
    latitude, longitude = np.array(points).reshape(-1, 2).T
    north = NEAR_KM / KM_PER_DEGREE
    east = north / np.cos(np.radians(np.minimum(abs(latitude), 85)))
    south_row, north_row = _row(latitude - north), _row(latitude + north)
    west_column, east_column = _column(longitude - east), _column(longitude + east)
    found = [
        np.minimum(south_row + up, north_row) * COLUMNS
        + np.minimum(west_column + right, east_column) % COLUMNS
        for up in range(np.max(north_row - south_row, initial=0) + 1)
        for right in range(np.max(east_column - west_column, initial=0) + 1)
    ]
    return np.unique(found)


def near_any_line() -> Integers:
    state = Line.objects.aggregate(count=Count("pk"), changed=Max("updated_at"))
    return _near_any_line(*state.values())


@lru_cache(maxsize=1)
def _near_any_line(*_state: object) -> Integers:
    return near_routes(Line.objects.values_list("route", flat=True))


def _close_together(path: list[list[float]]) -> Iterable[tuple[float, float]]:
    """Yield points along a path, no more than half a square apart."""
    for (north, east), (to_north, to_east) in pairwise(path):
        up, right = to_north - north, (to_east - east + 180) % 360 - 180
        steps = int(2 * PER_DEGREE * max(abs(up), abs(right))) + 1
        yield from ((north + up * n / steps, east + right * n / steps) for n in range(steps + 1))


def _row(latitude: Floats) -> Integers:
    return np.floor((latitude + 90) * PER_DEGREE).astype(np.int64)


def _column(longitude: Floats) -> Integers:
    return np.floor((longitude + 180) * PER_DEGREE).astype(np.int64)
