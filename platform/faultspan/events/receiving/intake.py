"""Accepting files. When ``accept_files`` returns, they and the work on them are on the disk."""

import errno
import hashlib
import io
import logging
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import OperationalError, transaction
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import storable
from faultspan.errors import DISK_FULL, Refused, StorageFull
from faultspan.events import clocks, steps
from faultspan.events.changes import record_changes
from faultspan.events.files import read_together
from faultspan.events.models import FILE_NAME_LENGTH, StoredFile, Upload, storage_name
from faultspan.grid.models import Terminal
from ingest.records import companion_key, limits
from ingest.records.dating import HEADING_BYTES, stated_start
from ingest.records.sets import suffix_of

logger = logging.getLogger(__name__)

CHUNK_BYTES = 2**20
#: SQLite reports a quota, or no room for its shared memory, as a failed write.
SQLITE_NO_ROOM = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")


@dataclass(frozen=True)
class Stored:
    """A file that is in the store, and its row, not yet saved."""

    row: StoredFile
    #: Its heading gives a date long past, so it may wait for live work.
    is_old: bool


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
    stored = [store(name, content) for name, content in files]
    if not stored:
        raise Refused("No file was sent.")
    with _database_errors(), transaction.atomic():
        upload = Upload.objects.create(
            source=storable(source, 300), uploaded_by=user, terminal=terminal
        )
        add_files(upload, stored)
        if user is not None:
            audit.record(user, "files.uploaded", upload, names=[s.row.name for s in stored[:20]])
    return upload


def add_files(upload: Upload, stored: list[Stored]) -> None:
    """Enter stored files in an upload, and queue their reading in the caller's transaction."""
    for each in stored:
        each.row.upload = upload
    StoredFile.objects.bulk_create(each.row for each in stored)
    record_changes("file", (each.row.pk for each in stored), "created")
    _queue(stored)


def is_disk_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error.__cause__
    return isinstance(error, OperationalError) and (
        getattr(cause, "sqlite_errorname", None) in SQLITE_NO_ROOM
        or getattr(cause, "sqlstate", None) == "53100"
    )


def store(name: str, content: bytes | IO[bytes] | File) -> Stored:
    name = stored_name(name)
    stream: Any = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    digest, size = hashlib.sha256(), 0
    while chunk := stream.read(CHUNK_BYTES):
        digest.update(chunk)
        size += len(chunk)
        limits.check_size(name, size)
    stream.seek(0)
    old = is_old(name, stream.read(HEADING_BYTES))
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
    return Stored(StoredFile(name=name, stem=stem, sha256=digest.hexdigest(), size=size), old)


def stored_name(name: str) -> str:
    """The end of a long name is the part that tells its format."""
    return storable(name).replace("\\", "/")[-FILE_NAME_LENGTH:] or "unnamed"


def is_old(name: str, data: bytes) -> bool:
    start = stated_start(name, data)
    return start is not None and clocks.is_history(clocks.readings(start)[0], timezone.now())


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


def _queue(stored: list[Stored]) -> None:
    """Where names alone show what belongs together, go straight to reading."""
    by_stem = defaultdict(list)
    for each in stored:
        if companion_key(each.row.name) is None:
            read_together([each.row], backlog=each.is_old)
        else:
            by_stem[each.row.stem].append(each)
    for stem, named in by_stem.items():
        suffixes = {suffix_of(each.row.name) for each in named}
        if len(suffixes) == len(named) and {".cfg", ".dat"} <= suffixes:
            read_together([each.row for each in named], backlog=any(e.is_old for e in named))
        else:
            steps.ask("pair_files", stem=stem)
