"""Keeping the strokes that are near a line, and letting them go again."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from faultspan.database import lock
from faultspan.events.models import StoredFile
from faultspan.lightning import conf, squares
from faultspan.lightning.models import Coverage, Stroke
from ingest.strokes import StrokeList
from locators.lightning.strokes import COLUMNS, Period, Strokes

#: Each batch is a transaction, short enough that a fault's record never waits long behind it.
BATCH_ROWS = 20_000
#: Within the 32,766 values that SQLite takes in one statement.
STATEMENT_ROWS = 500


@dataclass(frozen=True)
class Loaded:
    """What became of each row of a list."""

    kept: int
    repeats: int
    far_from_lines: int
    cloud_pulses: int
    damaged: int
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        passed_over = {
            "already held": self.repeats,
            "far from any line with tower coordinates": self.far_from_lines,
            "in cloud": self.cloud_pulses,
            "damaged": self.damaged,
        }
        others = "".join(f", {count:,} {why}" for why, count in passed_over.items() if count)
        return " ".join([f"Lightning strokes: {self.kept:,} kept{others}.", *self.warnings])


def load(found: StrokeList, file: StoredFile | None = None, covers: Period | None = None) -> Loaded:
    """Store a list. ``covers`` is a period in which its sender vouches that it lacks no stroke.

    Loading it again does no harm. Its coverage goes in last, so half a list never claims any.
    """
    now = timezone.now()
    strokes = found.strokes
    square = squares.square_of(strokes.latitude, strokes.longitude)
    near = np.flatnonzero(np.isin(square, squares.near_any_line()))
    # In the index's order, each batch touches few of its pages.
    near = near[np.argsort(square[near], kind="stable")]
    kept = sum(
        _insert(strokes.take(near[start : start + BATCH_ROWS]), now.date())
        for start in range(0, len(near), BATCH_ROWS)
    )
    bounds = None if covers else found.bounds
    Coverage.objects.bulk_create(
        Coverage(first_ns=first, last_ns=last, bounds=bounds, file=file, loaded_at=now)
        for first, last in ([covers] if covers else strokes.covered)
    )
    return Loaded(
        kept=kept,
        repeats=found.repeats + len(near) - kept,
        far_from_lines=len(strokes) - len(near),
        cloud_pulses=found.cloud_pulses,
        damaged=found.damaged_rows,
        warnings=tuple(notice.message for notice in strokes.warnings),
    )


@transaction.atomic
def _insert(strokes: Strokes, today: date) -> int:
    """Return how many were new. Making a model of each row would take five times as long."""
    keys = (squares.square_of(strokes.latitude, strokes.longitude), *strokes.identity())
    columns = [*(key.tolist() for key in keys), *strokes.to_columns().values()]
    rows = list(zip(*columns, [today.isoformat()] * len(strokes), strict=True))
    names = ("square", "time_ms", "place", *COLUMNS, "loaded_on")
    blanks = f"({', '.join(['%s'] * len(names))})"
    lock("strokes")
    last_id = Stroke.objects.aggregate(last=Max("pk", default=0))["last"]
    with connection.cursor() as cursor:
        for start in range(0, len(rows), STATEMENT_ROWS):
            some = rows[start : start + STATEMENT_ROWS]
            cursor.execute(
                f"INSERT INTO {Stroke._meta.db_table} ({', '.join(names)}) "
                f"VALUES {', '.join([blanks] * len(some))} "
                "ON CONFLICT (square, time_ms, place) DO UPDATE SET loaded_on = excluded.loaded_on",
                [value for row in some for value in row],
            )
    return Stroke.objects.filter(pk__gt=last_id).count()


def expire() -> None:
    """Coverage goes first, so that strokes that have gone are never taken for a clear sky."""
    oldest = timezone.now() - conf.RETENTION
    Coverage.objects.filter(loaded_at__lt=oldest).delete()
    expired = Stroke.objects.filter(loaded_on__lt=oldest.date())
    while expired.filter(pk__in=expired.values("pk")[:BATCH_ROWS]).delete()[0]:
        pass
