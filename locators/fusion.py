"""Which evidence an event has, and whether it puts the fault on this line at all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from locators.cells import Cells
from locators.lightning.cause import with_lightning
from locators.lightning.strokes import Strokes
from locators.line import Line
from locators.posterior import Evidence, combine, fit_alone, fit_evidence
from locators.record import Record
from locators.result import Result
from locators.spread import Spread


def fuse(
    line: Line,
    fitted: Result,
    spreads: Sequence[Spread],
    records: Mapping[str, Record],
    strokes: Strokes | None = None,
) -> Result:
    """Return the fit's result, placed by all the evidence. ``spreads`` is the fit's likelihood."""
    cells = Cells(line)
    evidence: list[Evidence] = [fit_evidence(cells, spreads)] if spreads else []
    if strokes is not None:
        # Last, since a stroke's odds depend on where the other evidence puts the fault.
        fitted, evidence = with_lightning(cells, fitted, evidence, records, strokes)
    if all(item.kind == "phasors" for item in evidence):
        return replace(fitted, evidence=(fit_alone(fitted),))
    return combine(cells, fitted, evidence)
