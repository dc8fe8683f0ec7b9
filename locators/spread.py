"""How the probability of the fault's place is spread along a line, and where that sends a crew."""

from dataclasses import dataclass, replace

import numpy as np

from locators.arrays import Floats
from locators.line import Line, Section
from locators.result import Candidate, PatrolStop, Result, Stretch
from locators.route import SectionRoute, section_routes

GRID_POINTS = 241
#: Deviations on each side of a 95 % interval.
NORMAL_95 = 1.96
#: A section with less probability than this is not worth a search, nor a place a mention.
LEAST_SEARCHED, LEAST_CANDIDATE = 0.02, 0.05


@dataclass(frozen=True, eq=False)
class Spread:
    """A share of the probability, and its distribution over one section."""

    section: Section
    probability: float
    grid_km: Floats
    cumulative: Floats
    best_km: float

    @classmethod
    def from_density(cls, section: Section, grid_km: Floats, density: Floats) -> "Spread":
        """``probability`` is the density's integral, and ``best_km`` its median."""
        steps = (density[1:] + density[:-1]) / 2 * np.diff(grid_km)
        cumulative = np.concatenate([[0.0], np.cumsum(steps)]) / steps.sum()
        median_km = float(np.interp(0.5, cumulative, grid_km))
        return cls(section, float(steps.sum()), grid_km, cumulative, median_km)

    @classmethod
    def normal(cls, section: Section, best_km: float, sigma_km: float) -> "Spread":
        """A bell cut off at the section's ends; ``probability`` is the share that is left."""
        low_km, high_km = best_km - 5 * sigma_km, best_km + 5 * sigma_km
        grid_km = np.linspace(max(0, low_km), min(section.length_km, high_km), GRID_POINTS)
        density = np.exp(-(((grid_km - best_km) / sigma_km) ** 2) / 2)
        bell = cls.from_density(section, grid_km, density / (sigma_km * np.sqrt(2 * np.pi)))
        return cls(section, bell.probability, grid_km, bell.cumulative, best_km)

    def up_to(self, section_km: Floats) -> Floats:
        return self.probability * np.interp(section_km, self.grid_km, self.cumulative)


def bell_around(line: Line, section: Section, section_km: float, sigma_km: float) -> list[Spread]:
    """Return a bell around a point, running on over joints into each section by its nearer end."""
    spreads = [Spread.normal(section, section_km, sigma_km)]
    for other in line.sections:
        gaps_km = [
            line.distance_km(n, section, section_km) for n in (other.from_node, other.to_node)
        ]
        if other is not section and min(gaps_km) < 4 * sigma_km:
            centre_km = -gaps_km[0] if gaps_km[0] < gaps_km[1] else other.length_km + gaps_km[1]
            spreads.append(Spread.normal(other, centre_km, sigma_km))
    total = sum(spread.probability for spread in spreads)
    return [replace(spread, probability=spread.probability / total) for spread in spreads]


def placed(line: Line, spreads: list[Spread], from_terminal: str) -> Result:
    """Return the place, interval and search. The spreads sum to 1, and the answer's is first."""
    routes, best = section_routes(line), spreads[0]
    low_km, high_km = central_interval_km(line, spreads, from_terminal)
    own_km = line.distance_km(from_terminal, best.section, best.best_km)
    interval_km = (min(low_km, own_km), max(high_km, own_km))
    search = _search(line, spreads, from_terminal, interval_km)
    candidates = _candidates(line, spreads, routes)
    return Result(
        "located",
        section=best.section.name,
        section_km=best.best_km,
        distances_km=candidates[0].distances_km,
        from_terminal=from_terminal,
        interval_km=interval_km,
        search=search,
        span=candidates[0].span,
        search_towers=_search_towers(line, search, best.section, from_terminal, routes),
        patrol=_patrol(spreads, search, routes),
        latitude=candidates[0].latitude,
        longitude=candidates[0].longitude,
        candidates=candidates,
    )


def _measuring(line: Line, terminal: str, section: Section) -> tuple[float, float]:
    """Return the distance to the section's ``from`` node, and +1 or −1 as it grows along it."""
    start_km = line.distance_km(terminal, section, 0.0)
    return start_km, float(np.sign(line.distance_km(terminal, section, 1.0) - start_km))


def central_interval_km(line: Line, spreads: list[Spread], terminal: str) -> tuple[float, float]:
    """Return the 2.5 and 97.5 % points of the distance from a terminal."""
    curves = []
    for spread in spreads:
        start_km, sign = _measuring(line, terminal, spread.section)
        cumulative = spread.cumulative if sign > 0 else 1 - spread.cumulative
        order = slice(None, None, int(sign))
        curves.append(
            ((start_km + sign * spread.grid_km)[order], spread.probability * cumulative[order])
        )
    grid_km = np.unique(np.concatenate([km for km, _ in curves]))
    total = np.sum([np.interp(grid_km, *curve) for curve in curves], axis=0)
    low_km, high_km = np.interp([0.025, 0.975], total, grid_km)
    # An interval that all but reaches where the probability is cut off should take that end in.
    near_km = 0.05 * (high_km - low_km)
    return (
        float(grid_km[0] if low_km - grid_km[0] < near_km else low_km),
        float(grid_km[-1] if grid_km[-1] - high_km < near_km else high_km),
    )


def _search(
    line: Line, spreads: list[Spread], terminal: str, interval_km: tuple[float, float]
) -> tuple[Stretch, ...]:
    """Return the interval's conductor on every likely section, and on those between them."""
    likely = [
        section
        for section in line.sections
        if sum(s.probability for s in spreads if s.section is section) >= LEAST_SEARCHED
    ]
    paths = line.paths_from(terminal)
    leading = {
        s.name for last in likely for s in (last, *paths[last.from_node], *paths[last.to_node])
    }
    stretches = []
    for section in line.sections:
        start_km, sign = _measuring(line, terminal, section)
        low_km, high_km = np.sort(
            np.clip(sign * (np.array(interval_km) - start_km), 0, section.length_km)
        )
        if section.name in leading and (high_km > low_km or section is spreads[0].section):
            stretches.append((start_km, Stretch(section.name, float(low_km), float(high_km))))
    return tuple(stretch for _, stretch in sorted(stretches, key=lambda pair: pair[0]))


def _search_towers(
    line: Line,
    search: tuple[Stretch, ...],
    best: Section,
    terminal: str,
    routes: dict[str, SectionRoute],
) -> tuple[str, str] | None:
    if best.name not in routes:
        return None
    paths = line.paths_from(terminal)

    def in_series(section: Section) -> bool:
        return any(
            near in (*paths[far.from_node], *paths[far.to_node])
            for near, far in ((section, best), (best, section))
        )

    towers = []
    for stretch in search:
        section = line.section(stretch.section)
        if (route := routes.get(section.name)) and in_series(section):
            for index in route.covering(stretch.from_km, stretch.to_km):
                distance_km = line.distance_km(terminal, section, route.towers_km[index])
                towers.append((distance_km, route.towers[index].structure))
    ends = min(towers)[1], max(towers)[1]
    # Read out in the same direction as the span.
    return ends if _measuring(line, terminal, best)[1] > 0 else (ends[1], ends[0])


def _patrol(
    spreads: list[Spread], search: tuple[Stretch, ...], routes: dict[str, SectionRoute]
) -> tuple[PatrolStop, ...]:
    stops: dict[tuple[str, float | None, float | None], PatrolStop] = {}
    for stretch in search:
        if not (route := routes.get(stretch.section)):
            continue
        towers_km = route.towers_km
        edges_km = np.concatenate([[0], (towers_km[1:] + towers_km[:-1]) / 2, towers_km[-1:]])
        shares = np.zeros(len(towers_km))
        for spread in spreads:
            if spread.section.name == stretch.section:
                shares += np.diff(spread.up_to(edges_km))
        for index in route.covering(stretch.from_km, stretch.to_km):
            tower = route.towers[index]
            # The tower at a joint is listed by each section that meets there.
            key = tower.structure, tower.latitude, tower.longitude
            share = float(shares[index]) + (stops[key].probability if key in stops else 0.0)
            stops[key] = PatrolStop(
                tower.structure, stretch.section, float(towers_km[index]), share
            )
    return tuple(sorted(stops.values(), key=lambda stop: -stop.probability))


def _candidates(
    line: Line, spreads: list[Spread], routes: dict[str, SectionRoute]
) -> tuple[Candidate, ...]:
    """Return one place for each branch; what spills over a joint stays with the best."""
    best = spreads[0]
    leaders: dict[str, Spread] = {best.section.name: best}
    shares = dict.fromkeys((section.name for section in line.sections), 0.0)
    for spread in spreads:
        at_end = not 0 < spread.best_km < spread.section.length_km
        spills = at_end or _joined_plainly(line, spread.section, best.section)
        name = best.section.name if spills else spread.section.name
        leaders.setdefault(name, spread)
        shares[name] += spread.probability
    return tuple(
        candidate_at(line, spread.section, spread.best_km, shares[name], routes.get(name))
        for name, spread in leaders.items()
        if spread is best or shares[name] >= LEAST_CANDIDATE
    )


def candidate_at(
    line: Line, section: Section, km: float, probability: float, route: SectionRoute | None
) -> Candidate:
    latitude, longitude = (route and route.coordinates(km)) or (None, None)
    distances_km = {t.name: line.distance_km(t.name, section, km) for t in line.terminals}
    span = route.span(km) if route else None
    return Candidate(section.name, km, probability, distances_km, span, latitude, longitude)


def _joined_plainly(line: Line, a: Section, b: Section) -> bool:
    """Whether no tee lies between two sections."""
    paths = line.paths_from(a.from_node)
    walked = {a.name: a, b.name: b} | {s.name: s for s in paths[b.from_node]}
    nodes = [node for s in walked.values() for node in (s.from_node, s.to_node)]
    return all(len(line.sections_at(node)) == 2 for node in nodes if nodes.count(node) > 1)
