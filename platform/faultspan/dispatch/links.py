"""Expiring, revocable links, each of which opens one order."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.dispatch import conf
from faultspan.dispatch.history import add_step, lock_order
from faultspan.dispatch.models import Link, Order, Remark


@transaction.atomic
def issue(order: Order, *, by: User | None) -> str:
    """Return the path of a new link. It cannot be read again."""
    token = secrets.token_urlsafe(24)
    order = lock_order(order)
    order.links.create(digest=_digest(token), expires_at=timezone.now() + conf.LINK_LIFETIME)
    add_step(order, Remark.LINK_MADE, by)
    return f"/crew/link/{token}/"


@transaction.atomic
def revoke(order: Order, *, by: User | None) -> int:
    """End every link to the order, and return how many still worked."""
    order = lock_order(order)
    if count := Link.objects.live().filter(order=order).update(revoked_at=timezone.now()):
        add_step(order, Remark.LINK_REVOKED, by)
    return count


def live_link(token: str) -> Link | None:
    return Link.objects.live().filter(digest=_digest(token)).first()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
