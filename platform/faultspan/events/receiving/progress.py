"""What has become of an upload's files."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from faultspan.events.models import Event, Record, StoredFile, Upload
from faultspan.prepared import prepared


@dataclass(frozen=True)
class Progress:
    upload: Upload
    finished: bool
    event_ids: list[int]
    #: Each with its ``records_read``.
    files: list[StoredFile]


def progress_of(upload: Upload) -> Progress:
    finished = is_finished(upload)  # Asked first, so that what follows is then complete.
    files = _files(upload.pk)
    records = defaultdict(list)
    for link in _links(upload.pk):
        records[link.storedfile_id].append(link.record)
    for file in files:
        file.upload = upload
        file.records_read = records[file.pk]  # type: ignore[attr-defined]  # As a Prefetch would.
    event_ids = (
        list(events_of(upload).values_list("pk", flat=True)) if any(records.values()) else []
    )
    return Progress(upload, finished, event_ids, files)


def is_finished(upload: Upload) -> bool:
    """Say whether every file has reached a location or the inbox."""
    return not _unfinished_files(upload.pk)


def events_of(upload: Upload) -> QuerySet[Event]:
    return Event.objects.filter(pk__in=upload.files.values("records__event"))


@prepared
def _unfinished_files(upload_id: int) -> QuerySet[StoredFile]:
    busy = Q(state=StoredFile.State.QUEUED) | Q(records__event__locating=True)
    return StoredFile.objects.filter(busy, upload=upload_id).order_by().only("id")[:1]


@prepared
def _files(upload_id: int) -> QuerySet[StoredFile]:
    return StoredFile.objects.filter(upload=upload_id)


@prepared
def _links(upload_id: int) -> QuerySet[Any]:
    links = Record.files.through.objects.filter(storedfile__upload=upload_id)
    return links.select_related("record__terminal").order_by("record_id")
