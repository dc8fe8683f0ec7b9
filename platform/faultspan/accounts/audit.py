"""The trail of who did what."""

from typing import Any

from django.db.models import Model
from django.http import HttpRequest

from faultspan.accounts.models import AuditEntry, User
from faultspan.database import storable


def record(
    user: User | None,
    action: str,
    target: Model | None = None,
    /,
    *,
    actor: str = "",
    **details: Any,
) -> AuditEntry:
    """Add an entry, in the caller's transaction. ``actor`` names one who is not a user."""
    return AuditEntry.objects.create(
        user=user,
        actor=storable(actor or (user.username if user else "system"), 200),
        action=action,
        target_type=(target._meta.model_name or "") if target else "",
        target_id=str(target.pk) if target else "",
        target_label=storable(str(target), 300) if target else "",
        details=details,
    )


def record_login(user: User, request: HttpRequest | None = None, **_: Any) -> None:
    record(user, "user.logged_in", user, address=_address(request))


def record_failed_login(
    credentials: dict[str, str], request: HttpRequest | None = None, **_: Any
) -> None:
    # An unknown name is not kept: it is often a password typed in the wrong box.
    target = User.objects.filter(username=storable(credentials.get("username") or "")).first()
    record(None, "user.login_failed", target, actor="stranger", address=_address(request))


def _address(request: HttpRequest | None) -> str:
    return request.META.get("REMOTE_ADDR", "") if request else ""
