"""The records that a new one may change the grouping of.

They are few however long the line's history is, so a storm costs no more a fault than a quiet day.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.lookups import Exact

from faultspan.events import clocks
from faultspan.events.clocks import Span
from faultspan.events.models import Event, Record, RecordQuerySet
from faultspan.events.sightings import sighting_of
from faultspan.grid.models import Line
from faultspan.prepared import prepared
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

#: A record's id, when its fault began, when it arrived, and its faulted phases.
Candidate = tuple[int, datetime, datetime, str]


@dataclass(frozen=True)
class Neighbourhood:
    #: Whole events' records, and the new ones.
    rows: list[Record]
    #: The events that may change. The others lack some of their own neighbours here.
    open_to_change: set[int]


def neighbourhood(line: Line, seeds: Collection[Record]) -> Neighbourhood:
    placed = [row.pk for row in seeds if row.event_id]
    far = [row for seed in seeds for row in _lookalikes(line, seed, placed)]
    times = {_credible_time(row) for row in (*seeds, *far)}
    times |= {row.event.occurred_at for row in (*seeds, *far) if row.event}
    times |= {at for seed in seeds for at in _outage_ends(line, seed, placed)}
    changing = {row.event_id for row in (*seeds, *far) if row.event_id}

    rows = _of_events_near(line.pk, placed, _spans(times, 2 * REACH), changing)
    for row in rows:
        own = (row.disturbance_at, row.event.occurred_at) if row.event else ()
        if row.event_id and any(abs(mine - at) <= REACH for mine in own for at in times):
            changing.add(row.event_id)
    return Neighbourhood([*seeds, *rows], changing)


def _others(line_id: int, placed: list[int]) -> RecordQuerySet:
    """Return the line's records, but for the seeds that are already on it."""
    return Record.objects.filter(event__line=line_id).exclude(pk__in=placed).order_by()


@prepared
def _of_events_near(
    line_id: int, placed: list[int], spans: list[Span], event_ids: set[int]
) -> RecordQuerySet:
    others = _others(line_id, placed)
    near = reduce(or_, (Q(disturbance_at__range=s) | Q(event__occurred_at__range=s) for s in spans))
    events = others.filter(near | Q(event__id__in=event_ids)).values("event")
    return _with_times(others.filter(event__in=events))


@prepared
def _by_id(ids: list[int]) -> RecordQuerySet:
    return _with_times(Record.objects.filter(pk__in=ids))


def _with_times(rows: RecordQuerySet) -> RecordQuerySet:
    """Of a record's event, only the time is wanted here."""
    own = [field.name for field in Record._meta.concrete_fields]
    return rows.select_related("event").only(*own, "event__occurred_at")


def _credible_time(row: Record) -> datetime:
    return row.created_at if clocks.is_unset(row.disturbance_at) else row.disturbance_at


def _spans(times: Collection[datetime], margin: timedelta) -> list[Span]:
    spans: list[Span] = []
    for start, end in (clocks.around(at, margin) for at in sorted(times)):
        spans.append((spans.pop()[0] if spans and start <= spans[-1][1] else start, end))
    return spans


def _lookalikes(line: Line, seed: Record, placed: list[int]) -> list[Record]:
    """Return records that may be of the seed's shot, though their clocks say otherwise."""
    device = seed.terminal_id, seed.station, seed.device, (seed.signature or {}).get("holds", "")
    arrived = clocks.around(seed.created_at, ARRIVED_TOGETHER)
    happened = clocks.around(_credible_time(seed), ANY_ZONE)
    listed = _of_events_lacking(line.pk, placed, device, arrived, happened)
    sighting = sighting_of(seed, line)

    def unlikeliness(candidate: Candidate) -> tuple[float, timedelta]:
        _, at, created_at, phases = candidate
        other = replace(sighting, at_s=at.timestamp(), clock="free")
        other = replace(other, clock="unset") if clocks.is_unset(at) else other
        unlike = bool(phases and sighting.signature.phases not in ("", phases))
        odds = clock_odds(sighting, other) + unlike * priors.MISWIRED_ODDS
        return -odds, abs(created_at - seed.created_at)

    likeliest = [each[0] for each in sorted(listed, key=unlikeliness)[:MAX_COMPARED]]
    found = {}
    for row in _by_id(likeliest):
        other = sighting_of(row, line)
        pair = line.to_physics(), sighting, other
        odds = waveform_odds(*pair) + clock_odds(sighting, other)
        if odds > 0 or may_be_one_shot(*pair):
            found[row] = odds
    return sorted(found, key=lambda row: -found[row])[:MAX_FOLLOWED]


@prepared
def _of_events_lacking(
    line_id: int,
    placed: list[int],
    device: tuple[int | None, str, str, str],
    arrived: Span,
    happened: Span,
) -> QuerySet[Record, Candidate]:
    others, (terminal_id, station, name, holds) = _others(line_id, placed), device
    own = others.filter(terminal=terminal_id, station=station, device=name)
    served = own.filter(Exact(KT("signature__holds"), holds)).values("event")
    near = others.filter(Q(created_at__range=arrived) | Q(disturbance_at__range=happened))
    return near.exclude(event__in=served).values_list(
        "pk", "disturbance_at", "created_at", "signature__content__phases"
    )


def _outage_ends(line: Line, seed: Record, placed: list[int]) -> Iterator[datetime]:
    """A line may be tested hours after it tripped, so the event before a test counts as near."""
    at = _credible_time(seed)
    is_test = not sighting_of(seed, line).signature.loaded
    if is_test or _a_test(line.pk, placed, clocks.around(at, 2 * ANY_ZONE)):
        events = Event.objects.filter(line=line).values_list("occurred_at", flat=True)
        yield from events.filter(occurred_at__range=(at, at + LONGEST_OUTAGE)).reverse()[:1]
        yield from events.filter(occurred_at__range=(at - LONGEST_OUTAGE, at))[:1]
    if is_test:  # And by its own clock, which may be wrong.
        since = seed.disturbance_at - LONGEST_OUTAGE, seed.disturbance_at
        own = _others(line.pk, placed).filter(terminal=seed.terminal_id)
        earlier = own.filter(disturbance_at__range=since)
        times = earlier.order_by("-disturbance_at").values_list("event__occurred_at", flat=True)
        yield from times[:1]


@prepared
def _a_test(line_id: int, placed: list[int], span: Span) -> RecordQuerySet:
    tests = _others(line_id, placed).filter(signature__content__loaded=False)
    return tests.filter(disturbance_at__range=span).only("id")[:1]
