"""Sites put in route order, and checked against their geometry."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ingest.assets.limits import MAX_NAME_LENGTH, MAX_TOWERS
from ingest.assets.review import Review
from ingest.assets.towers import geometry
from ingest.assets.towers.geometry import KM_PER_DEGREE, Points
from ingest.assets.towers.sites import Site, TowerList
from ingest.errors import InputError
from locators.route import ground_km

ORDERS = {
    "rows": "the order of the rows",
    "sequence": "the order column",
    "names": "the order of the names",
    "geometry": "the shortest route through the structures",
}
STRAYS = {"ignore": "Keep their names, ignore their positions", "keep": "Their positions are right"}


@dataclass
class Route:
    """Sites in order, from either end. Each ``span_km`` leads to the next site."""

    sites: list[Site]
    #: It runs the way the rows do, though some may have moved.
    follows_rows: bool = True

    @property
    def length_km(self) -> float | None:
        if degrees := [site.degrees for site in self.sites if site.degrees]:
            latitude, longitude = np.array(degrees).T
            spans = ground_km(latitude[:-1], longitude[:-1], latitude[1:], longitude[1:])
            return float(spans.sum())
        return sum(site.span_km or 0 for site in self.sites[:-1]) or None

    def reversed(self) -> "Route":
        _shift_spans(sites := self.sites[::-1])
        return Route(sites, self.follows_rows)


def plane(sites: list[Site]) -> Points:
    """Return local positions in km."""
    latitude, longitude = np.array([site.degrees for site in sites]).T
    east = (longitude - np.sort(longitude)[len(sites) // 2] + 180) % 360 - 180
    return KM_PER_DEGREE * (east * np.cos(np.radians(np.median(latitude))) + 1j * latitude)


def order_sites(sites: list[Site], towers: TowerList, review: Review) -> Route:
    filename = towers.filename
    if len(sites) > MAX_TOWERS:
        raise InputError(filename, f"a line may have at most {MAX_TOWERS:,} structures")
    sites = _without_repeats(sites, filename, review)
    if len(sites) < 2:
        raise InputError(filename, "a route needs two structures or more", sites[0].place)
    orders = _stated_orders(sites)
    if len(_placed(sites)) < 2:
        ordered = orders.get("sequence", sites)
        _settle_spans(ordered, towers.back_spans)
        _flag_missing_spans(ordered, filename, review)
        return Route(ordered, _agreement(ordered, sites) > 0.9)
    _unswap(sites, filename, review)
    _check_distinct(sites, filename)
    best = min(orders, key=lambda name: round(geometry.path_km(plane(_placed(orders[name]))), 2))
    _drop_strays(orders[best], filename, review)
    ordered = _choose_order(orders, best, filename, review)
    _settle_spans(ordered, towers.back_spans)
    _flag_gaps(ordered, filename, review)
    if (agreement := _agreement(ordered, sites)) < 0:
        return Route(ordered, agreement < -0.9).reversed()
    return Route(ordered, agreement > 0.9)


def _placed(sites: list[Site]) -> list[Site]:
    return [site for site in sites if site.degrees]


def _without_repeats(sites: list[Site], filename: str, review: Review) -> list[Site]:
    """Drop rows given twice, and number structures that share a name, as gantries often do."""
    kept: dict[object, Site] = {}
    uses: Counter[str] = Counter()
    for site in sites:
        first = kept.setdefault((site.name, site.degrees, site.span_km, site.chainage_km), site)
        if first is not site:
            review.warn(filename, f"{site.name} repeats {first.place}; it is used once", site.place)
            continue
        uses[site.name] += 1
        if (count := uses[site.name]) > 1:
            site.name = f"{site.name[: MAX_NAME_LENGTH - 10]} ({count})"
            review.warn(filename, f"this name is taken, so it becomes {site.name}", site.place)
    if len(kept) - len(uses) > max(2, len(kept) / 10):
        cause = "many structures share a name; choose the column for the line or the section"
        raise InputError(filename, cause)
    return list(kept.values())


def _stated_orders(sites: list[Site]) -> dict[str, list[Site]]:
    def natural(site: Site) -> list[str]:
        return [part.zfill(12) for part in re.split(r"(\d+)", site.name.casefold())]

    orders = {"rows": sites}
    if all(site.chainage_km is not None for site in sites):
        orders["sequence"] = sorted(sites, key=lambda site: site.chainage_km or 0)
    elif all(site.sequence is not None for site in sites):
        orders["sequence"] = sorted(sites, key=lambda site: site.sequence or 0)
    return orders | {"names": sorted(sites, key=natural)}


def _agreement(ordered: list[Site], rows: list[Site]) -> float:
    position = {site: n for n, site in enumerate(rows)}
    return float(np.corrcoef([position[site] for site in ordered], range(len(ordered)))[0, 1])


def _unswap(sites: list[Site], filename: str, review: Review) -> None:
    """Mend rows that lie far from the rest, but among them once their two values are swapped."""
    pairs = [(site, site.degrees) for site in sites if site.degrees]
    degrees = np.array([pair for _, pair in pairs])
    centre = np.sort(degrees, axis=0)[len(degrees) // 2]
    away, swapped = (np.hypot(*(each - centre).T) for each in (degrees, degrees[:, ::-1]))
    wrong = (away > 0.2 + 5 * np.median(away)) & (swapped < away / 4)
    if abs(centre[0]) > 90:
        review.warn(filename, "latitude and longitude are swapped throughout, and were put right")
    for (site, pair), is_wrong in zip(pairs, wrong, strict=True):
        if is_wrong != (abs(centre[0]) > 90):
            site.degrees = pair = pair[::-1]
        if is_wrong:
            cause = f"{site.name} has its latitude and longitude swapped; they were put right"
            review.warn(filename, cause, site.place)
        if abs(pair[0]) > 90:
            raise InputError(filename, "a latitude must be between -90 and 90", site.place)


def _check_distinct(sites: list[Site], filename: str) -> None:
    positions = Counter(site.degrees for site in _placed(sites))
    if len(positions) < max(2, positions.total() / 3):
        cause = "most structures share a position; are the coordinates rounded, or split in parts?"
        raise InputError(filename, cause)


def _drop_strays(sites: list[Site], filename: str, review: Review) -> None:
    """Find positions that are far from every other: a slip of one digit would stretch the route."""
    placed = _placed(sites)
    points = plane(placed)
    if len(points) < 6 or geometry.is_smooth(points):
        return
    usual_km = geometry.usual_span_km(points)
    strays = []
    for n, point in enumerate(points):
        beside = points[[m for m in (n - 1, n + 1) if 0 <= m < len(points)]]
        if (step_km := abs(beside - point).min()) < 2.5 * usual_km:
            continue
        nearest_km = np.partition(abs(points - point), 1)[1]
        spike = len(beside) == 2 and abs(beside[0] - beside[1]) < step_km
        if nearest_km > (2 * usual_km if spike else max(20 * usual_km, 10)):
            cause = f"{placed[n].name} is {nearest_km:.1f} km from any other structure"
            review.warn(filename, cause, placed[n].place)
            strays.append(placed[n])
    if strays and review.ask("strays", "Structures far off the route", STRAYS, "ignore") != "keep":
        for site in strays[: len(placed) - 2]:
            site.degrees = None


def _choose_order(
    orders: dict[str, list[Site]], best: str, filename: str, review: Review
) -> list[Site]:
    placed = _placed(orders[best])
    points = plane(placed)
    if not geometry.is_smooth(points):
        order = geometry.shortest_order(points)
        saved_km = geometry.path_km(points) - geometry.path_km(points[order])
        if saved_km > 0.2 * geometry.usual_span_km(points[order]):
            orders["geometry"] = _rearranged(orders[best], [placed[n] for n in order])
            best = "geometry"
    lengths = {name: Route(order).length_km or 0 for name, order in orders.items()}
    doubted = [n for n in ("rows", "sequence") if lengths.get(n, 0) > lengths[best] + 0.01]
    if not doubted:
        return orders[best]
    options = {name: f"By {ORDERS[name]}: {km:,.2f} km" for name, km in lengths.items()}
    chosen = review.ask("order", "Order of the structures", options, best) or best
    for name in (name for name in doubted if name != chosen):
        cause = f"{ORDERS[name]} gives a route of {lengths[name]:,.2f} km"
        review.warn(filename, f"{cause}, so {ORDERS[chosen]} is used: {lengths[chosen]:,.2f} km")
    return orders[chosen]


def _rearranged(stated: list[Site], placed: list[Site]) -> list[Site]:
    """Put each site that has no position back after the one that it followed."""
    placed = placed if _agreement(placed, stated) >= 0 else placed[::-1]
    followers: dict[Site | None, list[Site]] = {None: []}
    leader = None
    for site in stated:
        leader = site if site.degrees else leader
        followers.setdefault(leader, []).append(site)
    return [site for leader in (None, *placed) for site in followers[leader]]


def _settle_spans(sites: list[Site], back_spans: bool) -> None:
    if back_spans:
        _shift_spans(sites)
    for site, following in pairwise(sites):
        if site.chainage_km is not None and following.chainage_km is not None:
            site.span_km = abs(following.chainage_km - site.chainage_km)


def _shift_spans(sites: list[Site]) -> None:
    for site, span_km in zip(sites, [*(s.span_km for s in sites[1:]), None], strict=True):
        site.span_km = span_km


def _flag_missing_spans(sites: list[Site], filename: str, review: Review) -> None:
    if not any(site.span_km for site in sites[:-1]):
        raise InputError(filename, "its coordinates and distances are all empty or zero")
    for site, following in pairwise(sites):
        if site.span_km is None:
            cause = f"the span from {site.name} to {following.name} is not given; the mean is used"
            review.warn(filename, cause, site.place)


def _flag_gaps(sites: list[Site], filename: str, review: Review) -> None:
    placed = _placed(sites)
    points = plane(placed)
    longest_km = max(geometry.JUMP_SPANS * geometry.usual_span_km(points), 1.5)
    for n in np.flatnonzero(abs(np.diff(points)) > longest_km):
        gap = f"{abs(points[n + 1] - points[n]):.1f} km from {placed[n].name}"
        cause = f"the route jumps {gap} to {placed[n + 1].name}; are structures missing?"
        review.warn(filename, cause, placed[n + 1].place)
    for site in sites:
        if not site.degrees:
            review.warn(filename, f"{site.name} has no position, so it is not mapped", site.place)
