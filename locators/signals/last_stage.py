"""Measuring how a fault stood just before the last breaker cleared it."""

from locators.model.priors import channels as priors
from locators.signals.ends import EndRecord
from locators.signals.windows import Measurement, measure_stage


def measure_last_stage(
    ends: list[EndRecord], after: Measurement, phases: list[int]
) -> Measurement | None:
    """Measure what follows an earlier window, up to the opening of ``phases``; None if too short.

    The far breaker stops the healthy phases' current, so their opening does not end this stage.
    """
    cycle_s, first = ends[0].trace.cycle_s, ends[0]
    stop_s = min(
        end.timeline.opened_s.get(phase, end.trace.end_s) - end.origin_s
        for end in ends
        for phase in phases
    )
    latest_s = stop_s - priors.SHORTEST_LAST_STAGE_CYCLES * cycle_s
    earliest_s = after.windows_s[first.terminal][1] - first.origin_s
    if earliest_s > latest_s:
        return None
    events_s = [
        time_s - end.origin_s
        for end in ends
        for time_s in (*end.timeline.changes_s, *end.timeline.opened_s.values())
    ]
    start_s = max(
        earliest_s,
        stop_s - priors.LONGEST_LAST_STAGE_CYCLES * cycle_s,
        *(time_s for time_s in events_s if time_s < latest_s),
    )
    return measure_stage(ends, start_s, stop_s)
