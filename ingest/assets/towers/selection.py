"""Which of a map's points are the line's structures. Gates, bridges and houses lie among them."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import islice

import numpy as np

from ingest.assets.headings import plain
from ingest.assets.limits import MAX_TOWERS
from ingest.assets.towers import geometry
from ingest.assets.towers.drawn import SAME_POINT_KM
from ingest.assets.towers.geometry import Points
from ingest.assets.towers.layer import Feature, Layer
from ingest.assets.towers.vocabulary import NOT_A_TOWER, SAYS_TOWER

Names = Mapping[Feature, str]
#: A run of structures starts within this many spans of the one that it continues.
GAP_SPANS = 3
#: An angle tower restores a corner; a point beside the line adds a zigzag of more than this.
ZIGZAG_DEGREES = 20
MOST_RUNS = 100


def by_group(features: list[Feature]) -> dict[str, list[Feature]]:
    groups: dict[str, list[Feature]] = {}
    for feature in features:
        groups.setdefault(feature.group, []).append(feature)
    return groups


def is_other_thing(text: str) -> bool:
    return bool(NOT_A_TOWER.search(words := plain(text))) and not SAYS_TOWER.match(words)


def structures_among(layer: Layer, names: Names) -> list[Feature]:
    """Start from the likeliest group, and add what is named like it or carries its route on."""
    placed = dict(
        zip(layer.points, layer.plane([p.positions[0] for p in layer.points]), strict=True)
    )
    groups = by_group(layer.points)
    if max(map(len, groups.values())) < 3:  # Some programs give each point a folder.
        groups = {"": layer.points}
    # A hamlet may well be called Bridge Road, and a line after it.
    plausible = {
        name: group for name, group in groups.items() if not is_other_thing(name.rpartition("/")[2])
    }
    groups = plausible or groups
    main = max(groups, key=lambda name: _likelihood(name, groups[name], names))
    series = _series(groups[main], names)
    taken = list(groups.pop(main))
    used = {names[point] for point in taken}
    for name, group in list(groups.items()):
        own = {names[point] for point in group}
        alike = _series(group, names) == series is not None or SAYS_TOWER.search(
            plain(name.rpartition("/")[2])
        )
        if alike and len(own & used) <= len(own) / 2:
            taken += groups.pop(name)
            used |= own
    route = _at(taken, placed)
    tips = [*route[:1], *route[-1:]]
    runs = {name: _at(group, placed) for name, group in groups.items() if len(group) > 2}
    runs = dict(islice(runs.items(), MOST_RUNS))
    while found := [name for name, run in runs.items() if _continues(run, route, tips)][:1]:
        taken += groups[found[0]]
        tips += [*runs.pop(found[0])[[0, -1]]]
    taken.sort(key=lambda point: point.number)
    return _without_oddities(taken, names, placed)


def _at(points: list[Feature], placed: Mapping[Feature, complex]) -> Points:
    found = np.array([placed[point] for point in points])
    return found[~np.isnan(found)]


def _stem(name: str) -> str:
    """Return what comes before a structure's number: T for T12 and for T12A."""
    return re.split(r"\d", plain(name))[0].strip() if re.search(r"\d", name) else f"{name}?"


def _series(points: list[Feature], names: Names) -> str | None:
    """Return the stem that most of these names have, if one does."""
    stem, count = Counter(_stem(names[point]) for point in points).most_common(1)[0]
    return stem if 2 * count > len(points) else None


def _likelihood(name: str, group: list[Feature], names: Names) -> tuple[bool, bool, int]:
    series = _series(group, names) or ""
    said = len(group) > 2 and any(
        SAYS_TOWER.search(text) for text in (plain(name.rpartition("/")[2]), series)
    )
    return not is_other_thing(series), said, len(group)


def _continues(run: Points, route: Points, tips: list[complex]) -> bool:
    """Tell whether points at a line's spacing start at one of its tips, and lead away from it."""
    if min(len(run), len(route)) < 3:
        return False
    usual_km = geometry.usual_span_km(route)
    if abs(run[[0, -1], None] - tips).min() > GAP_SPANS * usual_km:
        return False
    near, far = sorted(abs(np.append(route, tips) - end).min() for end in run[[0, -1]])
    spaced = usual_km / GAP_SPANS < geometry.usual_span_km(run) < usual_km * GAP_SPANS
    return bool(spaced and far - near > geometry.path_km(run) / 2)


def _without_oddities(
    points: list[Feature], names: Names, placed: Mapping[Feature, complex]
) -> list[Feature]:
    """Points outside a numbered series stay if they lie as a gantry or an angle tower would."""
    # Bare numbers say nothing of what they number, so their folder stands for a stem.
    stems = {point: _stem(names[point]) or point.group.rpartition("/")[2] for point in points}
    counts = Counter(stems.values())
    foreign = {stem for stem in counts if is_other_thing(stem)}
    most = max((count for stem, count in counts.items() if stem not in foreign), default=0)
    if most < 4 or len(points) > MAX_TOWERS:
        return points
    series = {stem for stem in counts.keys() - foreign if counts[stem] >= max(4, most / 2)}
    odd = [point for point in points if stems[point] not in series]
    route = _at([p for p in points if stems[p] in series], placed)
    if not odd or len(route) < 4:
        return points
    route = route if geometry.is_smooth(route) else route[geometry.shortest_order(route)]
    fellows = _at([point for point in odd if not is_other_thing(names[point])], placed)
    fitting = {p for p in odd if not is_other_thing(names[p]) and _fits(placed[p], route, fellows)}
    # One of a series may fit by chance, so each goes with most of its kind.
    fits = Counter(stems[point] for point in fitting)
    kept = series | {stem for stem, count in fits.items() if 2 * count > counts[stem]}
    return [point for point in points if stems[point] in kept]


def _fits(point: complex, route: Points, fellows: Points) -> bool:
    reach = abs(route - point)
    if np.isnan(point) or reach.min() < SAME_POINT_KM:
        return bool(np.isnan(point))
    added = [reach[:1], reach[:-1] + reach[1:] - abs(np.diff(route)), reach[-1:]]
    at = int(np.concatenate(added).argmin())
    if at in (0, len(route)):
        nearest_km = min(reach.min(), abs(fellows[fellows != point] - point).min(initial=np.inf))
        return bool(nearest_km < geometry.JUMP_SPANS * geometry.usual_span_km(route))
    before, after = route[max(at - 2, 0) : at], route[at : at + 2]
    turning = [
        geometry.turns(np.concatenate([before, middle, after])).sum() for middle in ([point], [])
    ]
    return bool(turning[0] - turning[1] < ZIGZAG_DEGREES)
