"""Where strokes meet the way from a file to a location."""

from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver

from faultspan.events import signals
from faultspan.events.models import Event, StoredFile
from faultspan.lightning import nearby, tasks
from faultspan.lightning.models import Coverage, EventStrokes
from faultspan.prepared import prepared
from locators.lightning.strokes import Strokes

#: Some 20,000 strokes, which load in under a second.
SMALL_FILE_BYTES = 2 * 2**20


@receiver(signals.strokes_received)
def _received(file: StoredFile, alone: bool, **_: Any) -> None:
    task = tasks.load_small_file if file.size <= SMALL_FILE_BYTES else tasks.load_file
    task.enqueue(file_id=file.pk, alone=alone)


@receiver(signals.strokes_wanted)
def _wanted(event: Event, **_: Any) -> Strokes | None:
    if not _any_strokes():
        return None  # Many installations have no strokes at all.
    for file_id in nearby.files_read_too_early(event):
        tasks.load_file.enqueue(file_id=file_id)
    nearby.keep(event, strokes := nearby.strokes_around(event))
    return strokes


@prepared
def _any_strokes() -> QuerySet[Any, tuple[int]]:
    kept = EventStrokes.objects.order_by().values_list("pk")
    return Coverage.objects.order_by().values_list("pk").union(kept, all=True)[:1]
