"""Strokes that come after the records."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from faultspan.events.locating.locations import request_location
from faultspan.events.models import Event, Record
from faultspan.lightning import nearby
from locators.lightning.strokes import SECOND_NS, Period, Strokes, from_ns, to_ns

REASON = "Lightning strokes arrived"


def revise_events(periods: Iterable[Period]) -> None:
    """Locate again each event that the strokes of these periods may change."""
    for first, last in periods:
        during = from_ns(first) - nearby.WINDOW, from_ns(last) + nearby.WINDOW
        recorded = Record.objects.filter(disturbance_at__range=during).values("event")
        standing = ~Q(status=Event.Status.NOT_ON_LINE) | Q(locating=True)
        for pk in list(
            Event.objects.filter(standing, pk__in=recorded).values_list("pk", flat=True)
        ):
            _revise(pk)


@transaction.atomic
def _revise(event_id: int) -> None:
    event = Event.objects.select_for_update(no_key=True).filter(pk=event_id).first()
    if event is None or (strokes := nearby.strokes_around(event)) is None:
        return
    if event.locating or _may_change(event, strokes):
        request_location(event, REASON, urgent=event.closed_at is None and not event.historical)
    else:
        nearby.keep(event, strokes)


def _may_change(event: Event, strokes: Strokes) -> bool:
    """A feed sends the minutes after a fault too, and those must not each bring a revision."""
    if event.location is None or (before := nearby.kept_for(event)) is None:
        return True
    if not (search := event.location.result.get("lightning_search")):
        return False  # Strokes were on offer, and this kind of answer had no use for them.
    if search["outcome"] == "no_coordinates":
        return False
    period = tuple(to_ns(datetime.fromisoformat(time)) for time in search["period"])
    return _within(before, *period) != _within(strokes, *period)


def _within(strokes: Strokes, first: int, last: int) -> object:
    slack_ns = 2 * strokes.time_step_s * SECOND_NS
    inside = (strokes.time_ns >= first - slack_ns) & (strokes.time_ns <= last + slack_ns)
    covered = [
        (max(a, first), min(b, last)) for a, b in strokes.covered if a <= last and first <= b
    ]
    return int(inside.sum()), covered
