"""The tower list that a line file names, read with nobody there to answer questions."""

import logging

from ingest.assets.plausibility import route_mismatch
from ingest.assets.review import Review
from ingest.assets.sources import gather
from ingest.assets.towers.placing import lay_routes, routes_of
from ingest.assets.towers.reading import read_tower_file
from ingest.errors import InputError
from locators.line import Line, Tower

logger = logging.getLogger(__name__)


def read_towers(data: bytes, filename: str, line: Line) -> tuple[Tower, ...]:
    """Return the towers of ``line``. Doubts are logged; open questions raise."""
    review = Review({"coordinates": "as_labelled"})
    laid = None
    if towers := read_tower_file(gather({filename: data}), line, review):
        groups = towers.by_line()
        sites = next(iter(groups.values())) if len(groups) == 1 else groups.get(line.name)
        if sites and not towers.awaits_answer:
            laid = lay_routes(routes_of(sites, towers, review), line, filename, review, True)
    for problem in review.problems:
        if problem.severity == "error":
            raise InputError(problem.filename, problem.cause, problem.place)
    for question in review.open_questions:
        cause = f"it leaves a question open ({question.label}); answer it with faultspan import"
        raise InputError(filename, f"{cause}, then export the line")
    if laid is None:
        raise InputError(filename, f"it lists no towers for {line.name}")
    mismatches = filter(None, (route_mismatch(laid, section) for section in laid.sections))
    for doubt in (*review.problems, *(f"{filename}: {mismatch}" for mismatch in mismatches)):
        logger.warning("%s", doubt)
    return laid.towers
