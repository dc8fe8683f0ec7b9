"""From each terminal's travelling-wave record to its front: all that locating needs of it."""

from collections.abc import Mapping

import numpy as np

from locators.front import Front
from locators.line import Line, Terminal
from locators.model.priors import waves as priors
from locators.record import Record
from locators.signals.ends import recorder_at
from locators.waves.echoes import find_echoes
from locators.waves.onset import AerialModes, Onset, find_onset
from locators.waves.travel import QUARTER_HOUR_US, between_us

#: A channel that rests this long at its highest or lowest value is clipped.
CLIPPED_US = 1.5
#: Room for a line that is slower than it is thought to be.
ECHO_MARGIN = 1.05


def read_fronts(
    line: Line, records: Mapping[str, Record], picks: Mapping[str, float]
) -> tuple[Front, ...]:
    """Return the front of each record that has one. ``picks`` are seconds into a record."""
    fronts = (
        _front(line, terminal, records[terminal.name], picks.get(terminal.name))
        for terminal in line.terminals
        if terminal.name in records
    )
    return tuple(front for front in fronts if front)


def _front(line: Line, terminal: Terminal, record: Record, pick_s: float | None) -> Front | None:
    modes = AerialModes.of(record)
    onset = find_onset(modes) if pick_s is None else _moved(record, pick_s)
    if onset is None:
        return None
    onset_us, index = modes.time_us(onset.index), int(onset.index)
    round_trip_us = 2 * ECHO_MARGIN * max(between_us(line, terminal.name, n) for n in line.nodes)
    watched_us = min(round_trip_us, record.times_s[-1] * 1e6 - onset_us - priors.BURST_US)
    heard = find_echoes(modes, index, watched_us)
    return Front(
        terminal.name,
        onset_us,
        onset.sigma_us,
        clock_us=clock_us(record, onset_us) if _keeps_time(terminal, record) else None,
        moved=pick_s is not None,
        distorted=heard.rings or _is_clipped(modes, index),
        echoes=heard.echoes,
        least_echo=heard.least_height,
        watched_us=max(0.0, float(watched_us)),
    )


def _moved(record: Record, pick_s: float) -> Onset:
    if not record.times_s[0] <= pick_s <= record.times_s[-1]:
        raise ValueError(f"the pick at {pick_s * 1e6:g} µs is outside {record.filename}")
    after = max(1, int(np.searchsorted(record.times_s, pick_s)))
    share = float(np.interp(pick_s, record.times_s[after - 1 : after + 1], [0, 1]))
    return Onset(after - 1 + share, priors.MOVED_PICK_SIGMA_US)


def clock_us(record: Record, onset_us: float) -> float:
    """Return a moment of a record by its own clock, past the last quarter-hour."""
    start = record.start
    whole_us = (start.minute * 60 + start.second) * 1_000_000 + start.microsecond
    skews_s = [c.skew_s for role in ("ia", "ib", "ic") if (c := record.channel(role))]
    late_us = record.start_ns / 1000 + 1e6 * sum(skews_s) / max(len(skews_s), 1)
    return (whole_us + late_us + onset_us) % QUARTER_HOUR_US


def _keeps_time(terminal: Terminal, record: Record) -> bool:
    """A wave recorder is of little use without GPS, so one is believed to have it."""
    recorder = recorder_at(terminal, record)
    is_free = recorder is not None and recorder.clock == "free"
    return not is_free and all(notice.code != "bad_date" for notice in record.warnings)


def _is_clipped(modes: AerialModes, onset: int) -> bool:
    least = max(4, modes.count(CLIPPED_US))
    fronts = (phase[onset : onset + modes.count(priors.ECHO_BLIND_US[1])] for phase in modes.phases)
    return any(
        np.sum(front == extreme) >= least
        for front in sorted(fronts, key=np.ptp)[-1:]
        for extreme in (front.max(), front.min())
        if abs(extreme - front[0]) > np.ptp(front) / 3
    )
