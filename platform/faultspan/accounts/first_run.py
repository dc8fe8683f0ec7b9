"""The one-time link that makes the first administrator, in place of a default password."""

import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts.models import SetupLink, User
from faultspan.accounts.roles import Role
from faultspan.accounts.tokens import digest
from faultspan.accounts.users import add_user, administrators
from faultspan.database import lock
from faultspan.errors import Refused

LIFETIME = timedelta(hours=24)


def is_needed() -> bool:
    """Say whether no administrator can log in yet. One who holds only a token cannot."""
    token_only = {"password__startswith": UNUSABLE_PASSWORD_PREFIX, "last_login": None}
    return not administrators().exclude(**token_only).exists()


def issue_secret() -> str:
    secret = secrets.token_urlsafe(32)
    SetupLink.objects.create(digest=digest(secret), expires_at=timezone.now() + LIFETIME)
    return secret


def issue_link() -> str | None:
    """Return a new link, or None once there is an administrator."""
    if not is_needed():
        return None
    return settings.BASE_URL + reverse("accounts:setup", args=[issue_secret()])


def is_valid(secret: str) -> bool:
    links = SetupLink.objects.filter(digest=digest(secret), expires_at__gt=timezone.now())
    return links.exists() and is_needed()


@transaction.atomic
def create_administrator(secret: str, username: str, password: str, **fields: Any) -> User:
    lock("users")
    if not is_valid(secret):
        raise Refused("This link has been used or has expired.")
    user = add_user(username, Role.ADMINISTRATOR, password=password, **fields)
    SetupLink.objects.all().delete()
    return user
