"""What the whole of the records must show before a disturbance is called no fault on the line."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from locators.line import Line
from locators.model.priors import zone as priors
from locators.model.priors.timeline import FAULT_UNBALANCE_AMPS, FAULTED_STAGE_SHARE
from locators.reading import AMPS, VOLTS
from locators.result import EndReport, Result
from locators.signals.activity import activity_of, unbalance
from locators.signals.balance import direction, is_closed
from locators.signals.checks import check
from locators.signals.ends import EndRecord
from locators.signals.windows import Measurement, measure_stage, stage_edges_s
from locators.signals.zone import current_lost_a


def when_nothing_changed(ends: list[EndRecord]) -> Result:
    """Return the result for steady records. A fault may outlast them at both ends."""
    reports = tuple(EndReport(end.terminal) for end in ends)
    for end in ends:
        amps = end.trace.envelope.typical(0.0, end.trace.end_s)[AMPS]
        clear_a = max(
            priors.LEAST_STANDING_AMPS, priors.LOAD_SIGMAS * activity_of(end.trace, AMPS).noise
        )
        whole = end.trace.present[AMPS].all() and abs(amps).max() > clear_a
        if whole and unbalance(amps) > FAULT_UNBALANCE_AMPS:
            reason = (
                f"Nothing changes in the records, but {end.terminal}'s currents are unbalanced "
                "throughout: a standing fault, an open conductor or a wiring mistake. Check the "
                "line's currents now, and send the record of when that began."
            )
            return Result("undetermined", reason, ends=reports)
    return Result("not_on_line", "The records show no disturbance.", ends=reports)


def suspect_stages(line: Line, ends: list[EndRecord]) -> Iterator[Measurement]:
    """Yield each stage that may hold a fault on the line, when one that was tried held none.

    A fault may start on the other circuit and spread, or follow one on the next line.
    """
    stages_s = list(pairwise(stage_edges_s(ends)))
    heaviest_a = 0.0
    for stage_s in stages_s if len(stages_s) > 1 else ():
        if (measured := measure_stage(ends, *stage_s)) is None:
            continue
        heaviest_a = max(heaviest_a, measured.added_amps)
        readings = check(line, measured.readings).readings
        behind = any(direction(line, reading) == "reverse" for reading in readings)
        if is_closed(line, readings):
            if current_lost_a(line, readings, behind=behind) > priors.LATER_STAGE_LOSS * heaviest_a:
                yield measured
        elif not behind and measured.added_amps > FAULTED_STAGE_SHARE * heaviest_a:
            yield measured


def unless_it_tripped(line: Line, ends: list[EndRecord], result: Result) -> Result:
    """A relay's trip outweighs any dismissal but a balance of all currents, right up to it."""
    opening_s, name = min((e.timeline.first_opening_s - e.origin_s, e.terminal) for e in ends)
    if result.status != "not_on_line" or not np.isfinite(opening_s):
        return result
    watched = opening_s <= stage_edges_s(ends)[-1]
    if watched and (_sees_every_current(line, ends) or opening_s > priors.LONGEST_TRIP_S):
        return result
    reason = f"{result.reason} Yet {name}'s breaker opened. Check what tripped it"
    if any(end.terminal == name and end.direction == "reverse" for end in result.ends):
        reason = (
            f"The currents point behind {name}, yet its breaker opened. Either the fault is on "
            "that bus, or the CTs are reversed"
        )
    sure = result.line_state == "out" or result.reclose == "held"
    return replace(
        result,
        status="undetermined",
        reason=f"{reason}. Send another end's record.",
        line_state=result.line_state if sure else "unknown",
    )


def cleared_elsewhere(ends: list[EndRecord], result: Result) -> Result | None:
    """Return ``undetermined`` if the fault may lie past an unrecorded end, and others cleared it.

    A fault on the line needs this end's breaker. One that went away while load flowed on did not.
    """
    if not (beyond := tuple(w for w in result.warnings if w.code == "may_be_beyond")):
        return None
    if any(end.timeline.opened_s for end in ends) or not all(map(_came_back_to_load, ends)):
        return None
    reason = (
        "The fault is near the far end or past it, and went away though no breaker opened here: "
        "most likely another line's. Send the far end's record."
    )
    return Result("undetermined", reason, result.fault_type, ends=result.ends, warnings=beyond)


def _came_back_to_load(end: EndRecord) -> bool:
    envelope = end.trace.envelope
    if not end.timeline.prefault_s:
        return False
    # Sizes alone, since the angles drift with the frequency.
    load_a = abs(envelope.typical(*end.timeline.prefault_s)[AMPS])
    added_a = abs(abs(envelope.phasors[:, AMPS]) - load_a).max(axis=1)
    return bool(added_a[-1] < FAULTED_STAGE_SHARE * added_a.max())


def beyond_a_capacitor(line: Line, ends: list[EndRecord], result: Result) -> Result | None:
    """Return ``undetermined`` if the place may be the image of a fault past a series capacitor.

    Seen from the other end, a capacitor takes up to its whole reactance off the distance to its own
    bus. A relay is set not to trip for that, so a trip settles it.
    """
    if not result.interval_km or not result.from_terminal or any(e.timeline.opened_s for e in ends):
        return None
    measured = {end.terminal for end in ends if end.trace.present[AMPS].any()}
    paths = line.paths_from(result.from_terminal)
    for terminal in line.terminals:
        if terminal.name in measured or not (capacitor := terminal.series_capacitor):
            continue
        if not (path := paths[terminal.name]):
            continue
        length_km = sum(section.length_km for section in path)
        ohm_per_km = sum(s.z1_ohm_per_km.imag * s.length_km for s in path) / length_km
        if result.interval_km[1] > length_km - capacitor.xc_ohm / ohm_per_km:
            near, far = result.from_terminal, terminal.name
            reason = (
                f"The fault is either about {result.distances_km[near]:.0f} km from {near} or past "
                f"{far}'s series capacitor, which makes it look nearer, and no breaker opened. "
                f"Send {far}'s record."
            )
            return Result("undetermined", reason, result.fault_type, ends=result.ends)
    return None


def is_inrush(line: Line, ends: list[EndRecord]) -> bool:
    """Whether a transformer was energised: a lasting second harmonic, and nothing tripped.

    An arc makes odd harmonics, and a saturated CT recovers within a few cycles. Inrush flows in at
    least two phases, since it passes a delta winding or a three-limb core.
    """
    if any(end.timeline.opened_s for end in ends) or _sees_every_current(line, ends):
        return False
    measuring = [end for end in ends if end.trace.present[AMPS].any()]
    return bool(measuring) and all(_shows_inrush(end) for end in measuring)


def _shows_inrush(end: EndRecord) -> bool:
    trace, prefault_s = end.trace, end.timeline.prefault_s
    from_s, to_s = end.origin_s + np.multiply(priors.INRUSH_CYCLES, trace.cycle_s)
    if not prefault_s or to_s > trace.end_s or not trace.present[VOLTS].any():
        return False
    harmonics, standing = trace.harmonics(from_s, to_s), trace.harmonics(*prefault_s)
    if harmonics is None or standing is None:
        return False
    envelope = trace.envelope
    before = envelope.typical(*prefault_s)
    # Every stage counts: inrush follows the clearing of a fault, too.
    since = envelope.phasors[envelope.times_s > end.origin_s]
    held = (abs(since[:, VOLTS]) >= priors.INRUSH_VOLTS * abs(before[VOLTS])).all()
    soon = envelope.phasors[(envelope.times_s > end.origin_s) & (envelope.times_s < to_s)]
    added_a = abs(soon - before)[:, AMPS].max()
    grew = abs(since[:, AMPS]).max() > abs(before[AMPS]).max() + 2 * added_a
    second_a = np.median((harmonics - 2 * standing)[0, AMPS])
    return bool(held and not grew and second_a > priors.INRUSH_SECOND_HARMONIC * added_a)


def _sees_every_current(line: Line, ends: list[EndRecord]) -> bool:
    measured = sum(bool(end.trace.present[AMPS].all()) for end in ends)
    return measured == len(line.terminals) and not line.taps
