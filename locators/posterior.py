"""Evidence in; one answer, interval and patrol order out.

Each kind of evidence gives a likelihood along the line and a chance of being an outlier, in which
case it says nothing. The mixtures multiply: nothing votes, and nothing overrides.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from locators.arrays import Flags, Floats
from locators.cells import Cells
from locators.line import Section
from locators.model.priors.posterior import (
    LEAST_AGREEMENT,
    PEAK_FOOT,
    PHASOR_OUTLIER_CHANCE,
    PHASOR_TAIL_SHARE,
    SAME_PLACE_KM,
)
from locators.record import Notice
from locators.result import EVIDENCE_NAMES, EvidenceAnswer, EvidenceKind, Result
from locators.route import section_routes
from locators.spread import (
    LEAST_CANDIDATE,
    NORMAL_95,
    Spread,
    candidate_at,
    central_interval_km,
    placed,
)

MOST_PEAKS = 6


@dataclass(frozen=True, eq=False)
class Evidence:
    kind: EvidenceKind
    #: Over the cells, if the evidence is no outlier. Any scale, but not zero everywhere.
    likelihood: Floats
    #: Before the other evidence is heard; above 0.
    outlier_chance: float


@dataclass(frozen=True)
class Peak:
    section: Section
    section_km: float
    probability: float


def fit_evidence(cells: Cells, spreads: Sequence[Spread]) -> Evidence:
    """Return the phasor fit's probability along the line, with Student's tails (ν = 2) added."""
    likelihood = np.zeros(len(cells.shares))
    for spread in spreads:
        low_km, high_km = np.interp([0.025, 0.975], spread.cumulative, spread.grid_km)
        sigma_km = max((high_km - low_km) / 2 / NORMAL_95, SAME_PLACE_KM / 5)
        apart = cells.distances_km(spread.section, spread.best_km) / sigma_km
        tails = (1 + apart**2 / 2) ** -1.5 * cells.shares
        likelihood += PHASOR_TAIL_SHARE * spread.probability * tails / tails.sum()
        likelihood += (1 - PHASOR_TAIL_SHARE) * cells.probabilities(spread)
    return Evidence("phasors", likelihood / cells.shares, PHASOR_OUTLIER_CHANCE)


def probabilities(cells: Cells, evidence: Sequence[Evidence]) -> Floats:
    """Return the probability that the fault is in each cell. With no evidence, it is even."""
    product = cells.shares
    for item in evidence:
        product = product * (_if_right(cells, item) + item.outlier_chance)
        product /= product.sum()
    return product


def agreement(cells: Cells, item: Evidence, others: Sequence[Evidence]) -> float:
    """Return the probability that ``item`` is no outlier, once the others are heard."""
    right = float(probabilities(cells, others) @ _if_right(cells, item))
    return right / (right + item.outlier_chance)


def combine(cells: Cells, result: Result, evidence: Sequence[Evidence]) -> Result:
    """Return ``result``, which is the fit's alone, placed by all the evidence.

    The caller has decided that the fault is on the line, and set ``from_terminal``. Where only
    the fit counts, its own place and interval stand.
    """
    terminal = result.from_terminal or cells.line.terminals[0].name
    answers = {answer.kind: answer for answer in result.evidence}
    for item in evidence:
        right = agreement(cells, item, [other for other in evidence if other is not item])
        is_fitted = item.kind == "phasors" and result.status == "located"
        alone = fit_alone(result) if is_fitted else own_answer(cells, item, terminal)
        answers[item.kind] = replace(alone, agreement=right, used=is_fitted)
    trusted = [answers[item.kind] for item in evidence if item.outlier_chance < 0.5]
    result = replace(result, warnings=(*result.warnings, *_disagreements(trusted, terminal)))
    counted = [e for e in evidence if (answers[e.kind].agreement or 0.0) >= LEAST_AGREEMENT]
    if any(_moves_the_answer(item, answers[item.kind]) for item in counted):
        result = _placed_by(cells, result, probabilities(cells, counted), terminal)
        kinds = {item.kind for item in counted}
        answers = {kind: replace(answer, used=kind in kinds) for kind, answer in answers.items()}
    return replace(result, evidence=tuple(answers.values()))


def fit_alone(result: Result) -> EvidenceAnswer:
    """Return the answer of a result that rests on phasors only."""
    if result.status != "located":
        return EvidenceAnswer("phasors", used=False, reason=result.reason)
    return EvidenceAnswer(
        "phasors",
        used=True,
        section=result.section,
        section_km=result.section_km,
        distance_km=result.distances_km[result.from_terminal or ""],
        interval_km=result.interval_km,
    )


def own_answer(cells: Cells, item: Evidence, terminal: str) -> EvidenceAnswer:
    """Return the place and interval that one kind of evidence gives, if it is no outlier."""
    alone = probabilities(cells, [replace(item, outlier_chance=0.0)])
    best = peaks(cells, alone)[0]
    spreads = cells.spreads(alone, best.section, best.section_km)
    return EvidenceAnswer(
        item.kind,
        used=False,
        section=best.section.name,
        section_km=best.section_km,
        distance_km=cells.line.distance_km(terminal, best.section, best.section_km),
        interval_km=central_interval_km(cells.line, spreads, terminal),
    )


def peaks(cells: Cells, in_cells: Floats) -> list[Peak]:
    """Return the separate places that these probabilities favour, likeliest first."""
    density, free = in_cells / cells.shares, np.ones(len(in_cells), dtype=bool)
    found: list[Peak] = []
    while len(found) < MOST_PEAKS and in_cells[free].sum() > LEAST_CANDIDATE:
        top = int(np.argmax(np.where(free, density, -1)))
        section, top_km = cells.place(top)
        apart_km = cells.distances_km(section, top_km)
        own = free & _hill(cells, density, top, apart_km)
        crest = own & (density > density[top] / 2) & (apart_km < SAME_PLACE_KM)
        crest &= cells.on(section)
        centre_km = float(np.average(cells.section_km[crest], weights=in_cells[crest]))
        found.append(Peak(section, centre_km, float(in_cells[own].sum())))
        free &= ~own
    return sorted(found, key=lambda peak: -peak.probability)


def _hill(cells: Cells, density: Floats, top: int, apart_km: Floats) -> Flags:
    """Return the cells around a peak: down to its foot, and on for as long as the slope falls."""
    order = np.argsort(apart_km, kind="stable")
    rings = np.flatnonzero(np.diff(apart_km[order] // (SAME_PLACE_KM / 2), prepend=-1))
    heights = np.maximum.reduceat(density[order], rings)
    lowest = np.minimum.accumulate(heights)
    rises = (lowest < PEAK_FOOT * density[top]) & (heights > 1.5 * lowest)
    rises[:2] = False
    return apart_km < (apart_km[order[rings[np.argmax(rises)]]] if rises.any() else np.inf)


def _if_right(cells: Cells, item: Evidence) -> Floats:
    """An outlier's likelihood is 1 everywhere, so this one is scaled to a mean of 1."""
    return (1 - item.outlier_chance) * item.likelihood / (item.likelihood @ cells.shares)


def _moves_the_answer(item: Evidence, answer: EvidenceAnswer) -> bool:
    """Evidence that was doubtful, and still is, would only blur the fit's interval."""
    believed = max(answer.agreement or 0.0, 1 - item.outlier_chance) >= 0.5
    return believed and item.kind != "phasors"


def _placed_by(cells: Cells, result: Result, in_cells: Floats, terminal: str) -> Result:
    line, (best, *rivals) = cells.line, peaks(cells, in_cells)
    place = placed(line, cells.spreads(in_cells, best.section, best.section_km), terminal)
    routes = section_routes(line)
    candidates = tuple(
        candidate_at(line, p.section, p.section_km, p.probability, routes.get(p.section.name))
        for p in (best, *(rival for rival in rivals if rival.probability >= LEAST_CANDIDATE))
    )
    return replace(
        result,
        status="located",
        reason=None,
        section=place.section,
        section_km=place.section_km,
        distances_km=place.distances_km,
        from_terminal=terminal,
        interval_km=place.interval_km,
        search=place.search,
        span=place.span,
        search_towers=place.search_towers,
        patrol=place.patrol,
        latitude=place.latitude,
        longitude=place.longitude,
        candidates=candidates,
        warnings=tuple(
            w for w in result.warnings if w.code != "two_candidates" or len(candidates) > 1
        ),
    )


def _disagreements(trusted: Sequence[EvidenceAnswer], terminal: str) -> list[Notice]:
    def says(answer: EvidenceAnswer) -> str:
        return f"{answer.distance_km:.1f} km from {terminal} (on {answer.section})"

    return [
        Notice(
            "evidence_disagrees",
            f"The {EVIDENCE_NAMES[a.kind]} put the fault {says(a)}, and the "
            f"{EVIDENCE_NAMES[b.kind]} {says(b)}. If one search finds nothing, try the other.",
        )
        for a, b in combinations(trusted, 2)
        if min(a.agreement or 0.0, b.agreement or 0.0) < 0.5
    ]
