"""What the apps' models and services share."""

import hashlib
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from django.db import OperationalError, connection, models
from django.db.backends.signals import connection_created
from django.dispatch import receiver

#: How long SQLite itself waits for the write lock before it is asked again.
LOCK_POLL_MS = 3
BRIEF_WAIT_MS = 100
_WORTH_WAITING_FOR = ("SQLITE_BUSY", "SQLITE_BUSY_RECOVERY")

Row = TypeVar("Row")


class Immutable(models.Model):
    """A row that is written once."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"a {self._meta.verbose_name} is never edited; add a new one")
        super().save(*args, **kwargs)


def lock(name: str) -> None:
    """Keep everyone else who asks for ``name`` waiting until this transaction ends."""
    if not connection.in_atomic_block:
        raise RuntimeError("a lock needs a transaction")
    if connection.vendor == "postgresql":  # SQLite's write transactions already run one at a time.
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key])


def in_batches(rows: "models.QuerySet[Any, Row]", size: int) -> Iterator[Row]:
    """Yield a query's rows in its order, holding only their ids and one batch in memory.

    ``QuerySet.iterator`` does so only with server-side cursors, which a connection pooler breaks.
    """
    ids = list(dict.fromkeys(rows.values_list("pk", flat=True)))
    for start in range(0, len(ids), size):
        yield from rows.filter(pk__in=ids[start : start + size])


@contextmanager
def without_flushing() -> Iterator[None]:
    """Commit without waiting for the disk, which on SQLite every other writer would wait for too.

    A power cut may undo these commits, and never corrupts. The next ordinary commit flushes them.
    """
    with _lowered("synchronous", 1):
        yield


@contextmanager
def unless_locked() -> Iterator[None]:
    """Try a write that a reader must not wait for. Drop it if the database is locked or full."""
    with suppress(OperationalError), _lowered("busy_timeout", BRIEF_WAIT_MS):
        yield


@receiver(connection_created)
def _on_connecting(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite" and _begin_promptly not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _begin_promptly)


def _begin_promptly(execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
    """Take SQLite's write lock as soon as it is free.

    Left alone, it sleeps up to 100 ms between tries, so whoever has waited longest comes last.
    """
    if sql != "BEGIN IMMEDIATE":
        return execute(sql, *arguments)
    with _pragma(arguments[-1]["connection"].connection, "busy_timeout", LOCK_POLL_MS) as usual_ms:
        deadline = time.monotonic() + usual_ms / 1000
        while True:
            try:
                return execute(sql, *arguments)
            except OperationalError as error:
                cause = getattr(error.__cause__, "sqlite_errorname", "")
                if cause not in _WORTH_WAITING_FOR or time.monotonic() > deadline:
                    raise


def _lowered(name: str, at_most: int) -> AbstractContextManager[object]:
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return nullcontext()
    connection.ensure_connection()
    return _pragma(connection.connection, name, at_most)


@contextmanager
def _pragma(database: sqlite3.Connection, name: str, at_most: int) -> Iterator[int]:
    """Lower one of SQLite's settings for a while. Yield its usual value."""
    (usual,) = database.execute(f"PRAGMA {name}").fetchone()
    database.execute(f"PRAGMA {name}={min(usual, at_most)}")
    try:
        yield usual
    finally:
        with suppress(sqlite3.ProgrammingError):  # A failed rollback closes the connection.
            database.execute(f"PRAGMA {name}={usual}")


def storable(text: str, limit: int | None = None) -> str:
    """Return text from outside without what a database refuses: NUL and lone surrogates."""
    return text.replace("\0", "").encode(errors="replace").decode()[:limit]
