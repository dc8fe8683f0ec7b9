"""Adding and changing users."""

from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.accounts.roles import Role
from faultspan.database import lock
from faultspan.errors import Refused


def administrators() -> QuerySet[User]:
    return User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)


@transaction.atomic
def add_user(
    username: str, role: str, *, password: str | None = None, by: User | None = None, **fields: Any
) -> User:
    """Make a user. One without a password cannot log in with one, but can hold tokens."""
    lock("users")
    user = User(username=username, role=role, **fields)
    _check(user, password)
    user.set_password(password)
    user.save()
    audit.record(by, "user.added", user, role=role)
    return user


@transaction.atomic
def update_user(user: User, by: User | None, /, **fields: Any) -> User:
    lock("users")
    # Against the stored row, since a model form has already written to ``user``.
    stored = User.objects.get(pk=user.pk)
    changed = {name: value for name, value in fields.items() if getattr(stored, name) != value}
    was_administrator = stored.role == Role.ADMINISTRATOR and stored.is_active
    for name, value in changed.items():
        setattr(stored, name, value)
    _check(stored)
    stored.save(update_fields=list(changed))
    if was_administrator and not administrators().exists():
        raise Refused(f"{stored.username} is the only administrator. Make another one first.")
    if changed:
        audit.record(by, "user.changed", stored, **changed)
    user.refresh_from_db()
    return user


@transaction.atomic
def set_password(user: User, password: str, by: User | None) -> None:
    _check(user, password)
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.record(by, "user.password_set", user)


def _check(user: User, password: str | None = None) -> None:
    try:
        user.clean_fields(exclude=["password"])
        if password is not None:
            validate_password(password, user)
    except ValidationError as error:
        raise Refused(" ".join(error.messages)) from error
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise Refused(f"There is already a user named {user.username}.")
