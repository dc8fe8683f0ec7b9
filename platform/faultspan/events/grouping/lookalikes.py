"""Finding events that are one fault, recorded by clocks that disagree."""

from datetime import timedelta
from math import remainder

from django.db.models import Q

from faultspan.events.clocks import ZONE_STEP_S
from faultspan.events.locating import shots
from faultspan.events.models import Event, MergeSuggestion
from locators.signals.overview import same_disturbance

#: The widest gap between two time zones.
MAX_APART = timedelta(hours=26, minutes=5)
#: A clock may be wrong by years; its record still arrives with the others.
ARRIVED_TOGETHER = timedelta(hours=1)
MAX_COMPARED = 10


def suggest_merges(event_id: int) -> None:
    event = Event.objects.select_related("line").filter(pk=event_id).first()
    if event is None or not (others := _candidates(event)):
        return
    line = event.line.to_physics()
    own = shots.choose(event, line).first
    for other in others:
        theirs = shots.choose(other, line).first
        if any(
            same_disturbance(line, (a.terminal, a.samples), (b.terminal, b.samples))
            for a in own.values()
            for b in theirs.values()
        ):
            older, newer = sorted([event.pk, other.pk])
            MergeSuggestion.objects.get_or_create(event_id=older, other_id=newer)


def _candidates(event: Event) -> list[Event]:
    """Return events with records of other ends only; first those a whole time zone away."""
    occurred = event.occurred_at - MAX_APART, event.occurred_at + MAX_APART
    created = event.created_at - ARRIVED_TOGETHER, event.created_at + ARRIVED_TOGETHER
    ends = event.records.exclude(terminal=None).values("terminal")
    near = Event.objects.filter(
        Q(occurred_at__range=occurred) | Q(created_at__range=created),
        line=event.line_id,
        records__isnull=False,
    )
    others = near.exclude(pk=event.pk).exclude(records__terminal__in=ends).distinct()

    def oddness(other: Event) -> tuple[bool, float]:
        apart_s = abs((other.occurred_at - event.occurred_at).total_seconds())
        return abs(remainder(apart_s, ZONE_STEP_S)) > 30, apart_s

    return sorted(others, key=oddness)[:MAX_COMPARED]
