"""What the apps' models and services share."""

import hashlib
from collections.abc import Iterator
from typing import Any, TypeVar

from django.db import connection, models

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


def storable(text: str, limit: int | None = None) -> str:
    """Return text from outside without what a database refuses: NUL and lone surrogates."""
    return text.replace("\0", "").encode(errors="replace").decode()[:limit]
