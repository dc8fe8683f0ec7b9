"""The one entry point: a line and what its ends measured in, a result out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from locators.fit.answer import Answer
from locators.fusion import fuse
from locators.lightning.strokes import Strokes
from locators.line import Line
from locators.reading import Reading
from locators.record import EndPhasors, Notice, Record
from locators.result import EndReport, Result
from locators.signals.checks import Checked, check
from locators.signals.classify import mirrored
from locators.signals.dismissal import (
    beyond_a_capacitor,
    is_inrush,
    suspect_stages,
    unless_it_tripped,
)
from locators.signals.ends import EndRecord, align, disturbed, read_ends
from locators.signals.frames import is_positive_sequence_only, positive_sequence
from locators.signals.reports import clock_notices, frequency_notices, with_times
from locators.signals.saturation import discount_saturation
from locators.signals.stages import only_switched, sequence_of_events
from locators.signals.trace import Unusable
from locators.signals.windows import Measurement, measure
from locators.spread import NORMAL_95, bell_around, placed
from locators.verdict import verdict
from locators.waves.thinning import thinned

#: Without a fit, the angle between two clocks is known only about this well.
ROUGH_TURN_RAD = 0.2


def locate(
    line: Line,
    records: Mapping[str, Record],
    *,
    windows: Mapping[str, tuple[float, float]] | None = None,
    strokes: Strokes | None = None,
    waves: Mapping[str, Record] | None = None,
    picks: Mapping[str, float] | None = None,
) -> Result:
    """Locate the fault that these records, by terminal name, show.

    ``windows`` overrides the stretch that is measured, in seconds from a record's first sample;
    the other ends follow. ``waves`` are the travelling-wave records, and ``picks`` overrides their
    onsets, in the same way. Bad data gives ``undetermined`` and a reason, never an exception.
    """
    waves = {name: record for name, record in records.items() if record.is_wave} | dict(waves or {})
    records = {name: record for name, record in records.items() if not record.is_wave}
    _require_terminals(line, records | waves)
    for name in waves.keys() - records.keys():
        if ordinary := thinned(line, waves[name]):
            records[name] = ordinary
    fitted = _by_phasors(line, records, windows or {})
    result = fuse(line, fitted.result, fitted.spreads, records, strokes, waves, picks)
    notices = [
        Notice(notice.code, f"{name}: {notice.message}")
        for name, record in (*records.items(), *waves.items())
        for notice in record.warnings
    ]
    return replace(result, warnings=(*result.warnings, *notices))


def _by_phasors(
    line: Line, records: Mapping[str, Record], windows: Mapping[str, tuple[float, float]]
) -> Answer:
    ends, notices = read_ends(line, records)
    if not ends:
        causes = (notice.message for notice in notices)
        found = Answer(Result("undetermined", " ".join(["No record can be used.", *causes])))
    elif all(end.timeline.inception_s is None for end in ends):
        reports = tuple(EndReport(end.terminal) for end in ends)
        found = Answer(Result("not_on_line", "The records show no disturbance.", ends=reports))
    else:
        ends, left_out = disturbed(ends)
        ends, notices = align(ends), notices + left_out
        try:
            found = _locate_ends(line, ends, windows)
        except Unusable as problem:
            found = Answer(_unmeasured(ends, str(problem)))
    return replace(found, result=replace(found.result, warnings=(*found.result.warnings, *notices)))


def locate_phasors(
    line: Line,
    ends: Mapping[str, EndPhasors],
    *,
    fault_type: str | None = None,
    synchronised: bool = False,
) -> Result:
    """Locate from each terminal's phasors. The fault's type is found if it is not given."""
    _require_terminals(line, ends)
    readings = [
        Reading.from_phasors(terminal.name, ends[terminal.name], synchronised=synchronised)
        for terminal in line.terminals
        if terminal.name in ends
    ]
    if not readings:
        return Result("undetermined", "No terminal's phasors were given.")
    checked = check(line, readings)
    if fault_type and checked.mirrored:
        fault_type = mirrored(fault_type)
    fitted = verdict(line, checked, line.frequency_hz, [fault_type] if fault_type else None)
    return fuse(line, fitted.result, fitted.spreads, {})


def result_at(
    line: Line,
    section_name: str,
    section_km: float,
    half_width_km: float,
    *,
    from_terminal: str,
    fault_type: str | None = None,
) -> Result:
    """Return the span, search and patrol for a place that is known by other means."""
    section, sigma_km = line.section(section_name), max(half_width_km / NORMAL_95, 1e-6)
    if not 0 <= section_km <= section.length_km:
        raise ValueError(f"{section_km:g} km is not on {section.name} ({section.length_km:g} km)")
    spreads = bell_around(line, section, section_km, sigma_km)
    return replace(placed(line, spreads, from_terminal), fault_type=fault_type)


def _require_terminals(line: Line, named: Mapping[str, object]) -> None:
    if unknown := sorted(set(named) - {terminal.name for terminal in line.terminals}):
        raise ValueError(f"{line.name} has no terminal named {unknown[0]}")


def _locate_ends(
    line: Line, ends: list[EndRecord], windows: Mapping[str, tuple[float, float]]
) -> Answer:
    """Locate on the steadiest stage, or else on any other that holds a fault on the line."""
    measured = measure(ends, windows, all_ends=len(ends) == len(line.terminals))
    found = _locate_stage(line, ends, measured)
    if found.result.status == "not_on_line" and not windows and not is_inrush(line, ends):
        for stage in suspect_stages(line, ends):
            if (other := _locate_stage(line, ends, stage)).result.status == "located":
                return other
            if other.result.status == "undetermined" and found.result.status == "not_on_line":
                found = other
    return found


def _locate_stage(line: Line, ends: list[EndRecord], measured: Measurement) -> Answer:
    readings, notices = discount_saturation(ends, measured)
    notices = frequency_notices(measured.frequency_hz, line.frequency_hz) + notices
    types: list[str | None] | None = None
    if any(is_positive_sequence_only(end.trace.record) for end in ends):
        if len(ends) < 2:
            raise Unusable("Positive-sequence phasors can locate only from two ends or more.")
        readings, types = [positive_sequence(reading) for reading in readings], [None]
    checked = check(line, readings)
    solved = verdict(line, checked, measured.frequency_hz, types)
    if is_inrush(line, ends):
        reason = "A lasting second harmonic, and no trip: this is a transformer's inrush."
        solved = Answer(Result("not_on_line", reason, ends=solved.result.ends))
    if doubt := beyond_a_capacitor(line, ends, solved.result):
        solved = Answer(doubt)
    result = unless_it_tripped(line, ends, solved.result)
    reports, clocks = _end_reports(ends, measured, checked, solved)

    fitted = None
    if result.status != "not_on_line" and result.fault_type:
        moment_s = sum(measured.windows_s[ends[0].terminal]) / 2 - ends[0].origin_s
        fitted = (moment_s, result.fault_type)
    witnesses = [end for end in ends if end.terminal not in checked.rewired]
    course = sequence_of_events(ends, witnesses, fitted, faulted=result.status != "not_on_line")
    warnings = (*result.warnings, *notices, *clocks)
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


def _end_reports(
    ends: list[EndRecord], measured: Measurement, checked: Checked, solved: Answer
) -> tuple[tuple[EndReport, ...], list[Notice]]:
    reports, notices, omega = [], [], 2 * np.pi * measured.frequency_hz
    for end, report, turn in zip(ends, solved.result.ends, checked.turns_rad, strict=True):
        sigma_rad = ROUGH_TURN_RAD
        if solved.fit:
            turn -= solved.fit.value(f"clock {end.terminal}")[0]
            sigma_rad = solved.fit.deviation(f"clock {end.terminal}")[0]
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
