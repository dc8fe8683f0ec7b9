"""API tokens. The secret is shown once, when it is issued."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import ApiToken, User
from faultspan.database import unless_locked
from faultspan.prepared import prepared

DEFAULT_LIFETIME = timedelta(days=365)
#: Noting every use would turn every read into a write.
LAST_USED_STEP = timedelta(minutes=5)


def digest(secret: str) -> str:
    """Hash a random secret. Unlike a password it cannot be guessed, so a fast hash is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue_token(
    user: User, name: str, *, lifetime: timedelta = DEFAULT_LIFETIME, by: User | None = None
) -> tuple[ApiToken, str]:
    secret = f"fs_{secrets.token_urlsafe(32)}"
    token = user.tokens.create(
        name=name, digest=digest(secret), hint=secret[:9], expires_at=timezone.now() + lifetime
    )
    audit.record(by, "token.issued", token, owner=user.username, expires_at=token.expires_at)
    return token, secret


def authenticate_token(secret: str) -> ApiToken | None:
    """Return the token, unless it is unknown, expired or revoked, or its user is disabled."""
    token = next(iter(_with_digest(digest(secret))), None)
    if token is None or not token.is_active or not token.user.is_active:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > LAST_USED_STEP:
        token.last_used_at = now
        with unless_locked():
            token.save(update_fields=["last_used_at"])
    return token


@prepared
def _with_digest(wanted: str) -> QuerySet[ApiToken]:
    return ApiToken.objects.select_related("user").filter(digest=wanted)


@transaction.atomic
def revoke_token(token: ApiToken, by: User | None) -> None:
    if token.revoked_at is None:
        token.revoked_at = timezone.now()
        token.save(update_fields=["revoked_at"])
        audit.record(by, "token.revoked", token, owner=token.user.username)
