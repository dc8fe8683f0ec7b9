"""Whether a stroke caused a fault, and where that puts it.

The storm's strokes fall at random, at a density λ that is counted from the list. If lightning
caused the fault (chance p) and the network reported it (chance η), one more stroke lies at the
fault's time and place, within the errors of both. Against the storm alone, a fault at x makes
the list

    L(x) = 1 − p η c + p η Σ f(tᵢ) g(rᵢ | x) / λᵢ

times as likely. f and g are the densities of the errors in time and place, and c is the chance
that the list covers the fault's time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats
from locators.cells import Cells
from locators.lightning.ellipses import are_within, cell_coordinates, on_sphere_km, project
from locators.lightning.strokes import SECOND_NS, Strokes, iso_time
from locators.lightning.timing import Inception
from locators.model.priors import lightning as priors
from locators.posterior import Evidence, probabilities
from locators.record import Notice
from locators.result import Ellipse, LightningOutcome, LightningSearch, Stroke
from locators.route import ground_km

REPORTED_CAUSE_CHANCE = priors.LIGHTNING_CAUSE_CHANCE * priors.STROKE_REPORTED_CHANCE
#: The storm's density is counted around at most this many strokes, spread evenly among the rest.
MOST_COUNTED = 64


@dataclass(frozen=True, eq=False)
class Match:
    search: LightningSearch
    #: The stroke that is taken for the cause.
    stroke: Stroke | None = None
    #: None where no stroke fits, which leaves the place to the other evidence.
    evidence: Evidence | None = None
    warnings: tuple[Notice, ...] = ()


def match_strokes(
    cells: Cells, strokes: Strokes, inception: Inception, others: Sequence[Evidence]
) -> Match:
    """Weigh the strokes against the fault's time, and the place that ``others`` give it."""
    latitude, longitude = cell_coordinates(cells)
    in_cells, unmapped = probabilities(cells, others), np.isnan(latitude + longitude)
    covered = inception.chance_within(strokes.covered)
    if unmapped.all():
        return _without_coordinates(cells, inception)
    overhead = np.any([cells.on(s) & (s.kind == "overhead") for s in cells.line.sections], axis=0)
    in_time = inception.density_per_s(strokes)
    timely = strokes.take(in_time > 0)
    on_route = project(timely, latitude, longitude)
    weights = np.zeros(len(timely))
    near = np.flatnonzero(np.bincount(on_route.stroke, minlength=len(timely)))
    weights[near] = in_time[in_time > 0][near] / _storm_density(timely.take(near), strokes)
    terms = REPORTED_CAUSE_CHANCE * weights[on_route.stroke] * on_route.density
    terms *= overhead[on_route.cell]

    # Where the route is not known, the strokes say nothing: L is 1.
    unseen = REPORTED_CAUSE_CHANCE * covered * (unmapped & overhead)
    no_stroke = 1 - REPORTED_CAUSE_CHANCE * covered
    odds = np.bincount(on_route.stroke, terms * in_cells[on_route.cell], len(timely))
    chances = odds / (odds.sum() + no_stroke + in_cells @ unseen)
    likelihood = np.bincount(on_route.cell, terms, len(in_cells)) + unseen
    outlier_chance = no_stroke / (no_stroke + float(likelihood @ cells.shares))
    evidence = Evidence("lightning", likelihood, outlier_chance)

    chance = float(chances.sum())
    if chance >= priors.POSSIBLE_CAUSE:
        stroke = _likeliest(timely, chances, inception, latitude, longitude)
        if stroke.probability >= priors.LIKELY_CAUSE:
            return Match(_search("matched", inception, chance), stroke, evidence)
        return Match(_search("possible", inception, chance), evidence=evidence)
    if in_cells @ unmapped > 1 - priors.ENOUGH_COVERED:
        return _without_coordinates(cells, inception)
    outcome: LightningOutcome = "none_fits" if covered >= priors.ENOUGH_COVERED else "not_covered"
    # A stroke on the line at the very moment is worth showing, though the rest place it elsewhere.
    rival = inception.is_proven and outlier_chance < 1 - priors.LIKELY_CAUSE
    if rival:
        return Match(_search("possible", inception, chance), evidence=evidence)
    return Match(_search(outcome, inception, chance))


def _storm_density(around: Strokes, storm: Strokes) -> Floats:
    """Return strokes per km² and second near each of ``around``, which counts itself."""
    if not len(around):
        return np.zeros(0)
    window_ns = round(priors.STORM_WINDOW_S * SECOND_NS)
    middle_ns = int(np.sort(around.time_ns)[len(around) // 2])
    first, last = middle_ns - window_ns, middle_ns + window_ns
    during = storm.take((storm.time_ns >= first) & (storm.time_ns <= last))
    watched_ns = sum(max(0, min(last, b) - max(first, a)) for a, b in storm.covered)
    watched_s = max(watched_ns / SECOND_NS, np.ptp(during.time_ns) / SECOND_NS)
    places = on_sphere_km(around.latitude, around.longitude)
    centres = places[:: -(-len(around) // MOST_COUNTED)]
    others = on_sphere_km(during.latitude, during.longitude)
    counts = are_within(centres, others, priors.STORM_RADIUS_KM).sum(axis=1)
    exposure = np.pi * priors.STORM_RADIUS_KM**2 * max(watched_s, priors.LEAST_COUNTED_S)
    return np.maximum(counts[np.argmax(places @ centres.T, axis=1)], 1) / exposure


def _likeliest(
    strokes: Strokes, chances: Floats, inception: Inception, latitude: Floats, longitude: Floats
) -> Stroke:
    """Return the likeliest stroke, with the chance of its whole flash."""
    best = int(np.argmax(chances))
    north, east = float(strokes.latitude[best]), float(strokes.longitude[best])
    time_ns = int(strokes.time_ns[best])
    flash = abs(strokes.time_ns - time_ns) <= priors.FLASH_S * SECOND_NS
    flash &= ground_km(north, east, strokes.latitude, strokes.longitude) < priors.FLASH_KM
    current_ka, major_km, minor_km, angle_deg = (
        None if np.isnan(value := getattr(strokes, name)[best]) else float(value)
        for name in ("current_ka", "semi_major_km", "semi_minor_km", "angle_deg")
    )
    return Stroke(
        time=iso_time(time_ns),
        latitude=north,
        longitude=east,
        current_ka=current_ka,
        ellipse=Ellipse(major_km, minor_km, angle_deg) if major_km else None,
        probability=_in_hundredths(chances[flash].sum()),
        after_inception_s=(time_ns - inception.time_ns) / SECOND_NS,
        from_line_km=round(float(np.nanmin(ground_km(north, east, latitude, longitude))), 3),
    )


def _search(outcome: LightningOutcome, inception: Inception, chance: float = 0) -> LightningSearch:
    first, last = (iso_time(time_ns) for time_ns in inception.period)
    return LightningSearch(
        outcome, _in_hundredths(chance), iso_time(inception.time_ns), (first, last)
    )


def _in_hundredths(chance: float) -> float:
    """The priors support no more digits than these, and never certainty."""
    return min(round(float(chance), 2), 0.99)


def _without_coordinates(cells: Cells, inception: Inception) -> Match:
    message = (
        f"Lightning strokes cannot be used, as {cells.line.name} has no tower coordinates where "
        "the fault may be. Import its towers, with latitude and longitude."
    )
    warnings = (Notice("strokes_need_coordinates", message),)
    return Match(_search("no_coordinates", inception), warnings=warnings)
