"""The course of the event for a dispatcher: its stages, the reclose, and the line's state."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from locators.arrays import Floats
from locators.model.priors import timeline as priors
from locators.reading import AMPS, VOLTS
from locators.result import Stage
from locators.signals.classify import fault_types, fault_types_under_load, faulted_phases
from locators.signals.ends import EndRecord
from locators.signals.windows import stage_edges_s


@dataclass(frozen=True)
class SequenceOfEvents:
    stages: tuple[Stage, ...]
    reclose: Literal["none", "held", "failed"]
    line_state: Literal["in_service", "out", "unknown"]


def sequence_of_events(
    ends: list[EndRecord],
    witnesses: list[EndRecord],
    fitted: tuple[float, str] | None,
    *,
    faulted: bool,
) -> SequenceOfEvents:
    """``witnesses`` are soundly wired. ``fitted`` is a moment and the type that the fit found."""
    stages = _before_the_trip(ends, witnesses or ends, fitted) if fitted else []
    reclosed = [end for end in ends if end.timeline.reclosed_s is not None]
    relit = [stage for end in reclosed if stages and (stage := _after_the_reclose(end, stages[-1]))]
    held_s = priors.HELD_AFTER_CYCLES * ends[0].trace.cycle_s
    watched = [end for end in reclosed if end.trace.end_s - (end.timeline.reclosed_s or 0) > held_s]
    reclose: Literal["none", "held", "failed"] = "none"
    if relit or any(end.timeline.ends_open for end in watched):
        reclose = "failed"
    elif watched:
        reclose = "held"
    stages += sorted(relit, key=lambda stage: stage.start_s)[:1]
    return SequenceOfEvents(tuple(stages), reclose, _line_state(ends, reclose, faulted=faulted))


def only_switched(ends: list[EndRecord]) -> bool:
    """Whether the first thing to happen was a breaker opening on ordinary load."""
    trace = ends[0].trace
    if stage_edges_s(ends)[-1] > priors.DEAD_CYCLES * trace.cycle_s + trace.guard_s:
        return False
    amps = [abs(end.trace.envelope.phasors[:, AMPS]).max(axis=1) for end in ends]
    burning = any(end.timeline.already_burning for end in ends)
    rose = any(a.max() >= priors.SWITCHED_LOAD_RISE * a[0] + priors.LEAST_AMPS for a in amps)
    return not burning and not rose


def _line_state(
    ends: list[EndRecord], reclose: str, *, faulted: bool
) -> Literal["in_service", "out", "unknown"]:
    last_s = max(end.trace.end_s - end.origin_s for end in ends)
    reclosed_s = [e.timeline.reclosed_s - e.origin_s for e in ends if e.timeline.reclosed_s]
    # A record that stops before a reclose says nothing about the time after it.
    informed = [e for e in ends if e.trace.end_s - e.origin_s >= min(reclosed_s, default=-last_s)]
    if reclose == "failed" or any(end.timeline.ends_open for end in informed):
        return "out"
    return "in_service" if reclose == "held" or not faulted else "unknown"


def _seen(end: EndRecord, from_s: float, to_s: float) -> tuple[float, str, Floats]:
    """Return the size of the current that the fault added, its type, and each phase's current."""
    envelope, prefault_s = end.trace.envelope, end.timeline.prefault_s
    during = envelope.typical(end.origin_s + from_s, end.origin_s + to_s)[AMPS]
    if not prefault_s:
        return float(abs(during).max()), fault_types_under_load(during)[0], np.abs(during)
    added = during - envelope.at(prefault_s[1] - envelope.width_s / 2)[AMPS]
    return float(abs(added).max()), fault_types(added)[0], np.abs(during)


def _largest_amps(ends: list[EndRecord], from_s: float, to_s: float) -> float:
    typical = (e.trace.envelope.typical(e.origin_s + from_s, e.origin_s + to_s) for e in ends)
    return float(max(abs(phasors[AMPS]).max() for phasors in typical))


def _before_the_trip(
    ends: list[EndRecord], witnesses: list[EndRecord], fitted: tuple[float, str]
) -> list[Stage]:
    stages: list[Stage] = []
    largest = 0.0
    for from_s, to_s in pairwise(stage_edges_s(ends)):
        size, fault_type, amps = max(
            (_seen(e, from_s, to_s) for e in witnesses), key=lambda s: s[0]
        )
        if size < priors.FAULTED_STAGE_SHARE * (largest := max(largest, size)):
            return stages
        is_fitted = from_s <= fitted[0] <= to_s
        stage = Stage(
            fitted[1] if is_fitted else fault_type,
            from_s,
            to_s - from_s,
            _largest_amps(ends, from_s, to_s),
        )
        if stages and not _evolved(stages[-1], stage, amps, ends[0]):
            earlier = stages.pop()
            stage = Stage(
                fitted[1] if earlier.start_s <= fitted[0] <= to_s else earlier.fault_type,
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


def _evolved(earlier: Stage, later: Stage, later_amps: Floats, end: EndRecord) -> bool:
    """Whether a further phase took up fault current. A far breaker opening only takes load away."""
    blurred = earlier.duration_s < priors.BLURRED_STAGE_WIDTHS * end.trace.envelope.width_s
    faint = earlier.current_a < priors.BLURRED_STAGE_SHARE * later.current_a
    if blurred and (end.timeline.already_burning or faint):
        return False
    joined = set(faulted_phases(later.fault_type)) - set(faulted_phases(earlier.fault_type))
    return any(later_amps[p] > priors.JOINED_PHASE_SHARE * later_amps.max() for p in joined)


def _after_the_reclose(end: EndRecord, earlier: Stage) -> Stage | None:
    """Return the stage after a reclose, if the fault was still there."""
    envelope, cycle_s = end.trace.envelope, end.trace.cycle_s
    reclosed_s = end.timeline.reclosed_s or 0.0
    normal = abs(envelope.phasors[0]) if end.timeline.prefault_s else np.zeros(AMPS.stop)
    amps = abs(envelope.phasors[:, AMPS]).max(axis=1)
    fault_amps = _largest_amps([end], earlier.start_s, earlier.start_s + earlier.duration_s)
    sagging = abs(envelope.phasors[:, VOLTS]).min(axis=1) < priors.RECLOSE_SAG * normal[VOLTS].min()
    of_fault, of_load = priors.RECLOSE_CURRENT
    heavy = amps > max(of_fault * fault_amps, of_load * normal[AMPS].max())
    later = envelope.times_s >= reclosed_s
    times_s = envelope.times_s[later & heavy & (sagging | end.timeline.ends_open)]
    if len(times_s) < 2 or times_s[-1] - times_s[0] < cycle_s:
        return None
    pauses = np.flatnonzero(np.diff(times_s) > priors.RECLOSE_GAP_CYCLES * cycle_s)
    times_s = np.split(times_s, 1 + pauses)[0]
    during = envelope.typical(times_s[0], times_s[-1])[AMPS]
    return Stage(
        fault_types(during)[0],
        float(times_s[0] - end.origin_s),
        float(times_s[-1] - times_s[0]),
        float(abs(during).max()),
        after_reclose=True,
    )
