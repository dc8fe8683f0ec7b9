"""From checked readings to a result in the records' own phase names, with the published methods."""

from dataclasses import replace

import numpy as np

from locators.arrays import PHASES, or_zero
from locators.fit.answer import Answer, answer
from locators.fit.findings import conductor_down, corrected
from locators.line import Line
from locators.methods import compare
from locators.model.problem import OpenPhase, Problem
from locators.model.rotation import in_abc_rotation
from locators.reading import AMPS, VOLTS, Reading
from locators.result import EndReport, Result
from locators.signals.balance import direction, source_ohm
from locators.signals.checks import Checked
from locators.signals.classify import fault_types_under_load, mirrored
from locators.signals.inverters import is_inverter_fed
from locators.signals.levels import unscaled_reason
from locators.signals.selection import likely_types
from locators.signals.wiring import MIRRORED
from locators.signals.zone import result_if_outside


def locate_readings(
    line: Line, checked: Checked, frequency_hz: float, types: list[str | None] | None = None
) -> Answer:
    """``types`` are those to try, in ABC rotation; ``[None]`` assumes nothing about the fault."""
    line = in_abc_rotation(line) if checked.mirrored else line
    solved = _fitted(line, checked, frequency_hz, types)
    result, readings = solved.result, checked.readings
    if solved.fit:
        readings = [corrected(solved.fit, reading) for reading in readings]
    if checked.open_phase and not result.conductor_down:
        result = _with_open_phase(result, checked, checked.open_phase)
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


def problem_of(
    line: Line, readings: list[Reading], frequency_hz: float, *, far_ends_opened: bool = False
) -> Problem:
    """Return the model's input, for a line and readings that are in ABC rotation."""
    alone = len(readings) < len(line.terminals) or not all(r.is_complete for r in readings)
    seen = [source_ohm(r) for r in readings if alone and not is_inverter_fed(line, r)]
    return Problem(line, tuple(readings), frequency_hz, tuple(filter(None, seen)), far_ends_opened)


def _fitted(
    line: Line, checked: Checked, frequency_hz: float, types: list[str | None] | None
) -> Answer:
    readings = checked.readings
    for channels, name in ((VOLTS, "voltages"), (AMPS, "currents")):
        if not any(or_zero(reading.during[channels]).any() for reading in readings):
            reason = (
                f"No record has {name}, and a distance needs them. Send a record that has them, "
                "or name their channels in the line data."
            )
            return Answer(Result("undetermined", reason))
    if unscaled := unscaled_reason(line, readings):
        return Answer(Result("undetermined", unscaled))
    if checked.far_ends_opened:
        types = types or list(fault_types_under_load(readings[0].during[AMPS]))
    # An open phase loses no current, and yet is on the line.
    if not checked.open_phase and (
        outside := result_if_outside(line, readings, typeless=types == [None])
    ):
        return Answer(outside)
    problem = problem_of(line, readings, frequency_hz, far_ends_opened=checked.far_ends_opened)
    types = types or list(likely_types(line, readings))
    try:
        with np.errstate(over="raise", invalid="raise"):
            return answer(problem, types, _phase_names(checked), checked.open_phase)
    except (np.linalg.LinAlgError, FloatingPointError):
        reason = "The values are too far from any real fault to fit. Check the records' scaling."
        return Answer(Result("undetermined", reason))


def _phase_names(checked: Checked) -> str:
    return "ACB" if checked.mirrored else PHASES


def _with_open_phase(result: Result, checked: Checked, open_phase: OpenPhase) -> Result:
    """The currents alone show an open phase, even where no fit can place it."""
    notice = conductor_down(open_phase, _phase_names(checked), checked.readings[0].terminal)
    return replace(result, conductor_down=True, warnings=(notice, *result.warnings))
