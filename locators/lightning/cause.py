"""Adding what the strokes say to a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from locators.cells import Cells
from locators.lightning.matching import match_strokes
from locators.lightning.strokes import Strokes, iso_time
from locators.lightning.timing import find_inception
from locators.posterior import Evidence
from locators.record import Notice, Record
from locators.result import Result


def with_lightning(
    cells: Cells,
    result: Result,
    evidence: Sequence[Evidence],
    records: Mapping[str, Record],
    strokes: Strokes,
) -> tuple[Result, list[Evidence]]:
    """Return the result with its cause, and the evidence with the strokes' own."""
    result = replace(result, warnings=(*result.warnings, *strokes.warnings))
    inception = find_inception(cells.line, records, result.ends)
    if inception is None or result.status == "not_on_line":
        return result, list(evidence)
    match = match_strokes(cells, strokes, inception, evidence)
    result = replace(
        result,
        lightning=match.stroke,
        lightning_search=match.search,
        warnings=(*result.warnings, *match.warnings),
    )
    sure = match.stroke is not None and inception.is_proven and _tripped_for_it(result)
    if match.evidence and (evidence or sure):
        return result, [*evidence, match.evidence]
    return result, list(evidence)


def with_cover_checked(result: Result, strokes: Strokes | None) -> Result:
    """Warn someone who brought a list for this very fault that it is of another time."""
    search = result.lightning_search
    if not (strokes and strokes.covered and search and search.outcome == "not_covered"):
        return result
    first, last = (iso_time(strokes.covered[n][n])[:19] for n in (0, -1))
    message = (
        f"The strokes run from {first} to {last} UTC, and the records put the fault at "
        f"{search.inception[:19]}, give or take their clocks' error. Check the recorders' time "
        "zones, or export a longer period."
    )
    return replace(result, warnings=(*result.warnings, Notice("strokes_miss_the_time", message)))


def _tripped_for_it(result: Result) -> bool:
    """A stroke alone may place a fault only if the line's own breaker says that it had one."""
    behind = any(end.direction == "reverse" for end in result.ends)
    return not behind and any(end.opened_s for end in result.ends)
