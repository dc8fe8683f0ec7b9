"""Each terminal's record, read and put on one time base with the others."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from locators.line import Line, Recorder, Terminal
from locators.model.priors import timeline as priors
from locators.reading import AMPS, VOLTS
from locators.record import Notice, Record
from locators.signals.frames import Frames
from locators.signals.timeline import RecordTimeline, prefault_before, read_timeline
from locators.signals.trace import Trace, Unusable
from locators.signals.waveforms import Waveforms, WrongFrequency


@dataclass(frozen=True, eq=False)
class EndRecord:
    terminal: str
    trace: Trace
    timeline: RecordTimeline
    start: datetime
    claims_gps: bool
    #: The moment in this record that all ends call zero: the inception, if it is in the records.
    origin_s: float = 0.0

    def clock_ahead_s(self, other: "EndRecord") -> float:
        """Return how much later this end's clock reads than ``other``'s, at the common zero."""
        return _seconds_between(other.start, self.start) + self.origin_s - other.origin_s


def open_trace(record: Record, rated_hz: float, *, compensated: bool = False) -> Trace:
    trace: Trace
    if record.kind == "phasor":
        trace = Frames(record, rated_hz)
    else:
        trace = Waveforms(record, rated_hz, compensated=compensated)
    if not trace.present[AMPS].any() and not trace.present[VOLTS].any():
        raise Unusable("its voltage and current channels could not be told")
    return trace


def read_ends(line: Line, records: Mapping[str, Record]) -> tuple[list[EndRecord], list[Notice]]:
    """Return the usable ends in the line's order, and why any record was left out."""
    ends, notices = [], []
    compensated = any(terminal.series_capacitor for terminal in line.terminals)
    for terminal in line.terminals:
        if (record := records.get(terminal.name)) is None:
            continue
        try:
            trace = open_trace(record, line.frequency_hz, compensated=compensated)
        except Unusable as problem:
            message = f"{terminal.name}'s record was left out: {problem}."
            wrong_hz = isinstance(problem, WrongFrequency)
            notices.append(Notice("wrong_frequency" if wrong_hz else "record_unusable", message))
            continue
        recorder = recorder_at(terminal, record)
        start, gps = zoned_start(recorder, record), claims_gps(recorder, record)
        ends.append(EndRecord(terminal.name, trace, read_timeline(trace, line), start, gps))
    if any(end.timeline.precursor_s is not None for end in ends):
        ends = _sharing_the_precursor(line, ends)
    return ends, notices


def _sharing_the_precursor(line: Line, ends: list[EndRecord]) -> list[EndRecord]:
    """What one end saw before the flashover happened at all of them, seen or not.

    So each looks again for a flashover, and measures its load before the first sign anywhere. A
    leak within the load would pass for an error in the CTs, and move the answer.
    """
    share = priors.CONFIRMED_PRECURSOR_SHARE
    timelines = [read_timeline(end.trace, line, precursor_share=share) for end in ends]
    lead_s = max(
        (t.inception_s or 0) - t.precursor_s for t in timelines if t.precursor_s is not None
    )
    if any(_has_a_stage_of(timeline, lead_s, ends[0].trace.cycle_s) for timeline in timelines):
        # What was faint at one end was a whole stage at another, such as a fault behind it.
        return [replace(e, timeline=read_timeline(e.trace, line, precursor_share=0)) for e in ends]
    shared = []
    for end, timeline in zip(ends, timelines, strict=True):
        if timeline.inception_s is not None and timeline.prefault_s:
            first_sign_s = timeline.inception_s - lead_s - end.trace.guard_s
            from_s, to_s = prefault_before(end.trace, first_sign_s)
            period_s = (from_s, min(to_s, timeline.prefault_s[1])) if to_s > from_s else None
            timeline = replace(timeline, prefault_s=period_s)
        shared.append(replace(end, timeline=timeline))
    return shared


def _has_a_stage_of(timeline: RecordTimeline, duration_s: float, within_s: float) -> bool:
    """Whether the record, with no precursor, changes stage this long after its inception."""
    if timeline.inception_s is None or timeline.precursor_s is not None:
        return False
    return any(abs(t - timeline.inception_s - duration_s) < within_s for t in timeline.changes_s)


def zoned_start(recorder: Recorder | None, record: Record) -> datetime:
    if recorder and recorder.time_zone and record.start.tzinfo is None:
        return record.start.replace(tzinfo=ZoneInfo(recorder.time_zone))
    return record.start


def claims_gps(recorder: Recorder | None, record: Record) -> bool:
    clock = recorder.clock if recorder else "unknown"
    return clock == "gps" or (record.kind == "phasor" and clock != "free")


def disturbed(ends: list[EndRecord]) -> tuple[list[EndRecord], list[Notice]]:
    """Leave out the records that show nothing, which are most likely of another moment."""
    notices = [
        Notice(
            "no_disturbance",
            f"{end.terminal}'s record shows no disturbance and was left out. Check that it covers "
            "the fault, and whether that breaker was open.",
        )
        for end in ends
        if end.timeline.inception_s is None
    ]
    return [end for end in ends if end.timeline.inception_s is not None], notices


def align(ends: list[EndRecord]) -> list[EndRecord]:
    """Give each disturbed end its origin: by the waveforms if they allow it, else by the clocks."""
    abrupt = [end for end in ends if not end.timeline.already_burning] or ends
    lead = replace(abrupt[0], origin_s=abrupt[0].timeline.inception_s or 0.0)
    aligned = [replace(end, origin_s=_origin_s(end, lead)) for end in ends]
    if lead.timeline.already_burning:
        # Zero is then the first moment that every record holds.
        late_s = max(float(end.trace.record.times_s[0]) - end.origin_s for end in aligned)
        aligned = [replace(end, origin_s=end.origin_s + late_s) for end in aligned]
    return aligned


def _origin_s(end: EndRecord, lead: EndRecord) -> float:
    timeline = end.timeline
    by_clock_s = lead.origin_s - _seconds_between(lead.start, end.start)
    if not timeline.already_burning:
        return timeline.inception_s or 0.0
    by_opening_s = timeline.first_opening_s - (lead.timeline.first_opening_s - lead.origin_s)
    if np.isfinite(by_opening_s) and abs(by_opening_s - by_clock_s) > priors.OPENINGS_AGREE_S:
        return float(by_opening_s)
    overlaps = -lead.trace.end_s < by_clock_s - lead.origin_s < end.trace.end_s
    return by_clock_s if overlaps else float(end.trace.record.times_s[0])


def _seconds_between(earlier: datetime, later: datetime) -> float:
    """A time with no zone is taken to be in the other's zone."""
    wall = later.replace(tzinfo=None) - earlier.replace(tzinfo=None)
    zones = earlier.utcoffset(), later.utcoffset()
    shift = timedelta() if zones[0] is None or zones[1] is None else zones[1] - zones[0]
    return (wall - shift).total_seconds()


def recorder_at(terminal: Terminal, record: Record) -> Recorder | None:
    def plain(name: str) -> str:
        return "".join(name.split()).casefold()

    for recorder in terminal.recorders:
        same_device = plain(recorder.device) in ("", plain(record.device))
        if plain(recorder.station) == plain(record.station) and same_device:
            return recorder
    return terminal.recorders[0] if len(terminal.recorders) == 1 else None
