"""The tower list that a line file names, read with nobody there to answer questions."""

import logging

from ingest.assets.headings import headed_tables
from ingest.assets.plausibility import route_mismatch
from ingest.assets.review import Review
from ingest.assets.towers.placing import lay_routes, routes_of
from ingest.assets.towers.sites import TowerList, guess_tower_columns, read_sites
from ingest.assets.towers.vocabulary import ROLES
from ingest.errors import InputError
from locators.line import Line, Tower

logger = logging.getLogger(__name__)


def read_towers(data: bytes, filename: str, line: Line) -> tuple[Tower, ...]:
    """Return the towers of ``line``. Doubts are logged; open questions raise."""
    review = Review({"content": "towers", "coordinates": "as_labelled"})
    laid = None
    for towers in _tower_lists(data, filename, review)[:1]:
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


def _tower_lists(data: bytes, filename: str, review: Review) -> list[TowerList]:
    if filename.lower().endswith(".csv"):
        tables = headed_tables(data, filename, list(ROLES.values()))
        return [read_sites(table, guess_tower_columns(table), review) for table in tables]
    # Loading every other reader would take a tenth of the time that locating does.
    from ingest.assets.contents import read_contents

    return read_contents({filename: data}, review).tower_lists
