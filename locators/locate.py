"""The one entry point: a line and what its ends measured in, a result out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from locators.arrays import FROM_SEQUENCE, PHASES, sequence
from locators.fit.answer import NORMAL_95, Answer, answer
from locators.fit.problem import Problem
from locators.line import Line
from locators.methods import compare
from locators.record import EndPhasors, Notice, Record
from locators.result import EndReport, Result
from locators.signals.balance import direction
from locators.signals.checks import Checked, check
from locators.signals.classify import fault_types, mirrored
from locators.signals.clocks import clock_notice
from locators.signals.ends import End, align, read_ends
from locators.signals.frames import is_positive_sequence_only
from locators.signals.reading import AMPS, VOLTS, Reading
from locators.signals.saturation import saturated_phases, saturation_notice
from locators.signals.story import tell
from locators.signals.trace import Unusable
from locators.signals.windows import Measurement, measure, stage_edges_s
from locators.signals.wiring import MIRRORED
from locators.signals.zone import added_amps, reason_it_is_outside
from locators.spread import Spread, placed

#: Further than this share from its rating, the frequency is worth a warning.
ODD_FREQUENCY = 0.005


def locate(
    line: Line,
    records: Mapping[str, Record],
    *,
    windows: Mapping[str, tuple[float, float]] | None = None,
) -> Result:
    """Locate the fault that these records, by terminal name, show.

    ``windows`` overrides the stretch that is measured, in seconds from a record's first sample;
    the other ends follow. Bad data gives ``undetermined`` and a reason, never an exception.
    """
    _require_terminals(line, records)
    ends, notices = read_ends(line, records)
    notices += [
        Notice(notice.code, f"{name}: {notice.message}")
        for name, record in records.items()
        for notice in record.warnings
    ]
    if not ends:
        result = Result("undetermined", "None of the records can be used.")
    elif all(end.timeline.inception_s is None for end in ends):
        reports = tuple(EndReport(end.terminal) for end in ends)
        result = Result("not_on_line", "The records show no disturbance.", ends=reports)
    else:
        ends = align(ends)
        try:
            result = _locate_ends(line, ends, windows or {})
        except Unusable as problem:
            result = _unmeasured(ends, str(problem))
    return replace(result, warnings=(*result.warnings, *notices))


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
    return _solve(line, checked, line.frequency_hz, [fault_type] if fault_type else None).result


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
    spreads = [Spread.normal(section, section_km, sigma_km)]
    for other in line.sections:
        # The bell runs on over joints, into each section by its nearer end.
        gaps_km = [
            line.distance_km(n, section, section_km) for n in (other.from_node, other.to_node)
        ]
        if other is not section and min(gaps_km) < 4 * sigma_km:
            forwards = gaps_km[0] < gaps_km[1]
            centre_km = -gaps_km[0] if forwards else other.length_km + gaps_km[1]
            spreads.append(Spread.normal(other, centre_km, sigma_km))
    total = sum(spread.probability for spread in spreads)
    spreads = [replace(spread, probability=spread.probability / total) for spread in spreads]
    return replace(placed(line, spreads, from_terminal), fault_type=fault_type)


def _require_terminals(line: Line, named: Mapping[str, object]) -> None:
    if unknown := sorted(set(named) - {terminal.name for terminal in line.terminals}):
        raise ValueError(f"{line.name} has no terminal named {unknown[0]}")


def _locate_ends(line: Line, ends: list[End], windows: Mapping[str, tuple[float, float]]) -> Result:
    measured = measure(ends, windows)
    readings, notices = _discount_saturation(ends, measured.readings)
    types: list[str | None] | None = None
    if any(is_positive_sequence_only(end.trace.record) for end in ends):
        if len(ends) < 2:
            raise Unusable("Positive-sequence phasors can locate only from two ends or more.")
        readings, types = [_positive_sequence(reading) for reading in readings], [None]
    checked = check(line, readings)
    solved = _solve(line, checked, measured.frequency_hz, types)
    reports, clock_notices = _end_reports(ends, measured, checked, solved)
    if abs(measured.frequency_hz / line.frequency_hz - 1) > ODD_FREQUENCY:
        message = (
            f"The frequency was {measured.frequency_hz:.2f} Hz, which was allowed for. If the "
            "system was not that far off, check the recorders' sample rates."
        )
        notices.append(Notice("off_nominal_frequency", message))
    result, fitted = solved.result, None
    if result.status != "not_on_line" and result.fault_type:
        moment_s = sum(measured.windows_s[ends[0].terminal]) / 2 - ends[0].origin_s
        fitted = (moment_s, result.fault_type)
    sound = [
        e for e in ends if not any(e.terminal in n.message for n in (*notices, *result.warnings))
    ]
    story = tell(ends, sound, fitted, faulted=result.status != "not_on_line")
    return replace(
        result,
        stages=story.stages,
        reclose=story.reclose,
        line_state=story.line_state,
        ends=reports,
        warnings=(*result.warnings, *notices, *clock_notices),
    )


def _unmeasured(ends: list[End], reason: str) -> Result:
    """Return the result when no window could be measured."""
    story = tell(ends, ends, None, faulted=True)
    only_opened = stage_edges_s(ends)[-1] < 0.4 * ends[0].trace.cycle_s and all(
        abs(end.trace.envelope.phasors[:, AMPS]).max()
        < 1.2 * abs(end.trace.envelope.phasors[0, AMPS]).max()
        and not end.timeline.already_burning
        for end in ends
    )
    if only_opened:
        reason = "The breakers opened with no fault current before: this looks like switching."
    return Result(
        "not_on_line" if only_opened else "undetermined",
        reason,
        reclose=story.reclose,
        line_state=story.line_state,
        ends=tuple(_timed(EndReport(end.terminal), end) for end in ends),
    )


def _discount_saturation(
    ends: list[End], readings: list[Reading]
) -> tuple[list[Reading], list[Notice]]:
    discounted, notices = [], []
    for end, reading in zip(ends, readings, strict=True):
        errors = reading.during_error.copy()
        if phases := saturated_phases(end, reading, stage_edges_s(ends)[1]):
            notices.append(saturation_notice(end.terminal, phases))
            # A saturated core loses more of the fundamental than its harmonics let on.
            channels = AMPS.start + np.array(phases)
            errors[channels] = 4 * errors[channels] + 0.01 * abs(reading.during[channels])
        discounted.append(replace(reading, during_error=errors))
    return discounted, notices


def _positive_sequence(reading: Reading) -> Reading:
    before, during = reading.before.copy(), reading.during.copy()
    for state in (before, during):
        for channels in (VOLTS, AMPS):
            state[channels] = sequence(state[channels])[1] * FROM_SEQUENCE[:, 1]
    return replace(reading, before=before, during=during)


def _solve(
    line: Line, checked: Checked, frequency_hz: float, types: list[str | None] | None
) -> Answer:
    """Return the answer in the records' own phase names, with the published methods beside it."""
    readings = checked.readings
    if not any(np.isfinite(reading.during[VOLTS]).any() for reading in readings):
        solved = Answer(
            Result("undetermined", "No end has voltages, and currents give no distance.")
        )
    elif not any(np.isfinite(reading.during[AMPS]).any() for reading in readings):
        solved = Answer(
            Result("undetermined", "No end has currents, and voltages give no distance.")
        )
    elif reason := reason_it_is_outside(line, readings, typeless=types == [None]):
        solved = Answer(Result("not_on_line", reason))
    else:
        problem = Problem(line, tuple(readings), frequency_hz)
        types = types or list(fault_types(added_amps(line, readings)))
        solved = answer(problem, types, "ACB" if checked.mirrored else PHASES)
    result, fit = solved.result, solved.fit
    if fit:
        readings = [r.turned(-fit.value(f"clock {r.terminal}")[0]) for r in readings]
    if result.section and result.from_terminal:
        methods = compare(
            replace(line, rotation="ABC") if line.rotation != "ABC" else line,
            {reading.terminal: reading.to_phasors() for reading in readings},
            fault_type=result.fault_type or "ABC",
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
    return Answer(replace(result, ends=reports, warnings=(*checked.notices, *result.warnings)), fit)


def _end_reports(
    ends: list[End], measured: Measurement, checked: Checked, solved: Answer
) -> tuple[tuple[EndReport, ...], list[Notice]]:
    reports, notices, omega = [], [], 2 * np.pi * measured.frequency_hz
    for end, report, turn in zip(ends, solved.result.ends, checked.turns_rad, strict=True):
        sigma_rad = 0.2
        if solved.fit:
            turn -= solved.fit.value(f"clock {end.terminal}")[0]
            sigma_rad = solved.fit.deviation(f"clock {end.terminal}")[0]
        ahead_s = float(end.clock_ahead_s(ends[0]) + turn / omega)
        if notice := clock_notice(end, ends[0], ahead_s, sigma_rad / omega):
            notices.append(notice)
        reports.append(
            replace(
                _timed(report, end),
                window_s=measured.windows_s[end.terminal],
                clock_offset_s=ahead_s,
                frequency_hz=measured.frequency_hz,
            )
        )
    return tuple(reports), notices


def _timed(report: EndReport, end: End) -> EndReport:
    timeline, relay = end.timeline, end.trace.record.relay
    return replace(
        report,
        inception_s=None if timeline.already_burning else timeline.inception_s,
        opened_s={PHASES[phase]: time_s for phase, time_s in timeline.opened_s.items()},
        reclosed_s=timeline.reclosed_s,
        relay_distance_km=relay.distance_km if relay else None,
    )
