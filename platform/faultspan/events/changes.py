"""The changed-since feed.

Ids cannot order it: on PostgreSQL a transaction may take a low id and commit after a reader has
passed a higher one. So an entry gets its position only once it is committed, from whoever reads
the feed next, one reader at a time. Writers never wait for each other.
"""

from django.db import transaction
from django.db.models import F, Max

from faultspan.database import lock
from faultspan.events.models import Change

BATCH = 5000


def record_change(kind: str, object_id: object, action: str = "updated") -> None:
    """Note a change, in the transaction that makes it."""
    Change.objects.create(kind=kind, object_id=str(object_id), action=action)


def changes_since(cursor: int, limit: int = 100) -> list[Change]:
    """Return the changes after a position, oldest first. Positions rise, with gaps."""
    _number_new_entries()
    return list(Change.objects.filter(position__gt=cursor).order_by("position")[:limit])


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
