"""The course of the event for a dispatcher: its stages, the reclose, and the line's state."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from locators.arrays import Phasors
from locators.result import Stage
from locators.signals.classify import fault_types, faulted_phases
from locators.signals.ends import End
from locators.signals.reading import AMPS, VOLTS
from locators.signals.windows import stage_edges_s

#: A reclose must be watched for this long before it is said to have held.
HELD_AFTER_CYCLES = 4.0


@dataclass(frozen=True)
class Story:
    stages: tuple[Stage, ...]
    reclose: Literal["none", "held", "failed"]
    line_state: Literal["in_service", "out", "unknown"]


def tell(
    ends: list[End], witnesses: list[End], fitted: tuple[float, str] | None, *, faulted: bool
) -> Story:
    """``witnesses`` are soundly wired. ``fitted`` is a moment and the type that the fit found."""
    stages = _first_shot(ends, witnesses or ends, fitted) if fitted else []
    reclosed = [end for end in ends if end.timeline.reclosed_s is not None]
    relit = [stage for end in reclosed if stages and (stage := _second_shot(end, stages[-1]))]
    watched = [
        end
        for end in reclosed
        if end.trace.end_s - (end.timeline.reclosed_s or 0) > HELD_AFTER_CYCLES * end.trace.cycle_s
    ]
    reclose: Literal["none", "held", "failed"] = "none"
    if relit or any(end.timeline.ends_open for end in watched):
        reclose = "failed"
    elif watched:
        reclose = "held"
    stages += sorted(relit, key=lambda stage: stage.start_s)[:1]
    return Story(tuple(stages), reclose, _line_state(ends, reclose, faulted=faulted))


def only_switched(ends: list[End]) -> bool:
    """Whether the first thing to happen was a breaker opening on ordinary load."""
    if stage_edges_s(ends)[-1] > 0.5 * ends[0].trace.cycle_s + ends[0].trace.guard_s:
        return False
    amps = [abs(end.trace.envelope.phasors[:, AMPS]).max(axis=1) for end in ends]
    burning = any(end.timeline.already_burning for end in ends)
    return not burning and all(each.max() < 1.3 * each[0] + 1 for each in amps)


def _line_state(
    ends: list[End], reclose: str, *, faulted: bool
) -> Literal["in_service", "out", "unknown"]:
    last_s = max(end.trace.end_s - end.origin_s for end in ends)
    reclosed_s = [e.timeline.reclosed_s - e.origin_s for e in ends if e.timeline.reclosed_s]
    # A record that stops before a reclose says nothing about the time after it.
    informed = [e for e in ends if e.trace.end_s - e.origin_s >= min(reclosed_s, default=-last_s)]
    if reclose == "failed" or any(end.timeline.ends_open for end in informed):
        return "out"
    return "in_service" if reclose == "held" or not faulted else "unknown"


def _added_amps(end: End, from_s: float, to_s: float) -> Phasors:
    envelope, prefault_s = end.trace.envelope, end.timeline.prefault_s
    during = envelope.typical(end.origin_s + from_s, end.origin_s + to_s)
    if not prefault_s:
        return during[AMPS]
    return (during - envelope.at(prefault_s[1] - envelope.width_s / 2))[AMPS]


def _largest_amps(ends: list[End], from_s: float, to_s: float) -> float:
    typical = (e.trace.envelope.typical(e.origin_s + from_s, e.origin_s + to_s) for e in ends)
    return float(max(abs(phasors[AMPS]).max() for phasors in typical))


def _first_shot(ends: list[End], witnesses: list[End], fitted: tuple[float, str]) -> list[Stage]:
    periods = list(pairwise(stage_edges_s(ends)))
    added = [
        max((_added_amps(end, *period) for end in witnesses), key=lambda amps: abs(amps).max())
        for period in periods
    ]
    stages: list[Stage] = []
    for count, ((from_s, to_s), amps) in enumerate(zip(periods, added, strict=True)):
        if count and abs(amps).max() < 0.2 * max(abs(earlier).max() for earlier in added[:count]):
            return stages
        fault_type = fitted[1] if from_s <= fitted[0] <= to_s else fault_types(amps)[0]
        stage = Stage(fault_type, from_s, to_s - from_s, _largest_amps(ends, from_s, to_s))
        if stages and _is_one_stage(stages[-1], stage, ends[0].trace.envelope.width_s):
            earlier = stages.pop()
            stage = Stage(
                fitted[1] if earlier.start_s <= fitted[0] <= to_s else fault_type,
                earlier.start_s,
                to_s - earlier.start_s,
                max(earlier.current_a, stage.current_a),
            )
        stages.append(stage)
    # The fault burns on until the last end lets go of it.
    last = stages[-1]
    cleared_s = [
        end.timeline.opened_s[phase] - end.origin_s
        for end in ends
        for phase in faulted_phases(last.fault_type)
        if phase in end.timeline.opened_s
    ]
    duration_s = max(last.duration_s, max(cleared_s, default=0.0) - last.start_s)
    return [*stages[:-1], replace(last, duration_s=duration_s)]


def _is_one_stage(earlier: Stage, later: Stage, blur_s: float) -> bool:
    """Whether the phases are the same, or the earlier part is only a filter's slow start."""
    faint = earlier.duration_s < 1.3 * blur_s and earlier.current_a < 0.3 * later.current_a
    return faint or faulted_phases(earlier.fault_type) == faulted_phases(later.fault_type)


def _second_shot(end: End, earlier: Stage) -> Stage | None:
    """Return the stage after a reclose, if the fault was still there."""
    envelope, cycle_s = end.trace.envelope, end.trace.cycle_s
    reclosed_s = end.timeline.reclosed_s or 0.0
    normal = abs(envelope.phasors[0]) if end.timeline.prefault_s else np.zeros(AMPS.stop)
    amps = abs(envelope.phasors[:, AMPS]).max(axis=1)
    fault_amps = _largest_amps([end], earlier.start_s, earlier.start_s + earlier.duration_s)
    sagging = abs(envelope.phasors[:, VOLTS]).min(axis=1) < 0.97 * normal[VOLTS].min()
    heavy = amps > max(0.5 * fault_amps, 1.5 * normal[AMPS].max())
    later = envelope.times_s >= reclosed_s
    times_s = envelope.times_s[later & heavy & (sagging | end.timeline.ends_open)]
    if len(times_s) < 2 or times_s[-1] - times_s[0] < cycle_s:
        return None
    times_s = np.split(times_s, 1 + np.flatnonzero(np.diff(times_s) > 3 * cycle_s))[0]
    during = envelope.typical(times_s[0], times_s[-1])[AMPS]
    return Stage(
        fault_types(during)[0],
        float(times_s[0] - end.origin_s),
        float(times_s[-1] - times_s[0]),
        float(abs(during).max()),
        after_reclose=True,
    )
