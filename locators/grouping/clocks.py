"""One time base for a line's shots, from the most credible clock and the pairs' offsets."""

from collections import defaultdict
from collections.abc import Sequence

from locators.grouping.shots import Shot
from locators.grouping.sighting import Sighting
from locators.model.priors import grouping as priors

#: Further than this from another clock, or ahead of ours, a clock is in the wrong zone or worse.
_ASTRAY_S = priors.ZONE_STEP_S / 2


def common_times_s(shots: Sequence[Shot]) -> dict[Shot, float]:
    """Return when each shot began, in seconds since 1970 UTC."""
    seen = defaultdict(list)
    for shot in shots:
        for sighting in shot.sightings:
            seen[sighting.recorder].append((sighting, shot))
    times_s: dict[Shot, float] = {}
    for recorder in sorted(seen, key=lambda recorder: (_doubt(seen[recorder]), recorder)):
        own = seen[recorder]
        offsets_s = [(s.at_s, times_s[shot] - s.at_s) for s, shot in own if shot in times_s]
        for sighting, shot in own:
            if shot not in times_s:
                times_s[shot] = _time_s(sighting, offsets_s, [s for s, _ in own])
    return times_s


def _doubt(own: Sequence[tuple[Sighting, Shot]]) -> tuple[bool, ...]:
    """Records come soon after a fault and never before, so the latest possible clock is right."""
    return (
        any(s.clock == "unset" for s, _ in own),
        any(_is_ahead(s) for s, _ in own),
        any(
            other.at_s - s.at_s > _ASTRAY_S and not _is_ahead(other)
            for s, shot in own
            for other in shot.sightings
        ),
        any(s.signature.shows == "unread" for s, _ in own),
        any(s.clock != "gps" for s, _ in own),
    )


def _is_ahead(sighting: Sighting) -> bool:
    return sighting.at_s > sighting.received_s + _ASTRAY_S


def _time_s(
    sighting: Sighting, offsets_s: Sequence[tuple[float, float]], own: Sequence[Sighting]
) -> float:
    if offsets_s:
        offset_s = min(offsets_s, key=lambda known: abs(known[0] - sighting.at_s))[1]
    elif sighting.clock == "unset":  # It still keeps the intervals between its own records.
        offset_s = min(other.received_s - other.at_s for other in own)
    else:
        return sighting.at_s
    time_s = sighting.at_s + offset_s
    restarted = abs(sighting.received_s - time_s) > priors.LONGEST_OUTAGE_S
    stopped = sum(other.at_s == sighting.at_s for other in own) > 1
    lost = sighting.clock == "unset" and (stopped or (restarted and not offsets_s))
    return sighting.received_s if lost else time_s
