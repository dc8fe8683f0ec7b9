"""Pairing records into shots: each time that a fault drew current, as every device saw it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from locators.grouping.odds import clock_odds, coincidence_odds, waveform_odds, waveforms_differ
from locators.grouping.sighting import Sighting
from locators.line import Line
from locators.model.priors import grouping as priors

Odds = Callable[[Sighting, Sighting], float]
Pair = tuple[Sighting, Sighting]


@dataclass(frozen=True, eq=False)
class Shot:
    sightings: tuple[Sighting, ...]

    @property
    def shows(self) -> str:
        shown = {sighting.signature.shows for sighting in self.sightings}
        return next(kind for kind in ("fault", "quiet", "unread") if kind in shown)

    @property
    def pins(self) -> set[int]:
        return {sighting.pin for sighting in self.sightings if sighting.pin is not None}

    @property
    def starts_loaded(self) -> bool:
        return any(sighting.signature.loaded for sighting in self.sightings)

    @property
    def terminals(self) -> set[str]:
        return {sighting.terminal for sighting in self.sightings}


def find_shots(line: Line, sightings: Iterable[Sighting]) -> list[Shot]:
    """Pair each two devices' records as a whole, then join the pairs, the surest first."""
    alike: Odds = cache(lambda a, b: waveform_odds(line, a, b))
    by_recorder = defaultdict(list)
    for sighting in sorted(sightings, key=lambda s: (s.recorder, s.at_s, s.key)):
        by_recorder[sighting.recorder].append(sighting)
    copies = [list(_copies(records, alike)) for records in by_recorder.values()]
    leads = [[_fullest(copy) for copy in device] for device in copies]
    pairs = [pair for a, b in combinations(leads, 2) for pair in _best_pairing(line, a, b, alike)]
    ranked = [pair for _, pair in sorted(pairs, key=lambda scored: -scored[0])]
    shots = _joined([Shot(tuple(copy)) for device in copies for copy in device], ranked)
    return _paired_by_hand(line, shots)


def _paired_by_hand(line: Line, shots: Sequence[Shot]) -> list[Shot]:
    """A person may merge across any clocks, so their ends are paired unless they disagree."""
    pinned = [
        shot
        for shot in shots
        if shot.pins and not any(s.signature.loaded is False for s in shot.sightings)
    ]
    pairs = [
        ((waveform_odds(line, a, b), clock_odds(a, b), -abs(a.at_s - b.at_s)), (a, b))
        for one, other in combinations(pinned, 2)
        if one.pins == other.pins
        for a, b in product(one.sightings, other.sightings)
        if waveform_odds(line, a, b, joint_fit=False) >= 0
    ]
    return _joined(shots, [pair for _, pair in sorted(pairs, key=lambda p: p[0], reverse=True)])


def _copies(records: Sequence[Sighting], alike: Odds) -> Iterator[list[Sighting]]:
    """Gather one device's records of each shot. They are in the order of its clock."""
    run: list[Sighting] = []
    for record in records:
        if run and not _is_copy(_fullest(run), record, alike):
            yield run
            run = []
        run.append(record)
    yield run


def _is_copy(first: Sighting, later: Sighting, alike: Odds) -> bool:
    if len({first.pin, later.pin} - {None}) > 1:
        return False
    apart_s = later.at_s - first.at_s
    if first.clock == "unset":  # It may have stopped, too.
        return apart_s < priors.COPIES_WITHIN_S and alike(first, later) > priors.ALIKE_ODDS
    starts_in_the_fault = later.signature.shows == "fault" and later.signature.loaded is None
    within_s = max(priors.COPIES_WITHIN_S, starts_in_the_fault * (first.signature.duration_s or 0))
    return apart_s < priors.INCEPTIONS_AGREE_S or (apart_s < within_s and alike(first, later) >= 0)


def _fullest(copies: Sequence[Sighting]) -> Sighting:
    def fullness(sighting: Sighting) -> tuple[bool, bool, bool]:
        signature = sighting.signature
        return signature.shows == "fault", signature.amps_added is not None, signature.abrupt

    return max(copies, key=fullness)


def _best_pairing(
    line: Line, ours: Sequence[Sighting], theirs: Sequence[Sighting], alike: Odds
) -> list[tuple[float, Pair]]:
    """Choose among two devices' records, so that a drifting clock cannot pair the nearest."""
    # Alike and at one instant leaves no doubt, and spares a storm most of its comparisons.
    plain = [
        (a, b)
        for a, b in product(ours, theirs)
        if abs(a.at_s - b.at_s) < priors.INCEPTIONS_AGREE_S
        and "unset" not in (a.clock, b.clock)
        and alike(a, b) > priors.ALIKE_ODDS
    ]
    taken = {sighting for pair in plain for sighting in pair}
    ours, theirs = ([s for s in side if s not in taken] for side in (ours, theirs))
    witnesses = plain + [
        (a, b) for a, b in product(ours, theirs) if alike(a, b) > priors.ALIKE_ODDS
    ]

    def odds(a: Sighting, b: Sighting) -> float:
        vouched = alike(a, b) >= 0 and any(_same_offset((a, b), other) for other in witnesses)
        by_clock = clock_odds(a, b)
        if vouched:
            by_clock = max(by_clock, priors.WRONG_ZONE_ODDS) + priors.SAME_OFFSET_ODDS
        elif by_clock + alike(a, b) > 0 and waveforms_differ(line, a, b):
            by_clock = min(by_clock, coincidence_odds(abs(a.at_s - b.at_s)))
        return max(by_clock + alike(a, b), 0.0)

    table = np.array([[odds(a, b) for b in theirs] for a in ours]).reshape(len(ours), len(theirs))
    chosen = [(clock_odds(*pair) + alike(*pair), pair) for pair in plain]
    from scipy.optimize import linear_sum_assignment  # Slow to load, and offline never needed.

    rows, columns = linear_sum_assignment(table, maximize=True)
    for row, column in sorted(zip(rows, columns, strict=True), key=lambda cell: -table[cell]):
        pair = ours[row], theirs[column]
        changed = _has_changed(pair, [p for _, p in chosen], alike)
        if (total := table[row, column] + changed * priors.CHANGED_OFFSET_ODDS) > 0:
            chosen.append((float(total), pair))
    return chosen


def _same_offset(one: Pair, other: Pair) -> bool:
    if one[0] is other[0] or one[1] is other[1]:
        return False
    elapsed_s = [ours.at_s - theirs.at_s for ours, theirs in zip(one, other, strict=True)]
    slack_s = 2 * priors.INCEPTIONS_AGREE_S + priors.CLOCK_DRIFT * abs(elapsed_s[0])
    return abs(elapsed_s[0] - elapsed_s[1]) < slack_s


def _has_changed(pair: Pair, surer: Sequence[Pair], alike: Odds) -> bool:
    """Whether a surer pair has just shown these two clocks to differ by something else."""
    a, b = pair
    if "unset" in (a.clock, b.clock) or clock_odds(a, b) > -priors.MISWIRED_ODDS:
        return False
    recent = [
        other
        for other in surer
        if abs(other[0].at_s - a.at_s) < priors.OFFSET_HOLDS_S and alike(*other) > priors.ALIKE_ODDS
    ]
    slack_s = priors.COPIES_WITHIN_S if a.clock == b.clock == "gps" else priors.CLOCK_JITTER_S
    gaps_s = [abs((x.at_s - y.at_s) - (a.at_s - b.at_s)) for x, y in recent]
    return min(gaps_s, default=0.0) > slack_s


def _joined(shots: Sequence[Shot], ranked: Iterable[Pair]) -> list[Shot]:
    """No shot takes a device twice, two people's decisions, or a fault and the lack of one."""
    shot_of = {sighting: shot for shot in shots for sighting in shot.sightings}
    for a, b in ranked:
        one, other = shot_of[a], shot_of[b]
        recorders = [{s.recorder for s in shot.sightings} for shot in (one, other)]
        if (
            recorders[0].isdisjoint(recorders[1])
            and len(one.pins | other.pins) < 2
            and {one.shows, other.shows} != {"fault", "quiet"}
        ):
            joined = Shot(tuple(sorted(one.sightings + other.sightings, key=_order)))
            shot_of |= dict.fromkeys(joined.sightings, joined)
    return list(dict.fromkeys(shot_of.values()))


def _order(sighting: Sighting) -> tuple[tuple[str, str], float, str]:
    return sighting.recorder, sighting.at_s, sighting.key
