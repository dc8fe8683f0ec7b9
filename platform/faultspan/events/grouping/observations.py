"""What an event's records say of the line's state, on one time base."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from faultspan.events.models import Event, Record
from locators.grouping import Group, Shot, Sighting

#: Load is said to have been seen this long before the fault that interrupts it.
JUST_BEFORE_S = 0.001


@dataclass(frozen=True)
class Observation:
    record_id: int
    event_id: int
    state: str
    observed_at: datetime
    received_at: datetime
    historical: bool


def observations_of(group: Group, event: Event, rows: Mapping[str, Record]) -> list[Observation]:
    return [
        Observation(
            rows[sighting.key].pk,
            event.pk,
            state,
            datetime.fromtimestamp(at_s + after_s, UTC),
            rows[sighting.key].created_at,
            event.historical,
        )
        for shot, at_s in zip(group.shots, group.times_s, strict=True)
        for sighting, state, after_s in _seen_in(shot)
    ]


def _seen_in(shot: Shot) -> Iterator[tuple[Sighting, str, float]]:
    sure = [s for s in shot.sightings if s.signature.state_at_end != "unknown"]
    if shot.shows == "fault":
        if loaded := [s for s in shot.sightings if s.signature.loaded]:
            yield loaded[0], "in_service", -JUST_BEFORE_S
            if not sure:  # The records end in the fault, so the load before it is old news.
                yield loaded[0], "unknown", loaded[0].lasts_s
        # An end that never opened cannot say that the line is back.
        opened_s = max((s.lasts_s for s in sure if s.signature.state_at_end == "out"), default=0)
        sure = [s for s in sure if _outranks(s, opened_s)]
    for sighting in sure:
        yield sighting, sighting.signature.state_at_end, sighting.lasts_s


def _outranks(sighting: Sighting, opened_s: float) -> bool:
    signature = sighting.signature
    return signature.state_at_end == "out" or signature.duration_s is not None or not opened_s
