"""Shots on ``factories.physics_line``, as each end records them, to build storms from."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from locators.grouping import excerpt
from locators.study import Fault, Recording, Timeline, simulate_records
from tests.factories import START, comtrade_files, physics_line

LINE = physics_line()
DEAD_TIME_S = 0.2


def fault(at_s, km, kind="AG", reclose="none", *, ohm=5, bus=None, start=START, seed=0, **timeline):
    """Each terminal's record of a fault on a loaded line, starting ``at_s`` after ``start``."""
    timeline = Timeline(reclose=reclose, dead_time_s=DEAD_TIME_S, **timeline)
    recording = Recording(start + timedelta(seconds=at_s), noise=3e-4, seed=seed)
    what = Fault(kind, km, resistance_ohm=ohm, ground_resistance_ohm=ohm, bus=bus)
    return simulate_records(LINE, what, None, timeline, recording)


def through(at_s, **options):
    return fault(at_s, 0, "CG", bus="BIRCH", **options)


def closing(at_s, km, kind="AG", reclose="failed", start=START, **options):
    """Records that start on a dead line, which is closed onto the fault unless it has ``held``."""
    whole = fault(0, km, kind, reclose, **options)
    from_s = options.get("inception_s", 0.1) + options.get("clear_s", 0.07) + DEAD_TIME_S - 0.1
    return {
        end: rebased(excerpt(record, (from_s, np.inf)), start + timedelta(seconds=at_s))
        for end, record in whole.items()
    }


def rebased(record, start):
    return replace(record, start=start, times_s=record.times_s - record.times_s[0], trigger_s=0.1)


def in_one_record(first, second):
    """The second record's samples straight after the first's, on a whole cycle."""
    cycles = int(first.duration_s * LINE.frequency_hz) / LINE.frequency_hz
    first = excerpt(first, (0, cycles - 1e-6))

    def joined(ours, theirs):
        pairs = zip(ours, theirs, strict=True)
        return tuple(replace(a, values=np.concatenate([a.values, b.values])) for a, b in pairs)

    return replace(
        first,
        times_s=np.concatenate([first.times_s, second.times_s + cycles]),
        analog=joined(first.analog, second.analog),
        status=joined(first.status, second.status),
    )


def files(record, **changes):
    """One record as COMTRADE, under a name of its own."""
    record = replace(record, **changes)
    return comtrade_files(record, f"{record.station}-{record.device}-{record.start:%y%j-%H%M%S}")


def late(record, **gap):
    """The same record from a clock that is this far ahead."""
    return replace(record, start=record.start + timedelta(**gap))
