"""From each end's samples to the phasor fit's answer: which stage of the fault is located."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from locators.arrays import PHASES, faulted_phases
from locators.fit.answer import Answer
from locators.fit.findings import conductor_down
from locators.from_readings import locate_readings
from locators.line import Line
from locators.model.priors.decisions import ROUGH_TURN_RAD, STRAINED_MISFIT
from locators.reading import CHANNELS, Reading
from locators.record import Notice, Record
from locators.result import EndReport, Result
from locators.signals.checks import Checked, check
from locators.signals.dismissal import (
    beyond_a_capacitor,
    cleared_elsewhere,
    is_inrush,
    suspect_stages,
    unless_it_tripped,
    when_nothing_changed,
)
from locators.signals.ends import EndRecord, align, disturbed, read_ends
from locators.signals.frames import is_positive_sequence_only, positive_sequence
from locators.signals.last_stage import measure_last_stage
from locators.signals.open_phase import find_open_phase
from locators.signals.reports import clock_notices, frequency_notices, with_times
from locators.signals.saturation import discount_saturation
from locators.signals.stages import only_switched, sequence_of_events
from locators.signals.trace import Unusable
from locators.signals.windows import Measurement, measure


def locate_records(
    line: Line, records: Mapping[str, Record], windows: Mapping[str, tuple[float, float]]
) -> Answer:
    ends, notices = read_ends(line, records)
    if not ends:
        causes = (notice.message for notice in notices)
        advice = "Send a whole record of the fault, with its voltages and currents."
        reason = " ".join(["No record can be used.", *causes, advice])
        found = Answer(Result("undetermined", reason))
    elif all(end.timeline.inception_s is None for end in ends):
        found = Answer(_unless_a_phase_is_open(line, ends, when_nothing_changed(ends)))
    else:
        ends, left_out = disturbed(ends)
        ends, notices = align(ends), notices + left_out
        try:
            found = _locate_ends(line, ends, windows)
        except Unusable as problem:
            found = Answer(_unless_a_phase_is_open(line, ends, _unmeasured(ends, str(problem))))
    return replace(found, result=replace(found.result, warnings=(*found.result.warnings, *notices)))


def _locate_ends(
    line: Line, ends: list[EndRecord], windows: Mapping[str, tuple[float, float]]
) -> Answer:
    """Locate on the steadiest stage, or else on any other that holds a fault on the line."""
    measured = measure(ends, windows, all_ends=len(ends) == len(line.terminals))
    checked = _checked(line, ends, measured)
    found = _locate_stage(line, ends, measured, checked)
    if found.result.status == "not_on_line" and not windows and not is_inrush(line, ends):
        for stage in suspect_stages(line, ends):
            other = _locate_stage(line, ends, stage, _checked(line, ends, stage))
            if other.result.status == "located":
                return other
            if other.result.status == "undetermined" and found.result.status == "not_on_line":
                found = other
    elif not windows:
        found = _by_last_stage(line, ends, measured, checked, found) or found
    return replace(found, result=unless_it_tripped(line, ends, found.result))


def _by_last_stage(
    line: Line, ends: list[EndRecord], measured: Measurement, checked: Checked, first: Answer
) -> Answer | None:
    """Return the last stage's answer if it shows the place better than the first did.

    It does once a parted conductor has reached the ground, and from one end once the far breaker
    has taken its infeed away.
    """
    fault_type = first.result.fault_type
    if checked.open_phase:
        phases = [0, 1, 2]
    elif fault_type and len(ends) == 1 and not checked.far_ends_opened:
        phases = faulted_phases(fault_type)
    else:
        return None
    if not (last := measure_last_stage(ends, measured, phases)):
        return None
    later = _checked(line, ends, last, checked)
    if not (checked.open_phase or later.far_ends_opened):
        return None
    found = _locate_stage(line, ends, last, later)
    if not found.fit or not found.result.fault_type or found.fit.misfit > STRAINED_MISFIT:
        return None
    if checked.open_phase:
        return found if found.result.conductor_down else None
    if not _sharpens(found.result, first.result):
        return None
    # What happened, and how much current flowed, are told from the fault's beginning.
    return replace(found, result=replace(found.result, **_course_of(first.result, found.result)))


def _sharpens(later: Result, first: Result) -> bool:
    if not (later.interval_km and first.interval_km):
        return True
    (low_km, high_km), (first_low_km, first_high_km) = later.interval_km, first.interval_km
    # Both are intervals for one place; apart, they show that the later stage is not understood.
    slack_km = (first_high_km - first_low_km) / 2
    overlap = low_km < first_high_km + slack_km and first_low_km - slack_km < high_km
    return overlap and high_km - low_km < first_high_km - first_low_km


def _course_of(first: Result, later: Result) -> dict[str, Any]:
    told = first if first.fault_current_a else later
    return {
        "stages": first.stages,
        "fault_current_a": told.fault_current_a,
        "fault_current_shares": told.fault_current_shares,
    }


def _checked(
    line: Line, ends: list[EndRecord], measured: Measurement, earlier: Checked | None = None
) -> Checked:
    readings, saturation = discount_saturation(ends, measured)
    if _is_typeless(ends):
        if len(ends) < 2:
            raise Unusable(
                "Positive-sequence phasors can locate only from two ends or more. "
                "Send another end's record, or all three phases."
            )
        readings = [positive_sequence(reading) for reading in readings]
    checked = check(line, readings, earlier)
    frequency = frequency_notices(measured.frequency_hz, line.frequency_hz)
    return replace(checked, notices=[*checked.notices, *frequency, *saturation])


def _is_typeless(ends: list[EndRecord]) -> bool:
    return any(is_positive_sequence_only(end.trace.record) for end in ends)


def _locate_stage(
    line: Line, ends: list[EndRecord], measured: Measurement, checked: Checked
) -> Answer:
    types: list[str | None] | None = [None] if _is_typeless(ends) else None
    solved = locate_readings(line, checked, measured.frequency_hz, types)
    if is_inrush(line, ends):
        reason = "A lasting second harmonic, and no trip: this is a transformer's inrush."
        solved = Answer(
            Result("not_on_line", reason, ends=solved.result.ends, warnings=tuple(checked.notices))
        )
    if doubt := beyond_a_capacitor(line, ends, solved.result) or cleared_elsewhere(
        ends, solved.result
    ):
        solved = Answer(replace(doubt, warnings=(*checked.notices, *doubt.warnings)))
    result = solved.result
    reports, clocks = _end_reports(ends, measured, checked, solved)

    fitted = None
    if result.status != "not_on_line" and result.fault_type:
        moment_s = sum(measured.windows_s[ends[0].terminal]) / 2 - ends[0].origin_s
        fitted = (moment_s, result.fault_type)
    witnesses = [end for end in ends if end.terminal not in checked.rewired]
    course = sequence_of_events(ends, witnesses, fitted, faulted=result.status != "not_on_line")
    warnings = (*result.warnings, *clocks)
    return replace(solved, result=replace(result, **vars(course), ends=reports, warnings=warnings))


def _unmeasured(ends: list[EndRecord], reason: str) -> Result:
    """Return the result when no window could be measured."""
    result = Result("undetermined", reason)
    if only_switched(ends):
        result = Result(
            "not_on_line", "The breakers opened with no fault before: this is switching."
        )
    reports = tuple(with_times(EndReport(end.terminal), end) for end in ends)
    return replace(result, **vars(sequence_of_events(ends, ends, None, faulted=True)), ends=reports)


def _unless_a_phase_is_open(line: Line, ends: list[EndRecord], result: Result) -> Result:
    """With no fault to measure, the records' first and last cycles may still show an open phase."""
    readings, exact = [], np.zeros(len(CHANNELS))
    for end in ends:
        first, last = np.where(end.trace.present, end.trace.envelope.phasors[[0, -1]], np.nan)
        readings.append(
            Reading(end.terminal, first, exact, last, exact, None, end.trace.combinations)
        )
    if not (open_phase := find_open_phase(line, readings)):
        return result
    reason = (
        f"Phase {PHASES[open_phase.phase]} carries no load, and no fault current shows where it is "
        "open. Send a record of the trip, or patrol the line."
    )
    notice = conductor_down(open_phase, PHASES, ends[0].terminal)
    return replace(
        result, status="undetermined", reason=reason, conductor_down=True, warnings=(notice,)
    )


def _end_reports(
    ends: list[EndRecord], measured: Measurement, checked: Checked, solved: Answer
) -> tuple[tuple[EndReport, ...], list[Notice]]:
    reports, notices, omega = [], [], 2 * np.pi * measured.frequency_hz
    for end, report, turn in zip(ends, solved.result.ends, checked.turns_rad, strict=True):
        sigma_rad = ROUGH_TURN_RAD
        if solved.fit:
            turn -= solved.fit.value(("clock", end.terminal))[0]
            sigma_rad = solved.fit.deviation(("clock", end.terminal))[0]
        ahead_s = float(end.clock_ahead_s(ends[0]) + turn / omega)
        notices += clock_notices(end, ends[0], ahead_s, sigma_rad / omega)
        reports.append(
            replace(
                with_times(report, end),
                window_s=measured.windows_s[end.terminal],
                clock_offset_s=ahead_s,
                frequency_hz=measured.frequency_hz,
            )
        )
    return tuple(reports), notices
