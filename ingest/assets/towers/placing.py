"""Routes laid on a line: which section each one is, and which end is which."""

from collections import Counter
from copy import copy
from dataclasses import replace

import numpy as np

from ingest.assets.headings import plain
from ingest.assets.plausibility import route_mismatch
from ingest.assets.review import Review
from ingest.assets.towers.ordering import Route, order_sites
from ingest.assets.towers.sites import Site, TowerList
from ingest.errors import InputError
from locators.line import Line, Section, Tower
from locators.route import ground_km, spans_km

#: Past these ratios of conductor to route, the user must confirm that the list fits the line.
GROSS_MISMATCH = (0.8, 1.25)
SAME_PLACE_KM = 1.0
SWAPS = {"as_labelled": "As labelled", "swapped": "Swapped"}


def routes_of(sites: list[Site], towers: TowerList, review: Review) -> dict[str, Route]:
    """Return a route for each section named, or one under the empty name."""
    groups: dict[str, list[Site]] = {}
    section = ""
    for site in sites:
        section = site.section or section
        groups.setdefault(section, []).append(site)
    return {
        name: order_sites(group, towers, review.about(name) if len(groups) > 1 else review)
        for name, group in groups.items()
    }


def lay_routes(
    routes: dict[str, Route], line: Line, filename: str, review: Review, by_convention: bool
) -> Line | None:
    """Return the line with these towers, or None while a question is open.

    With ``by_convention``, rows are taken to run from each section's ``from`` node unless the
    structures' names or positions show otherwise.
    """
    if not _check_swap(routes, line, review):
        return None
    if list(routes) == [""]:
        laid = _lay_whole(routes[""], line, filename, review, by_convention)
    else:
        laid = _lay_sections(routes, line, filename, review, by_convention)
    if laid is None:
        return None
    kept = {s.name: [t for t in line.towers if t.section == s.name] for s in line.sections}
    notes = {tower.structure: tower.access_notes for tower in line.towers}
    for name, sites in laid.items():
        kept[name] = [_tower(site, name, notes.get(site.name, "")) for site in sites]
    return replace(line, towers=tuple(tower for towers in kept.values() for tower in towers))


def confirm_length(line: Line, review: Review) -> None:
    for section in line.sections:
        if mismatch := route_mismatch(line, section, GROSS_MISMATCH):
            label = f"The towers do not match the length of {line.name}"
            options = {"accept": "Import them all the same"}
            review.ask("length_mismatch", label, options, hint=f"In {section.name}, {mismatch}.")


def _tower(site: Site, section: str, earlier_notes: str = "") -> Tower:
    latitude, longitude = site.degrees or (None, None)
    notes = site.access_notes or earlier_notes
    return Tower(site.name, section, latitude, longitude, site.span_km, notes)


def _check_swap(routes: dict[str, Route], line: Line, review: Review) -> bool:
    """Swapping two small angles leaves a valid route, but one of the wrong length."""
    sites = [site for route in routes.values() for site in route.sites]
    if not any(site.degrees for site in sites) or any(
        abs((s.degrees or (0, 0))[1]) > 90 for s in sites
    ):
        return True

    def swap() -> None:
        for site in sites:
            site.degrees = site.degrees and site.degrees[::-1]

    def misfit() -> float:
        route_km = sum(route.length_km or 0 for route in routes.values())
        return abs(1.02 * route_km / line.length_km - 1)

    as_labelled = misfit()
    swap()
    suspect = misfit() < 0.03 and as_labelled > 0.08
    hint = "The route fits the line's length only if they are swapped." if suspect else ""
    guess = None if suspect else "as_labelled"
    answer = review.ask("coordinates", "Latitude and longitude are", SWAPS, guess, hint)
    if answer != "swapped":
        swap()
    return answer is not None


def _lay_sections(
    routes: dict[str, Route], line: Line, filename: str, review: Review, by_convention: bool
) -> dict[str, list[Site]] | None:
    known = {plain(section.name): section for section in line.sections}
    known |= {section.name: section for section in line.sections}
    sections = {}
    for name, route in routes.items():
        if not (section := known.get(name) or known.get(plain(name))):
            names = ", ".join(section.name for section in line.sections)
            cause = f"{line.name} has no section {name!r}; its sections are {names}"
            raise InputError(filename, cause, route.sites[0].place)
        if section in sections:
            raise InputError(filename, f"section {name} is spelled two ways", route.sites[0].place)
        sections[section] = route
    laid = {}
    for section, route in sections.items():
        ends = section.from_node, section.to_node
        guess = (
            _by_names(route, ends) or _by_joints(section, sections) or _by_towers(route, line, ends)
        )
        guess = guess or (ends[0] if by_convention and route.follows_rows else None)
        asked = review.about(section.name) if len(sections) > 1 else review
        if oriented := _orient(route, ends, guess, asked):
            laid[section.name] = oriented.sites
    return laid if len(laid) == len(sections) else None


def _lay_whole(
    route: Route, line: Line, filename: str, review: Review, by_convention: bool
) -> dict[str, list[Site]] | None:
    """Share one route among sections in series, in proportion to their lengths."""
    degree = Counter(node for s in line.sections for node in (s.from_node, s.to_node))
    tips = [node for node, count in degree.items() if count == 1]
    if len(tips) != 2:
        raise InputError(filename, f"{line.name} branches, so the list needs a section column")
    ends = tips[0], tips[1]
    guess = _by_names(route, ends) or _by_towers(route, line, ends)
    guess = guess or (ends[0] if by_convention and route.follows_rows else None)
    if not (oriented := _orient(route, ends, guess, review)):
        return None
    sites, path = oriented.sites, line.paths_from(ends[0])[ends[1]]
    if len(sites) <= len(path):
        raise InputError(filename, f"{len(path)} sections need more than {len(sites)} structures")
    along = np.cumsum([0, *spans_km(tuple(_tower(site, "") for site in sites))])
    laid, node, first, reached_km = {}, ends[0], 0, 0.0
    for left, section in zip(range(len(path) - 1, -1, -1), path, strict=True):
        reached_km += section.length_km
        last = int(abs(along - along[-1] * reached_km / line.length_km).argmin())
        last = min(max(last, first + 1), len(sites) - 1 - left) if left else len(sites) - 1
        part = Route([copy(site) for site in sites[first : last + 1]])
        laid[section.name] = (part if node == section.from_node else part.reversed()).sites
        node, first = section.other_node(node), last
        if left:
            cause = f"{node} is placed at {sites[last].name}, going by the sections' lengths"
            review.warn(filename, cause, sites[last].place)
    return laid


def _orient(route: Route, ends: tuple[str, str], guess: str | None, review: Review) -> Route | None:
    first, last = route.sites[0].name, route.sites[-1].name
    options = {a: f"{first} is at {a}, {last} at {b}" for a, b in (ends, ends[::-1])}
    start = review.ask("first_end", "Which end is which", options, guess)
    return None if start is None else route if start == ends[0] else route.reversed()


def _by_names(route: Route, ends: tuple[str, str]) -> str | None:
    """Return the node at the route's start, if an end structure or its pin names a node."""

    def names_of(text: str) -> set[str]:
        return {word for word in plain(text).split() if len(word) > 2 and word.isalpha()}

    first, last = (names_of(f"{route.sites[n].name} {route.sites[n].beside}") for n in (0, -1))
    first, last = first - last, last - first
    a, b = names_of(ends[0]) - names_of(ends[1]), names_of(ends[1]) - names_of(ends[0])
    forward, backward = bool(first & a or last & b), bool(first & b or last & a)
    return None if forward == backward else ends[0] if forward else ends[1]


def _by_joints(section: Section, routes: dict[Section, Route]) -> str | None:
    """Return the node at the route's start, if one of its ends touches a neighbouring section."""
    for node in (section.from_node, section.to_node):
        beside = [r for s, r in routes.items() if s != section and node in (s.from_node, s.to_node)]
        tips = [site.degrees for route in beside for site in (route.sites[0], route.sites[-1])]
        if (starts := _starts_near(routes[section], [tip for tip in tips if tip])) is not None:
            return node if starts else section.other_node(node)
    return None


def _by_towers(route: Route, line: Line, ends: tuple[str, str]) -> str | None:
    """Return the node at the route's start, going by the towers that the line already has."""
    for section in line.sections_at(ends[0]):
        towers = [tower for tower in line.towers if tower.section == section.name]
        tip = towers and towers[0 if section.from_node == ends[0] else -1]
        if tip and tip.latitude is not None and tip.longitude is not None:
            starts = _starts_near(route, [(tip.latitude, tip.longitude)])
            return None if starts is None else ends[0] if starts else ends[1]
    return None


def _starts_near(route: Route, points: list[tuple[float, float]]) -> bool | None:
    """Tell which end of a route is at one of these points: None if neither, or both."""
    first, last = route.sites[0].degrees, route.sites[-1].degrees
    if not (first and last and points):
        return None
    start_km, end_km = (min(float(ground_km(*tip, *p)) for p in points) for tip in (first, last))
    nearer, farther = sorted((start_km, end_km))
    return start_km < end_km if nearer < min(SAME_PLACE_KM, farther / 3) else None
