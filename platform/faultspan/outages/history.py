"""From a line's observations to its outages."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet

from faultspan.outages.models import Observation, Outage, Source, State
from faultspan.prepared import prepared

#: Reclosers and tests by hand are over by then. A later record was made for some other reason.
RECLOSING = timedelta(minutes=15)


def outages_in(observations: Iterable[Observation]) -> list[Outage]:
    """Return the unsaved outages that observations show. Both are in order of time."""
    outages: list[Outage] = []
    current = None
    for seen in observations:
        if seen.state != State.OUT:
            if current and seen.state == State.IN_SERVICE:
                current.ended_at = seen.observed_at
                is_reclose = seen.observed_at - current.began_at < RECLOSING
                current.end_is_exact = is_reclose or seen.source != Source.RECORD
            current = None
        elif current is None or (current.historical and not seen.historical):
            current = Outage(
                line_id=seen.line_id,
                began_at=seen.observed_at,
                event_id=seen.event_id,
                historical=seen.historical,
            )
            outages.append(current)
        elif current.event_id is None:
            current.event_id = seen.event_id
    return outages


def rebuild(line_id: int, first: datetime, last: datetime) -> None:
    """Bring the stored outages into step with observations that changed between two times.

    No outage reaches across a moment in service, so the nearest on each side bound the work.
    """
    start = next(iter(_nearest_in_service(line_id, first, False)), None)
    end = next(iter(_nearest_in_service(line_id, last, True)), None)
    _store(outages_in(_observed(line_id, start, end)), _begun(line_id, start, end))


@prepared
def _nearest_in_service(line_id: int, at: datetime, later: bool) -> QuerySet[Observation, datetime]:
    observations = Observation.objects.filter(line=line_id)
    disputed = observations.filter(observed_at=OuterRef("observed_at")).exclude(
        state=State.IN_SERVICE
    )
    in_service = observations.filter(~Exists(disputed)).values_list("observed_at", flat=True)
    if later:
        return in_service.filter(observed_at__gt=at)[:1]
    return in_service.filter(observed_at__lt=at).reverse()[:1]


@prepared
def _observed(line_id: int, start: datetime | None, end: datetime | None) -> QuerySet[Observation]:
    return Observation.objects.filter(_between("observed_at", start, end), line=line_id)


@prepared
def _begun(line_id: int, start: datetime | None, end: datetime | None) -> QuerySet[Outage]:
    return Outage.objects.filter(_between("began_at", start, end), line=line_id).reverse()


def _between(field: str, start: datetime | None, end: datetime | None) -> Q:
    bounds = {f"{field}__gte": start, f"{field}__lte": end}
    return Q(**{lookup: at for lookup, at in bounds.items() if at is not None})


def _store(outages: list[Outage], stored: list[Outage]) -> None:
    """An outage keeps its id when a late observation moves its start or its end."""
    for outage in reversed(outages):
        same = next((old for old in reversed(stored) if _is_same(old, outage)), None)
        if same:
            stored.remove(same)
            outage.pk = same.pk
        if same is None or _facts(same) != _facts(outage):
            outage.save()
    if stored:
        Outage.objects.filter(pk__in=[old.pk for old in stored]).delete()


def _is_same(old: Outage, new: Outage) -> bool:
    if old.began_at >= new.began_at:
        return new.ended_at is None or old.began_at <= new.ended_at
    return old.event_id == new.event_id and (old.ended_at is None or new.began_at < old.ended_at)


def _facts(outage: Outage) -> tuple[object, ...]:
    return outage.began_at, outage.ended_at, outage.end_is_exact, outage.event_id, outage.historical
