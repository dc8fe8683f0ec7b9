"""The strokes around an event, and whether those loaded cover it."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import reduce
from math import cos, radians
from operator import or_

import numpy as np
from django.db.models import Q

from faultspan.events.models import Event
from faultspan.grid.models import Line
from faultspan.grid.outline import outline
from faultspan.lightning import squares
from faultspan.lightning.models import Coverage, EventStrokes, Stroke
from locators.lightning.ellipses import KM_PER_DEGREE
from locators.lightning.strokes import COLUMNS, SECOND_NS, Period, Strokes, joined_periods, to_ns
from locators.model.priors.lightning import STORM_WINDOW_S

WINDOW = timedelta(seconds=STORM_WINDOW_S)
#: A feed's batches each run from their first stroke to their last. A longer gap is a lost batch.
BETWEEN_BATCHES_NS = 30 * SECOND_NS
#: A list may be an export for one area. It is taken to cover lines this far from its strokes.
AREA_MARGIN_KM = 100.0


def strokes_around(event: Event) -> Strokes | None:
    """Return None if no strokes have been loaded for the event's time and place."""
    windows = windows_of(event)
    listed = [row for row in coverage_in(windows) if _reaches(row, event.line)]
    kept = EventStrokes.objects.filter(
        event__line=event.line,
        event__occurred_at__range=(event.occurred_at - WINDOW, event.occurred_at + WINDOW),
    )
    parts = [
        row.to_strokes()
        if _had_its_route(event.line, row.kept_at)
        else replace(row.to_strokes(), covered=())
        for row in kept | EventStrokes.objects.filter(event=event)
    ]
    if not listed and not parts and not event.line.route:
        return None
    strokes = Strokes.joined([*parts, _stored(event.line, windows)])
    loaded_at = {row.loaded_at for row in listed}
    heeded = {time for time in loaded_at if _had_its_route(event.line, time)}
    periods = [(row.first_ns, row.last_ns) for row in listed if row.loaded_at in heeded]
    covered = joined_periods([*strokes.covered, *periods], BETWEEN_BATCHES_NS)
    during = np.any([(a <= strokes.time_ns) & (strokes.time_ns <= b) for a, b in windows], axis=0)
    clipped = [(max(a, c), min(b, d)) for a, b in covered for c, d in windows if a <= d and c <= b]
    strokes = replace(strokes.take(during), covered=tuple(clipped))
    return strokes if len(strokes) or _covers(strokes, event) else None


def keep(event: Event, strokes: Strokes | None) -> None:
    """Note what the event's location rests on."""
    if strokes is not None:
        values = {"columns": strokes.to_columns(), "covered": strokes.covered}
        EventStrokes.objects.update_or_create(event=event, defaults=values)
    elif stale := EventStrokes.objects.filter(event=event).first():
        stale.delete()


def kept_for(event: Event) -> Strokes | None:
    row = EventStrokes.objects.filter(event=event).first()
    return row.to_strokes() if row else None


def files_read_too_early(event: Event) -> set[int]:
    """Return the lists of its time whose strokes were dropped, as its line had no route yet."""
    rows = [row for row in coverage_in(windows_of(event)) if _reaches(row, event.line)]
    latest = {row.file_id: row.loaded_at for row in sorted(rows, key=lambda row: row.loaded_at)}
    return {pk for pk, time in latest.items() if pk and not _had_its_route(event.line, time)}


def windows_of(event: Event) -> tuple[Period, ...]:
    """Its records' clocks may be hours apart, and any one of them may be the right one."""
    times = [event.occurred_at, *event.records.values_list("disturbance_at", flat=True)]
    dated = [time for time in times if 1970 <= time.year < 2200]
    return joined_periods((to_ns(t - WINDOW), to_ns(t + WINDOW)) for t in dated) or ((0, 0),)


def coverage_in(windows: tuple[Period, ...]) -> list[Coverage]:
    overlaps = (Q(last_ns__gte=first, first_ns__lte=last) for first, last in windows)
    return list(Coverage.objects.filter(reduce(or_, overlaps)))


def _stored(line: Line, windows: tuple[Period, ...]) -> Strokes:
    near = Stroke.objects.filter(square__in=squares.near_routes([line.route]).tolist())
    rows = [
        row
        for first, last in windows
        for row in near.filter(time_ms__range=(first // 10**6, last // 10**6)).values_list(*COLUMNS)
    ]
    return Strokes.from_columns(dict(zip(COLUMNS, zip(*rows, strict=True), strict=False)))


def _covers(strokes: Strokes, event: Event) -> bool:
    middles = [(first + last) // 2 for first, last in windows_of(event)]
    return any(first <= time <= last for first, last in strokes.covered for time in middles)


def _reaches(coverage: Coverage, line: Line) -> bool:
    points = [point for path in line.route for point in path]
    if coverage.bounds is None or not points:
        return True
    south, north, west, east = coverage.bounds
    margin = AREA_MARGIN_KM / KM_PER_DEGREE
    wider = margin / max(cos(radians(points[0][0])), 0.1)
    return any(
        south - margin <= latitude <= north + margin and west - wider <= longitude <= east + wider
        for latitude, longitude in points
    )


def _had_its_route(line: Line, time: datetime) -> bool:
    """Say whether strokes near the line, as it now runs, were being kept at that time."""
    if line.updated_at <= time or not line.route:
        return True
    then = line.revisions.filter(created_at__lte=time).defer("snapshot").first()
    kept = squares.near_routes([outline(then.to_physics())] if then else [])
    needed = squares.near_routes([line.route])
    # Correcting a tower may move the far edge of the strip, which matters to nobody.
    return bool(np.isin(needed, kept).mean() > 0.9)
