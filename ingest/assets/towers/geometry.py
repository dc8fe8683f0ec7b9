"""The order of points along a route, from their positions alone. Points are x + jy in km."""

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Phasors

Points = Phasors
Order = NDArray[np.intp]
KM_PER_DEGREE = 111.2
SHARP_TURN_DEGREES = 110
JUMP_SPANS = 5
MAX_UNCROSSED_POINTS = 2_000


def path_km(points: Points) -> float:
    return float(abs(np.diff(points)).sum())


def usual_span_km(points: Points) -> float:
    spans = abs(np.diff(points))
    return float(np.median(spans[spans > 0])) if spans.any() else 0.0


def usual_gap_km(points: Points) -> float:
    """Return the median distance to a point's nearest neighbour, whatever their order."""
    return float(np.median(np.sort(abs(points[:, None] - points))[:, 1]))


def offset_km(point: complex, starts: Points, ends: Points) -> float:
    """Return how far a point is from the nearest of these straight stretches."""
    along = ends - starts
    share = ((point - starts) * along.conjugate()).real / np.maximum(abs(along) ** 2, 1e-12)
    return float(abs(starts + share.clip(0, 1) * along - point).min())


def turns(points: Points) -> NDArray[np.float64]:
    """Return how far a path turns at each point within it [°]."""
    steps = np.diff(points)
    steps = steps[abs(steps) > 1e-6]
    return abs(np.angle(steps[1:] / steps[:-1], deg=True))


def is_smooth(points: Points) -> bool:
    """Tell whether a path neither jumps nor doubles back."""
    jumps = abs(np.diff(points)) > JUMP_SPANS * usual_span_km(points)
    return not jumps.any() and not (turns(points) > SHARP_TURN_DEGREES).any()


def shortest_order(points: Points) -> Order:
    """Return a short open path through all the points.

    Along a line the minimum spanning tree is the route itself but for a few twigs, so take its
    longest path and put each point left over where it adds least.
    """
    parents, depth_km = _spanning_tree(points, 0)
    parents, depth_km = _spanning_tree(points, int(depth_km.argmax()))
    spine = [int(depth_km.argmax())]
    while parents[spine[-1]] >= 0:
        spine.append(int(parents[spine[-1]]))
    order = np.array(spine)
    for left in np.setdiff1d(np.arange(len(points)), order):
        reach = abs(points[order] - points[left])
        added = [reach[:1], reach[:-1] + reach[1:] - abs(np.diff(points[order])), reach[-1:]]
        order = np.insert(order, np.concatenate(added).argmin(), left)
    return _uncrossed(points, order) if len(order) <= MAX_UNCROSSED_POINTS else order


def _spanning_tree(points: Points, root: int) -> tuple[Order, NDArray[np.float64]]:
    """Return each point's parent and its distance from the root along the tree (Prim)."""
    parents, depth_km = np.full(len(points), -1), np.zeros(len(points))
    gap, outside = np.full(len(points), np.inf), np.ones(len(points), dtype=bool)
    latest = root
    for _ in range(len(points) - 1):
        outside[latest], gap[latest] = False, np.inf
        reach = abs(points - points[latest])
        closer = outside & (reach < gap)
        gap[closer], parents[closer] = reach[closer], latest
        latest = int(gap.argmin())
        depth_km[latest] = depth_km[parents[latest]] + gap[latest]
    return parents, depth_km


def _uncrossed(points: Points, order: Order) -> Order:
    """Reverse any stretch whose reversal shortens the path (2-opt)."""
    for _ in range(5):
        before = order.copy()
        for first in range(len(order) - 1):
            path = points[order]
            rest = path[first + 1 :]
            saved = np.append(abs(np.diff(rest)) - abs(rest[1:] - path[first]), 0)
            if first:
                saved += abs(path[first] - path[first - 1]) - abs(rest - path[first - 1])
            if saved.max() > 1e-6:
                stop = first + 2 + int(saved.argmax())
                order[first:stop] = order[first:stop][::-1]
        if (order == before).all():
            break
    return order
