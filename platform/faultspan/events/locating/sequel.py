"""What an event's other records add to the result of the shot that was located."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from locators.grouping import Group, Shot, Sighting
from locators.model.priors import grouping as priors
from locators.record import Notice
from locators.result import Result

#: What the fit blames when it is given the ends of two faults.
EXCUSES = frozenset(
    (
        "line_impedance",
        "zero_sequence",
        "charging",
        "unlisted_capacitor",
        "other_circuit",
        "poor_fit",
    )
)


def with_sequel(result: Result, group: Group, used: Shot) -> Result:
    """Let the last record say how the line ended up, and name the records that do not fit."""
    result = replace(result, warnings=(*result.warnings, *_notices(result, group, used)))
    ends = [
        (at_s + sighting.lasts_s, sighting.signature.state_at_end, shot)
        for shot, at_s in zip(group.shots, group.times_s, strict=True)
        for sighting in shot.sightings
        if sighting.signature.state_at_end != "unknown"
    ]
    if len(group.shots) < 2 or not ends:
        return result
    _, state, last = max(ends, key=lambda end: end[0])
    retried = any(shot.shows == "fault" and not shot.starts_loaded for shot in group.shots[1:])
    if retried and state == "out":
        return replace(result, line_state=state, reclose="failed")
    if last is used:
        return result
    held = result.line_state == "out" and state == "in_service"
    return replace(result, line_state=state, reclose="held" if held else result.reclose)


def _notices(result: Result, group: Group, used: Shot) -> Iterator[Notice]:
    apart = [(abs(a.at_s - b.at_s), a, b) for a, b in combinations(used.sightings, 2)]
    gap_s, one, other = max(apart, key=lambda pair: pair[0], default=(0.0, None, None))
    if one and other and gap_s > 2 * priors.FREE_CLOCK_S:
        yield Notice("clocks_apart", _clocks_apart(one, other, gap_s))
    strained = EXCUSES.intersection(warning.code for warning in result.warnings)
    if strained and len(used.terminals) > 1 and gap_s > priors.CLOCK_JITTER_S:
        message = (
            f"The records' times are {gap_s:,.0f} s apart, and they do not fit together on the "
            "line's data. If the line was hit twice, each end may hold another fault, and the "
            "place lies between them: split the event."
        )
        yield Notice("maybe_two_faults", message)
    # Only a person, or a release that grouped by time, puts such shots in one event.
    for shot in group.shots:
        if shot is used or shot.shows != "fault" or not (shot.starts_loaded and used.starts_loaded):
            continue
        ends = " and ".join(sorted(shot.terminals))
        if shot.terminals & used.terminals:
            message = f"Another record of {ends} shows a second fault. If so, split the event."
            yield Notice("second_fault", message)
        else:
            message = (
                f"{ends}'s record shows something else, so it was not used. If it is another "
                "fault, split the event; to use it anyway, set its window."
            )
            yield Notice("record_mismatch", message)


def _clocks_apart(one: Sighting, other: Sighting, gap_s: float) -> str:
    if unset := [sighting.terminal for sighting in (one, other) if sighting.clock == "unset"]:
        trouble = f"A clock at {unset[0]} has never been set"
    else:
        hours, minutes = divmod(round(gap_s / 60), 60)
        gap = f"{hours} h {minutes} min" if hours else f"{gap_s:.0f} s"
        ends = " and ".join(dict.fromkeys([one.terminal, other.terminal]))
        trouble = f"The clocks at {ends} are {gap} apart"
    return (
        f"{trouble}. The records were used together, since their waveforms show one fault. "
        "Check the clock and its recorder's time zone."
    )
