"""From a line's sightings to its events: one fault at one place, with the shots that follow it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

from locators.grouping.clocks import common_times_s
from locators.grouping.odds import may_be_one_shot
from locators.grouping.same_fault import Seen, is_same_fault
from locators.grouping.shots import Shot, find_shots
from locators.grouping.sighting import Sighting
from locators.line import Line
from locators.model.priors import grouping as priors


@dataclass(frozen=True, eq=False)
class Group:
    """One event's shots in order, and when each began, in seconds since 1970 UTC."""

    shots: tuple[Shot, ...]
    times_s: tuple[float, ...]

    @property
    def sightings(self) -> list[Sighting]:
        return [sighting for shot in self.shots for sighting in shot.sightings]

    @property
    def first_fault(self) -> Shot:
        """Its first shot with a fault in it; failing that, its first."""
        return next((shot for shot in self.shots if shot.shows == "fault"), self.shots[0])

    @property
    def at_s(self) -> float:
        return self.times_s[self.shots.index(self.first_fault)]


@dataclass(frozen=True)
class Grouping:
    #: In order of time.
    groups: list[Group]
    #: Groups that look like one fault's ends, though that is not proved.
    lookalikes: list[tuple[Group, Group]]


def group(line: Line, sightings: Iterable[Sighting]) -> Grouping:
    """Sort one line's records into events. In doubt, it makes two."""
    shots = find_shots(line, sightings)
    times_s = common_times_s(shots)
    shots.sort(key=lambda shot: (times_s[shot], shot.sightings[0].key))
    chains: list[list[Shot]] = []
    for shot in shots:
        if shot.shows == "fault" or not _is_beside_a_fault(shot, shots, times_s):
            _place(line, shot, chains, times_s)
    for shot in shots:
        if shot.shows != "fault" and (fault := _is_beside_a_fault(shot, shots, times_s)):
            next(chain for chain in chains if fault in chain).append(shot)
    groups = [
        Group(tuple(ordered), tuple(times_s[shot] for shot in ordered))
        for chain in _with_pins_joined(chains)
        if (ordered := sorted(chain, key=shots.index))
    ]
    return Grouping(groups, [pair for pair in combinations(groups, 2) if _look_alike(line, *pair)])


def as_one_event(line: Line, sightings: Iterable[Sighting]) -> Group:
    """Return the shots of records that are known to be of one event."""
    return group(line, [replace(sighting, pin=0) for sighting in sightings]).groups[0]


def _is_beside_a_fault(
    shot: Shot, shots: Sequence[Shot], times_s: dict[Shot, float]
) -> Shot | None:
    """Return the fault that a record with none of its own was taken just before, or during."""
    beside = [
        other
        for other in shots
        if other.shows == "fault"
        and -1 < times_s[shot] - times_s[other] < max(s.lasts_s for s in other.sightings)
        and len(other.pins | shot.pins) < 2
    ]
    return min(beside, key=lambda other: abs(times_s[other] - times_s[shot]), default=None)


def _place(line: Line, shot: Shot, chains: list[list[Shot]], times_s: dict[Shot, float]) -> None:
    """Add a shot to the event whose outage it falls in, or begin an event with it."""
    for chain in reversed(chains):
        gap_s = times_s[shot] - times_s[chain[-1]]
        if gap_s > priors.LONGEST_OUTAGE_S:
            break
        free = len(shot.pins.union(*(earlier.pins for earlier in chain))) < 2
        if free and _follows(line, shot, chain, gap_s):
            chain.append(shot)
            return
        if _saw_load(chain):
            break
    chains.append([shot])


def _follows(line: Line, shot: Shot, chain: Sequence[Shot], gap_s: float) -> bool:
    faults = [earlier for earlier in chain if earlier.shows == "fault"]
    if not faults or shot.shows == "unread":
        return False
    is_out = _left_out(chain[-1])
    if shot.shows == "quiet":
        return is_out or gap_s < priors.RECLOSE_SEQUENCE_S
    dead = any(sighting.signature.loaded is False for sighting in shot.sightings)
    # A line that was idle before its fault looks the same whether its reclose held or not.
    known_dead = faults[0].starts_loaded or _has_no_voltage(line, shot)
    return (
        is_out
        and dead
        and known_dead
        and not shot.starts_loaded
        and is_same_fault(line, [seen for fault in faults for seen in _seen(fault)], _seen(shot))
    )


def _left_out(shot: Shot) -> bool:
    """Whether no record of it goes on to show load. Most end in the recloser's dead time."""
    return all(sighting.signature.state_at_end != "in_service" for sighting in shot.sightings)


def _saw_load(chain: Sequence[Shot]) -> bool:
    return any(shot.starts_loaded or not _left_out(shot) for shot in chain)


def _has_no_voltage(line: Line, shot: Shot) -> bool:
    befores = [sighting.signature.volts_before for sighting in shot.sightings]
    return any(volts and max(map(abs, volts)) < 0.25 * line.nominal_kv * 1e3 for volts in befores)


def _seen(shot: Shot) -> list[Seen]:
    return [(sighting.terminal, sighting.signature) for sighting in shot.sightings]


def _with_pins_joined(chains: Sequence[list[Shot]]) -> list[list[Shot]]:
    joined: dict[object, list[Shot]] = {}
    for number, chain in enumerate(chains):
        pins = set().union(*(shot.pins for shot in chain))
        joined.setdefault(min(pins) if pins else f"chain {number}", []).extend(chain)
    return list(joined.values())


def _look_alike(line: Line, one: Group, other: Group) -> bool:
    recorders = [{sighting.recorder for sighting in each.sightings} for each in (one, other)]
    return recorders[0].isdisjoint(recorders[1]) and any(
        may_be_one_shot(line, a, b) for a, b in product(one.sightings, other.sightings)
    )
