"""The records that a new one may change the grouping of.

They are few however long the line's history is, so a storm costs no more a fault than a quiet day.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import reduce
from operator import or_

from django.db.models import Q

from faultspan.events import clocks
from faultspan.events.models import Event, Record, RecordQuerySet
from faultspan.events.sightings import sighting_of
from faultspan.grid.models import Line
from locators.grouping import clock_odds, may_be_one_shot, waveform_odds
from locators.model.priors import grouping as priors

#: Events this near a new record are grouped again, in the light of those twice as near.
REACH = timedelta(seconds=priors.RECLOSE_SEQUENCE_S)
ANY_ZONE = timedelta(seconds=priors.WIDEST_ZONE_GAP_S) + REACH
LONGEST_OUTAGE = timedelta(seconds=priors.LONGEST_OUTAGE_S)
#: A clock may be wrong by years; its record still arrives with the others.
ARRIVED_TOGETHER = timedelta(hours=1)
#: Of the events that lack a device, this many are compared with its record, the likeliest first;
#: and this many of the best bring their own neighbours along.
MAX_COMPARED, MAX_FOLLOWED = 10, 2


@dataclass(frozen=True)
class Neighbourhood:
    #: Whole events' records, and the new ones.
    rows: list[Record]
    #: The events that may change. The others lack some of their own neighbours here.
    open_to_change: set[int]


def neighbourhood(line: Line, seeds: Collection[Record]) -> Neighbourhood:
    others = Record.objects.filter(event__line=line).order_by()
    if placed := [row.pk for row in seeds if row.event_id]:
        others = others.exclude(pk__in=placed)
    far = [row for seed in seeds for row in _lookalikes(line, seed, others)]
    times = {_credible_time(row) for row in (*seeds, *far)}
    times |= {row.event.occurred_at for row in (*seeds, *far) if row.event}
    times |= {at for seed in seeds for at in _outage_ends(line, seed, others)}
    changing = {row.event_id for row in (*seeds, *far) if row.event_id}

    spans = _spans(times, 2 * REACH)
    near = reduce(or_, (Q(disturbance_at__range=s) | Q(event__occurred_at__range=s) for s in spans))
    events = others.filter(near | Q(event__in=changing)).values("event")
    rows = _with_times(others.filter(event__in=events))
    for row in rows:
        own = (row.disturbance_at, row.event.occurred_at) if row.event else ()
        if row.event_id and any(abs(mine - at) <= REACH for mine in own for at in times):
            changing.add(row.event_id)
    return Neighbourhood([*seeds, *rows], changing)


def _with_times(rows: RecordQuerySet) -> list[Record]:
    """Of a record's event, only the time is wanted here."""
    own = [field.name for field in Record._meta.concrete_fields]
    return list(rows.select_related("event").only(*own, "event__occurred_at"))


def _credible_time(row: Record) -> datetime:
    return row.created_at if clocks.is_unset(row.disturbance_at) else row.disturbance_at


def _spans(times: Collection[datetime], margin: timedelta) -> list[tuple[datetime, datetime]]:
    spans: list[tuple[datetime, datetime]] = []
    for start, end in (clocks.around(at, margin) for at in sorted(times)):
        spans.append((spans.pop()[0] if spans and start <= spans[-1][1] else start, end))
    return spans


def _lookalikes(line: Line, seed: Record, others: RecordQuerySet) -> list[Record]:
    """Return records that may be of the seed's shot, though their clocks say otherwise."""
    own = others.filter(terminal=seed.terminal_id, station=seed.station, device=seed.device)
    when = Q(created_at__range=clocks.around(seed.created_at, ARRIVED_TOGETHER)) | Q(
        disturbance_at__range=clocks.around(_credible_time(seed), ANY_ZONE)
    )
    served = own.filter(signature__holds=(seed.signature or {}).get("holds", "")).values("event")
    candidates = others.filter(when).exclude(event__in=served)
    sighting = sighting_of(seed, line)

    def unlikeliness(candidate: tuple[int, datetime, datetime, str]) -> tuple[float, timedelta]:
        _, at, created_at, phases = candidate
        other = replace(sighting, at_s=at.timestamp(), clock="free")
        other = replace(other, clock="unset") if clocks.is_unset(at) else other
        unlike = bool(phases and sighting.signature.phases not in ("", phases))
        odds = clock_odds(sighting, other) + unlike * priors.MISWIRED_ODDS
        return -odds, abs(created_at - seed.created_at)

    listed = candidates.values_list(
        "pk", "disturbance_at", "created_at", "signature__content__phases"
    )
    likeliest = [each[0] for each in sorted(listed, key=unlikeliness)[:MAX_COMPARED]]
    found = {}
    for row in _with_times(Record.objects.filter(pk__in=likeliest)) if likeliest else ():
        other = sighting_of(row, line)
        pair = line.to_physics(), sighting, other
        odds = waveform_odds(*pair) + clock_odds(sighting, other)
        if odds > 0 or may_be_one_shot(*pair):
            found[row] = odds
    return sorted(found, key=lambda row: -found[row])[:MAX_FOLLOWED]


def _outage_ends(line: Line, seed: Record, others: RecordQuerySet) -> Iterator[datetime]:
    """A line may be tested hours after it tripped, so the event before a test counts as near."""
    at = _credible_time(seed)
    events = Event.objects.filter(line=line).values_list("occurred_at", flat=True)
    tests = others.filter(
        signature__content__loaded=False, disturbance_at__range=clocks.around(at, 2 * ANY_ZONE)
    )
    is_test = not sighting_of(seed, line).signature.loaded
    if is_test or tests.exists():
        yield from events.filter(occurred_at__range=(at, at + LONGEST_OUTAGE)).reverse()[:1]
        yield from events.filter(occurred_at__range=(at - LONGEST_OUTAGE, at))[:1]
    if is_test:  # And by its own clock, which may be wrong.
        since = seed.disturbance_at - LONGEST_OUTAGE, seed.disturbance_at
        earlier = others.filter(terminal=seed.terminal_id, disturbance_at__range=since)
        times = earlier.order_by("-disturbance_at").values_list("event__occurred_at", flat=True)
        yield from times[:1]
