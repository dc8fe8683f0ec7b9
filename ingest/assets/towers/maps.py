"""A map file as a list of towers: its structures' points, or else the vertices of its route."""

import numpy as np

from ingest.assets.headings import plain
from ingest.assets.review import Review
from ingest.assets.table import Table
from ingest.assets.towers import geometry
from ingest.assets.towers.drawn import Chain, chains_of
from ingest.assets.towers.layer import Feature, Layer
from ingest.assets.towers.layout import guess_tower_columns
from ingest.assets.towers.selection import by_group, is_other_thing, structures_among
from ingest.assets.towers.sites import TowerList, read_sites
from ingest.assets.towers.vocabulary import KIND_OF_POINT, SAYS_TOWER
from ingest.errors import InputError

ATTRIBUTES = ("structure", "sequence", "section", "line", "access_notes")
#: Points usually further apart than this mark places along a route, not its structures.
LONGEST_USUAL_SPAN_KM = 2.0
#: A pin this close to the end of a route names the station there.
PIN_KM = 1.0
#: A route that was drawn by hand passes its towers more closely than this.
OFF_ROUTE_KM = 0.15
MOST_OFFERED, MOST_NAMED, MOST_PINS = 50, 3, 500


def read_layer(layer: Layer, review: Review) -> TowerList:
    if not (layer.points or layer.lines):
        raise InputError(layer.filename, "the file holds no points or lines")
    names, listed = _names(layer, review)
    likely = layer.points if listed or not names else structures_among(layer, names)
    points = _ask_points(layer, likely, review)
    chosen = set(points)
    left = [point for point in layer.points if point not in chosen]
    if left:
        shown = ", ".join(
            names[point][:40] or f"point {point.number}" for point in left[:MOST_NAMED]
        )
        shown += ", ..." * (len(left) > MOST_NAMED)
        review.warn(
            layer.filename, f"{len(left)} of its points are not taken for structures: {shown}"
        )
    table = layer.table(points)
    towers = read_sites(table, _guesses(table), review, layer.crs)
    _name_ends(
        towers, layer, table, points, {p: names[p] for p in left if not is_other_thing(names[p])}
    )
    return towers


def _guesses(table: Table) -> dict[str, int]:
    guesses = {role: n for role, n in guess_tower_columns(table).items() if role in ATTRIBUTES}
    return guesses | {"easting": len(table.header) - 2, "northing": len(table.header) - 1}


def _names(layer: Layer, review: Review) -> tuple[dict[Feature, str], bool]:
    """Return each point's name, and whether the points are listed by line or section."""
    if not layer.points:
        return {}, False
    table = layer.table(layer.points)
    guesses = _guesses(table)
    kinds = [n for n, heading in enumerate(table.header) if KIND_OF_POINT.fullmatch(plain(heading))]
    for point, row in zip(layer.points, table.rows, strict=True):
        point.group = "/".join(filter(None, [point.group, *(row[n] for n in kinds[:1])]))
    column = guesses.get("structure")
    names = [("" if column is None else row[column]) for row in table.rows]
    listed = any(
        review.answer(f"column.{role}")
        or (role in guesses and len({row[guesses[role]] for row in table.rows} - {""}) > 1)
        for role in ("line", "section")
    )
    return dict(zip(layer.points, names, strict=True)), listed


def _ask_points(layer: Layer, likely: list[Feature], review: Review) -> list[Feature]:
    groups = by_group(layer.points)
    choices = {"towers": likely} if likely else {}
    options = {"towers": f"The {len(likely):,} points that look like structures"} if likely else {}
    if len(likely) < len(layer.points):
        choices["all"], options["all"] = layer.points, f"All {len(layer.points):,} points"
    for name, group in groups.items() if 1 < len(groups) <= MOST_OFFERED else ():
        choices[f"in {name}"], options[f"in {name}"] = (
            group,
            f"The {len(group):,} points in {name or 'no folder'}",
        )
    if layer.lines:
        options["vertices"] = "The vertices of the drawn route"
    guess = "vertices" if layer.lines and _are_pins(layer, likely) else "towers"
    chosen = (
        review.ask("points", "The structures are", options, guess) if len(options) > 1 else guess
    )
    return choices.get(chosen or guess) or _ask_route(layer, review).structures()


def _are_pins(layer: Layer, points: list[Feature]) -> bool:
    """Tell whether the points are too few, sparse or far off to be the route's structures."""
    vertices = sum(len(line.positions) for line in layer.lines)
    if vertices <= len(points) or len(points) > MOST_PINS:
        return False
    if len(points) < 3:
        return True
    at = layer.plane([point.positions[0] for point in points])
    if geometry.usual_gap_km(at) > LONGEST_USUAL_SPAN_KM:
        return True
    if SAYS_TOWER.search(plain(points[0].group)) or vertices < 2 * len(points):
        return False
    paths = [layer.plane(line.positions) for line in layer.lines]
    starts, ends = (np.concatenate([path[part] for path in paths]) for part in np.s_[:-1, 1:])
    return bool(np.median([geometry.offset_km(point, starts, ends) for point in at]) > OFF_ROUTE_KM)


def _ask_route(layer: Layer, review: Review) -> Chain:
    def label(line: Feature) -> str:
        return str(line.attributes.get("name") or "")

    own = [
        line
        for line in layer.lines
        if not any(map(is_other_thing, (label(line), line.group.rpartition("/")[2])))
    ]
    choices = {"longest": own or layer.lines}
    options = {"longest": "The longest path that its lines make up"}
    for line in layer.lines if 1 < len(layer.lines) <= MOST_OFFERED else ():
        choices[str(line.number)], options[str(line.number)] = (
            [line],
            label(line) or f"Line {line.number}",
        )
    chosen = (
        review.ask("drawn_line", "The route is", options, "longest") if len(options) > 1 else None
    )
    if not (chains := chains_of(layer, choices[chosen or "longest"])):
        raise InputError(layer.filename, "its drawn line has no length")
    review.warn(layer.filename, "the vertices of its drawn line stand in for structures")
    drawn_km = sum(chain.length_km for chain in chains_of(layer, layer.lines))
    if (apart_km := drawn_km - chains[0].length_km) > 0.01:
        review.warn(layer.filename, f"{apart_km:.1f} km of other drawn lines are left out")
    return chains[0]


def _name_ends(
    towers: TowerList, layer: Layer, table: Table, points: list[Feature], pins: dict[Feature, str]
) -> None:
    """A pin at each substation tells which end is which, though it is no structure."""
    if not 0 < len(pins) <= MOST_OFFERED:
        return
    sites = {site.place: site for site in towers.sites}
    at = layer.plane([point.positions[0] for point in points])
    for pin, name in pins.items():
        for row in (abs(at - layer.plane(pin.positions)[0]) < PIN_KM).nonzero()[0]:
            if site := sites.get(table.place(row)):
                site.beside += f" {name}"
