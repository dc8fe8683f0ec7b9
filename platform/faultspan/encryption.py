"""Keeping the credentials that must be used, and so cannot be hashed, out of the database's sight.

Each is stored as a Fernet token (AES with an HMAC). The keys are never in the database or a backup.
"""

import base64
import os
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.db import models
from django.db.models.query_utils import DeferredAttribute

from faultspan.environment import given_encryption_keys, kept_secret

PREFIX = "fernet:"
KEY_MISSING = "Its secret is encrypted with a key that this installation lacks."


def key_file() -> Path:
    return Path(settings.DATA_DIR) / "encryption-key"


def new_key() -> str:
    return secrets.token_urlsafe(32)


def environment_keys() -> list[str]:
    """Machines that share a database share its secret key, but need not share a data folder."""
    return [*given_encryption_keys(), *filter(None, [os.environ.get("FAULTSPAN_SECRET_KEY")])]


def keys() -> list[str]:
    """Return every key, the one that encrypts first. Read anew, to follow a rotation."""
    in_file = kept_secret(key_file(), new_key()).split() if key_file().exists() else []
    return environment_keys() + in_file


def newest_key() -> str:
    """Return the key that encrypts, making the first if there is none."""
    return (keys() or kept_secret(key_file(), new_key()).split())[0]


def is_encrypted(text: str) -> bool:
    return text.startswith(PREFIX)


def encrypt(text: str) -> str:
    if not text or is_encrypted(text):
        return text
    return PREFIX + _fernet(newest_key()).encrypt(text.encode()).decode()


def decrypt(text: str, other_keys: Sequence[str] = ()) -> str:
    """Return the text as it is if no key fits, so that saving its row does not destroy it."""
    if not (is_encrypted(text) and (known := [*keys(), *other_keys])):
        return text
    try:
        return MultiFernet(map(_fernet, known)).decrypt(text.removeprefix(PREFIX)).decode()
    except InvalidToken:
        return text


def _fernet(key: str) -> Fernet:
    derived = HKDF(SHA256(), 32, salt=None, info=b"faultspan credentials").derive(key.encode())
    return Fernet(base64.urlsafe_b64encode(derived))


class _Decrypting(DeferredAttribute):
    def __get__(self, instance: Any, cls: Any = None) -> Any:
        value = super().__get__(instance, cls)
        return value if instance is None else decrypt(value)

    def __set__(self, instance: Any, value: str) -> None:
        vars(instance)[self.field.attname] = value


class EncryptedField(models.TextField):
    """Plain as a row's attribute. ``values()``, and so a backup, gives it as it is stored."""

    descriptor_class = _Decrypting

    def get_prep_value(self, value: Any) -> Any:
        text = super().get_prep_value(value)
        return text and encrypt(text)
