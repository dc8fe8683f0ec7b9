"""The changed-since feed.

Ids cannot order it: on PostgreSQL a transaction may take a low id and commit after a reader has
passed a higher one. So an entry gets its position only once it is committed, from whoever reads
the feed next, one reader at a time. Writers never wait for each other.
"""

from collections.abc import Iterable
from datetime import datetime
from itertools import takewhile

from django.db import transaction
from django.db.models import F, Max

from faultspan.database import lock
from faultspan.events.models import Change

BATCH = 5000
#: The kind of the entry that stands first in a pruned feed, at the last position removed.
PRUNED = "pruned"


def record_change(kind: str, object_id: object, action: str = "updated") -> None:
    """Note a change, in the transaction that makes it."""
    Change.objects.create(kind=kind, object_id=str(object_id), action=action)


def record_changes(kind: str, object_ids: Iterable[object], action: str = "updated") -> None:
    entries = [Change(kind=kind, object_id=str(each), action=action) for each in object_ids]
    Change.objects.bulk_create(entries)


def changes_since(cursor: int, limit: int = 100) -> list[Change]:
    """Return the changes after a position, oldest first. Positions rise, with gaps."""
    _number_new_entries()
    later = Change.objects.filter(position__gt=cursor).exclude(kind=PRUNED)
    return list(later.order_by("position")[:limit])


def pruned_through() -> int:
    """Return the last position that has been removed, or 0."""
    first = Change.objects.filter(position__gt=0).order_by("position").first()
    return (first.position or 0) if first and first.kind == PRUNED else 0


def prune(before: datetime) -> None:
    """Remove the oldest entries, up to the first that is not older than ``before``."""
    _number_new_entries()
    while True:
        with transaction.atomic():  # A batch at a time, so that no upload waits long.
            oldest = Change.objects.filter(position__gt=pruned_through()).order_by("position")
            old = list(takewhile(lambda change: change.at < before, oldest[:BATCH]))
            if not old:
                return
            Change.objects.filter(position__lt=old[-1].position).delete()
            Change.objects.filter(pk=old[-1].pk).update(kind=PRUNED, object_id="0", action="")


def latest_position() -> int:
    _number_new_entries()
    return _last_position()


def _last_position() -> int:
    return Change.objects.aggregate(last=Max("position"))["last"] or 0


def _number_new_entries() -> None:
    new = Change.objects.filter(position=None)
    more = new.exists()
    while more:
        with transaction.atomic():
            lock("change feed")
            ids = list(new.order_by("id").values_list("id", flat=True)[:BATCH])
            if ids:
                shift = _last_position() + 1 - ids[0]
                new.filter(id__in=ids).update(position=F("id") + shift)
        more = len(ids) == BATCH
