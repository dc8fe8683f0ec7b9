"""Which evidence an event has, and whether it puts the fault on this line at all."""

from collections.abc import Sequence
from dataclasses import replace

from locators.cells import Cells
from locators.line import Line
from locators.posterior import Evidence, combine, fit_alone, fit_evidence
from locators.result import Result
from locators.spread import Spread


def fuse(line: Line, fitted: Result, spreads: Sequence[Spread]) -> Result:
    """Return the fit's result, placed by all the evidence. ``spreads`` is the fit's likelihood."""
    cells = Cells(line)
    others: list[Evidence] = []
    if not others:
        return replace(fitted, evidence=(fit_alone(fitted),))
    return combine(cells, fitted, [fit_evidence(cells, spreads), *others] if spreads else others)
