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
from locators.waves.admission import with_waves
from locators.waves.fronts import read_fronts
from locators.waves.judgement import clock_notices


def fuse(
    line: Line,
    fitted: Result,
    spreads: Sequence[Spread],
    records: Mapping[str, Record],
    strokes: Strokes | None = None,
    waves: Mapping[str, Record] | None = None,
    picks: Mapping[str, float] | None = None,
) -> Result:
    """Return the fit's result, placed by all the evidence. ``spreads`` is the fit's likelihood."""
    if strokes is None and not waves:
        return replace(fitted, evidence=(fit_alone(fitted),))
    cells = Cells(line)
    evidence: list[Evidence] = [fit_evidence(cells, spreads)] if spreads else []
    result = replace(fitted, evidence=(fit_alone(fitted),) if records else ())
    if waves:
        fronts = read_fronts(line, waves, picks or {})
        result, evidence = with_waves(cells, result, evidence, fronts)
    if strokes is not None:
        # Last, since a stroke's odds depend on where the other evidence puts the fault.
        timed = {**(waves or {}), **records}
        result, evidence = with_lightning(cells, result, evidence, timed, strokes)
    if any(item.kind != "phasors" for item in evidence):
        result = combine(cells, result, evidence)
    return replace(result, warnings=(*result.warnings, *clock_notices(line, result)))
