"""The states of stored files, and their entries in the change feed."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from faultspan.database import storable
from faultspan.events import steps
from faultspan.events.changes import record_changes
from faultspan.events.models import Record, StoredFile
from faultspan.prepared import prepared

State = StoredFile.State


def unbundled(stem: str) -> QuerySet[StoredFile]:
    """Return the files of this name that have yet to find their companions."""
    return StoredFile.objects.filter(
        stem=stem, bundle=None, state__in=[State.QUEUED, State.WAITING]
    )


def in_bundle(bundle: int) -> QuerySet[StoredFile]:
    return StoredFile.objects.filter(bundle=bundle)


def mark(files: Iterable[StoredFile], state: State, cause: str = "") -> None:
    changing = [file for file in files if (file.state, file.cause) != (state, cause)]
    for file in changing:
        file.state, file.cause = state, storable(cause)
    if ids := [file.pk for file in changing]:
        StoredFile.objects.filter(pk__in=ids).update(state=state, cause=storable(cause))
        record_changes("file", ids)


def set_aside(files: QuerySet[StoredFile], cause: str) -> None:
    """Send those that are still queued to the inbox."""
    mark(files.filter(state=State.QUEUED), State.UNREADABLE, cause)


def save_record(row: Record) -> None:
    row.save()
    record_changes("file", _file_ids(row.pk))


@prepared
def _file_ids(record_id: int) -> QuerySet[Any, int]:
    links = Record.files.through.objects.filter(record_id=record_id)
    return links.values_list("storedfile_id", flat=True)


def read_together(
    files: list[StoredFile], bundle: int | None = None, *, backlog: bool = False
) -> None:
    """Queue these files to be read as one, or as part of an earlier ``bundle``."""
    bundle = bundle or files[0].pk
    rows = StoredFile.objects.filter(pk__in=[file.pk for file in files])
    rows.update(bundle=bundle, state=State.QUEUED, cause="")
    steps.ask("read_files", backlog=backlog, bundle=bundle)
