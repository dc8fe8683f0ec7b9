"""Whether an event's waves may place its fault, given what its phasors say.

A wave reaches a line from faults on other lines too, and from strokes that cause no fault. Only
phasors show that the line lost current, so waves never overturn them on that.
"""

from collections.abc import Sequence
from dataclasses import replace

from locators.cells import Cells
from locators.front import Front
from locators.line import Line
from locators.model.priors import waves as priors
from locators.posterior import Evidence, own_answer
from locators.record import Notice
from locators.result import EndReport, EvidenceAnswer, Result
from locators.waves.judgement import WaveJudgement, judge


def with_waves(
    cells: Cells, fitted: Result, evidence: Sequence[Evidence], fronts: tuple[Front, ...]
) -> tuple[Result, list[Evidence]]:
    """Return the fit's result with the fronts, and the evidence with the waves' if they count."""
    waves = judge(cells, fronts)
    result = replace(fitted, fronts=fronts, ends=_with_wave_ends(cells.line, fitted.ends, fronts))
    if waves.evidence and _may_place(cells, fitted, evidence, waves):
        terminal = fitted.from_terminal or result.ends[0].terminal
        warnings = (*result.warnings, *_coupling_notices(cells.line, fitted))
        result = replace(result, from_terminal=terminal, warnings=warnings)
        return result, [*evidence, waves.evidence]
    answer = EvidenceAnswer("waves", used=False, reason=waves.reason)
    if waves.evidence and waves.origin == "inside":
        result = replace(result, from_terminal=result.ends[0].terminal)
        answer = own_answer(cells, waves.evidence, result.ends[0].terminal)
    result = replace(result, evidence=(*result.evidence, answer))
    return _left_out(result, fitted, waves, answer), list(evidence)


def _may_place(
    cells: Cells, fitted: Result, evidence: Sequence[Evidence], waves: WaveJudgement
) -> bool:
    if fitted.status == "located":
        return waves.entry is None or _reaches(cells.line, fitted, waves.entry)
    looks_back = any(end.direction == "reverse" for end in fitted.ends)
    if fitted.status == "not_on_line" or (looks_back and not _tripped(fitted)):
        return False
    # A fit that is too wide to answer has still found the fault on the line.
    return waves.origin == "inside" or (bool(evidence) and waves.entry is None)


def _reaches(line: Line, fitted: Result, terminal: str) -> bool:
    nearest_km = min(
        line.distance_km(terminal, line.section(stretch.section), km)
        for stretch in fitted.search
        for km in (stretch.from_km, stretch.to_km)
    )
    return nearest_km < priors.NEAR_BUS_SHARE * line.length_km


def _tripped(fitted: Result) -> bool:
    return any(end.opened_s for end in fitted.ends)


def _left_out(
    result: Result, fitted: Result, waves: WaveJudgement, answer: EvidenceAnswer
) -> Result:
    """Return the status and warnings where the waves give no place."""
    if waves.origin == "inside":
        place = f"{answer.distance_km:.1f} km from {result.from_terminal}"
        message = (
            f"A travelling wave started {place}, but the ordinary records show no fault on this "
            "line. It may be from a circuit alongside, or a stroke that caused no flashover."
        )
        if not any(end.inception_s is not None for end in fitted.ends):
            # Those records may be of another moment.
            return replace(result, status="undetermined", reason=message)
        return replace(result, warnings=(*result.warnings, Notice("evidence_disagrees", message)))
    if fitted.status == "located" and waves.entry:
        message = (
            f"{waves.reason} It was not used, since the phasors put the fault on the line. If "
            f"the search finds nothing, look at {waves.entry} and check the clocks."
        )
        return replace(result, warnings=(*result.warnings, Notice("evidence_disagrees", message)))
    if fitted.status != "undetermined":
        return result
    if waves.origin == "outside" and not (_tripped(fitted) or fitted.conductor_down):
        return replace(result, status="not_on_line", reason=waves.reason)
    reasons = (fitted.reason if fitted.evidence else None, waves.reason)
    return replace(result, reason=" ".join(filter(None, reasons)))


def _with_wave_ends(
    line: Line, ends: tuple[EndReport, ...], fronts: tuple[Front, ...]
) -> tuple[EndReport, ...]:
    reports = {f.terminal: EndReport(f.terminal, inception_s=f.onset_us / 1e6) for f in fronts}
    reports |= {end.terminal: end for end in ends}
    return tuple(reports[t.name] for t in line.terminals if t.name in reports)


def _coupling_notices(line: Line, fitted: Result) -> list[Notice]:
    others = sorted({mutual.line for section in line.sections for mutual in section.mutuals})
    if fitted.status == "located" or _tripped(fitted) or not others:
        return []
    message = (
        f"Waves alone cannot tell this circuit from {' or '.join(others)} beside it. "
        "Check which one tripped, or send an ordinary record."
    )
    return [Notice("wave_circuit_unsure", message)]
