"""Strokes that a program posts."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from faultspan.lightning import loading, tasks
from ingest.strokes import read_items
from locators.lightning.strokes import Period

MAX_BATCH = 50_000


@transaction.atomic
def add_strokes(items: Sequence[Any], covers: Period | None = None) -> loading.Loaded:
    """Store a batch, and queue the revision of the events that it bears on."""
    found = read_items("The batch", items)
    loaded = loading.load(found, covers=covers)
    if periods := [*found.periods, *([covers] if covers else [])]:
        tasks.revise_events.enqueue(periods=[list(period) for period in periods])
    return loaded
