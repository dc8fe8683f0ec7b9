"""Accepting files. When ``accept_files`` returns, they and the work on them are on the disk."""

import errno
import hashlib
import io
import logging
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import OperationalError, transaction
from django.db.models import QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import storable
from faultspan.errors import DISK_FULL, Refused, StorageFull
from faultspan.events import steps
from faultspan.events.changes import record_change
from faultspan.events.files import read_together
from faultspan.events.models import FILE_NAME_LENGTH, Event, StoredFile, Upload, storage_name
from faultspan.grid.models import Terminal
from ingest.records import companion_key, limits
from ingest.records.sets import suffix_of

logger = logging.getLogger(__name__)

CHUNK_BYTES = 2**20
#: SQLite reports a quota, or no room for its shared memory, as a failed write.
SQLITE_NO_ROOM = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")


def accept_files(
    files: Iterable[tuple[str, bytes | IO[bytes] | File]],
    *,
    user: User | None = None,
    source: str = "web",
    terminal: Terminal | None = None,
) -> Upload:
    """Store files and queue their reading: all of them, or none.

    ``terminal`` says where they come from, for a sender that knows better than their headers.
    """
    rows = [_store(name, content) for name, content in files]
    if not rows:
        raise Refused("No file was sent.")
    with _database_errors(), transaction.atomic():
        upload = Upload.objects.create(
            source=storable(source, 300), uploaded_by=user, terminal=terminal
        )
        for row in rows:
            row.upload = upload
            row.save()
            record_change("file", row.pk, "created")
        _queue(rows)
        if user is not None:
            audit.record(user, "files.uploaded", upload, names=[row.name for row in rows[:20]])
    return upload


def is_finished(upload: Upload) -> bool:
    """Say whether every file has reached a location or the inbox."""
    queued = upload.files.filter(state=StoredFile.State.QUEUED)
    return not queued.exists() and not events_of(upload).filter(locating=True).exists()


def events_of(upload: Upload) -> QuerySet[Event]:
    return Event.objects.filter(pk__in=upload.files.values("records__event"))


def is_disk_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error.__cause__
    return isinstance(error, OperationalError) and (
        getattr(cause, "sqlite_errorname", None) in SQLITE_NO_ROOM
        or getattr(cause, "sqlstate", None) == "53100"
    )


def _store(name: str, content: bytes | IO[bytes] | File) -> StoredFile:
    # The end of a long name is the part that tells its format.
    name = storable(name).replace("\\", "/")[-FILE_NAME_LENGTH:] or "unnamed"
    stream: Any = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    digest, size = hashlib.sha256(), 0
    while chunk := stream.read(CHUNK_BYTES):
        digest.update(chunk)
        size += len(chunk)
        limits.check_size(name, size)
    stream.seek(0)
    path = storage_name(digest.hexdigest())
    try:
        _check_room(size)
        if not default_storage.exists(path):
            saved = default_storage.save(path, File(stream))
            if saved != path:  # The same bytes were stored by someone else meanwhile.
                default_storage.delete(saved)
    except Exception as error:  # An S3 client raises its own kinds.
        logger.error("%s could not be stored: %s", name, error)
        if is_disk_full(error):
            raise StorageFull(DISK_FULL) from error
        cause = "The file store cannot be written to, so nothing was accepted. Try again later."
        raise StorageFull(cause) from error
    stem = (companion_key(name) or "")[-FILE_NAME_LENGTH:]
    return StoredFile(name=name, stem=stem, sha256=digest.hexdigest(), size=size)


def _check_room(size: int) -> None:
    """Leave the database room to finish the work that was already accepted."""
    if isinstance(default_storage, FileSystemStorage):
        folder = Path(default_storage.location)
        folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(folder).free - size < settings.MIN_FREE_BYTES:
            raise OSError(errno.ENOSPC, "the disk is nearly full")


@contextmanager
def _database_errors() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        if is_disk_full(error):
            raise StorageFull(DISK_FULL) from error
        raise


def _queue(rows: list[StoredFile]) -> None:
    """Where names alone show what belongs together, go straight to reading."""
    by_stem = defaultdict(list)
    for row in rows:
        if companion_key(row.name) is None:
            read_together([row])
        else:
            by_stem[row.stem].append(row)
    for stem, named in by_stem.items():
        suffixes = {suffix_of(row.name) for row in named}
        if len(suffixes) == len(named) and {".cfg", ".dat"} <= suffixes:
            read_together(named)
        else:
            steps.ask("pair_files", stem=stem)
