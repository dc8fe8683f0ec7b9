"""From checked readings to a result in the records' own phase names, with the published methods."""

from dataclasses import replace

import numpy as np

from locators.arrays import PHASES
from locators.fit.answer import Answer, answer
from locators.fit.findings import corrected
from locators.line import Line, Matrix
from locators.methods import compare
from locators.model.problem import Problem
from locators.reading import AMPS, VOLTS
from locators.result import EndReport, Result
from locators.signals.balance import direction
from locators.signals.checks import Checked
from locators.signals.classify import mirrored
from locators.signals.selection import likely_types
from locators.signals.wiring import MIRRORED
from locators.signals.zone import verdict_if_outside


def verdict(
    line: Line, checked: Checked, frequency_hz: float, types: list[str | None] | None = None
) -> Answer:
    """``types`` are those to try, in ABC rotation; ``[None]`` assumes nothing about the fault."""
    line = _as_mirrored(line) if checked.mirrored else line
    solved = _fitted(line, checked, frequency_hz, types)
    result, fit, readings = solved.result, solved.fit, checked.readings
    if fit:
        readings = [corrected(fit, reading) for reading in readings]
    if result.section and result.from_terminal:
        methods = compare(
            line,
            {reading.terminal: reading.to_phasors() for reading in readings},
            fault_type=result.fault_type,
            from_terminal=result.from_terminal,
            section=result.section,
        )
        result = replace(result, methods=methods)
    if checked.mirrored and result.fault_type:
        result = replace(result, fault_type=mirrored(result.fault_type))
    reports = tuple(
        EndReport(
            reading.terminal,
            direction=direction(line, reading),
            phasors=(reading.reordered(MIRRORED) if checked.mirrored else reading).to_phasors(),
        )
        for reading in readings
    )
    result = replace(result, ends=reports, warnings=(*checked.notices, *result.warnings))
    return replace(solved, result=result)


def _fitted(
    line: Line, checked: Checked, frequency_hz: float, types: list[str | None] | None
) -> Answer:
    readings = checked.readings
    for channels, name in ((VOLTS, "voltages"), (AMPS, "currents")):
        if not any(np.nan_to_num(reading.during[channels]).any() for reading in readings):
            return Answer(
                Result("undetermined", f"No record has {name}, and a distance needs them.")
            )
    if outside := verdict_if_outside(line, readings, typeless=types == [None]):
        return Answer(outside)
    problem = Problem(line, tuple(readings), frequency_hz)
    types = types or list(likely_types(line, readings))
    try:
        with np.errstate(over="raise", invalid="raise"):
            return answer(problem, types, "ACB" if checked.mirrored else PHASES)
    except (np.linalg.LinAlgError, FloatingPointError):
        reason = "The values are too far from any real fault to fit. Check the records' scaling."
        return Answer(Result("undetermined", reason))


def _as_mirrored(line: Line) -> Line:
    """Exchange B and C in the phase matrices, as they were in the readings."""

    def swap(matrix: Matrix | None) -> Matrix | None:
        return matrix and tuple(tuple(matrix[i][k] for k in (0, 2, 1)) for i in (0, 2, 1))

    sections = tuple(
        replace(
            section,
            r_abc_ohm_per_km=swap(section.r_abc_ohm_per_km),
            x_abc_ohm_per_km=swap(section.x_abc_ohm_per_km),
            b_abc_us_per_km=swap(section.b_abc_us_per_km),
        )
        for section in line.sections
    )
    return replace(line, sections=sections, rotation="ABC")
