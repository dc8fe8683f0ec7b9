"""What the apps' models and services share."""

import hashlib
from typing import Any

from django.db import connection, models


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


def storable(text: str, limit: int | None = None) -> str:
    """Return text from outside without what a database refuses: NUL and lone surrogates."""
    return text.replace("\0", "").encode(errors="replace").decode()[:limit]
