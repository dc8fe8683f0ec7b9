"""Cutting a long record that holds several faults into an excerpt for each."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from locators.grouping.conduction import Conduction, Period
from locators.grouping.same_fault import is_same_fault
from locators.grouping.signature import Signature, examine, read_signature
from locators.line import Line
from locators.model.priors import grouping as priors
from locators.record import Record


def excerpt(record: Record, period_s: Period) -> Record:
    """Return part of a record. Its times still count from the whole record's first sample."""
    first = int(np.searchsorted(record.times_s, period_s[0]))
    part = slice(first, int(np.searchsorted(record.times_s, period_s[1], side="right")))
    triggered = record.trigger_s is not None and period_s[0] <= record.trigger_s <= period_s[1]
    return replace(
        record,
        times_s=record.times_s[part],
        analog=tuple(replace(channel, values=channel.values[part]) for channel in record.analog),
        status=tuple(replace(channel, values=channel.values[part]) for channel in record.status),
        trigger_s=record.trigger_s if triggered else None,
        # A relay reports on the fault that triggered it.
        relay=record.relay if triggered or (record.trigger_s is None and not first) else None,
    )


def signatures(line: Line, terminal: str, record: Record) -> list[tuple[Period | None, Signature]]:
    """Return each fault's excerpt and signature; no excerpt if the record holds one at most."""
    whole, conduction = examine(line, terminal, record)
    if conduction is None or len(conduction.faulted_s) < 2:
        return [(None, whole)]
    cycle_s = 1 / line.frequency_hz
    starts_s, ends_s = [float(record.times_s[0])], []

    def signature(from_s: float, to_s: float) -> Signature:
        return read_signature(line, terminal, excerpt(record, (from_s, to_s)))

    following_s = [period[0] for period in conduction.faulted_s[2:]] + [whole.end_s + cycle_s]
    for (before, fault), next_s in zip(pairwise(conduction.faulted_s), following_s, strict=True):
        # A sliding phasor shows a fault within a cycle of its start.
        until_s, from_s = fault[0] - cycle_s, fault[0] - priors.PREFAULT_CYCLES * cycle_s
        loaded = _load_between(conduction, before, fault)
        if loaded and loaded[1] > from_s:
            from_s = max(from_s, loaded[0] - cycle_s / 4)
        if not loaded and from_s < before[1]:
            continue
        again = signature(from_s, next_s - cycle_s)
        if again.shows != "fault" or abs(again.reach or 0) > priors.FARTHEST_REACH:
            continue
        if not loaded and not _is_another(line, terminal, signature(starts_s[-1], until_s), again):
            continue
        starts_s.append(from_s)
        ends_s.append(until_s)
    if not ends_s:
        return [(None, whole)]
    periods = zip(starts_s, [*ends_s, whole.end_s], strict=True)
    return [(period, signature(*period)) for period in periods]


def _load_between(conduction: Conduction, before: Period, after: Period) -> Period | None:
    between = [period for period in conduction.loaded_s if before[1] <= period[0] < after[0]]
    return between[-1] if between else None


def _is_another(line: Line, terminal: str, first: Signature, again: Signature) -> bool:
    """A reclose may find another fault. A transformer's inrush is out of reach, and is none."""
    on_line = again.reach is not None and 0 < again.reach < priors.TRIP_REACH
    comparable = on_line and again.loaded is False and first.reach is not None
    return comparable and not is_same_fault(line, [(terminal, first)], [(terminal, again)])
