"""Changing the key that credentials are encrypted with, and finding those that no key opens."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from django.apps import apps
from django.db import transaction
from django.db.models import Model

from faultspan import encryption
from faultspan.accounts import audit
from faultspan.environment import write_secret
from faultspan.errors import Refused


def read_key_file(path: Path) -> list[str]:
    try:
        keys = [line.strip() for line in path.read_text(encoding="utf-8-sig").splitlines()]
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or "it is not text"
        raise Refused(f"{path} cannot be read as a file of keys: {cause}.") from error
    if not any(keys):
        raise Refused(f"{path} holds no key.")
    return list(filter(None, keys))


def unreadable() -> list[str]:
    """Name the rows whose credential no key opens."""
    return [
        _name(row) for row, field in _credentials() if encryption.is_encrypted(getattr(row, field))
    ]


def rotate() -> int:
    """Encrypt everything with the newest key, which is made here unless the environment gives it.

    Older keys stay in the file, since older backups need them.
    """
    if not encryption.environment_keys():
        keys = [encryption.new_key(), *encryption.keys()]
        write_secret(encryption.key_file(), "\n".join(keys) + "\n", replace=True)
    count = encrypt_again()
    audit.record(None, "key.rotated", None, actor="The command line", credentials=count)
    return count


@transaction.atomic
def encrypt_again(other_keys: Sequence[str] = ()) -> int:
    """Put under the newest key all that any key opens, and return how many credentials that is."""
    count = 0
    for row, field in _credentials(for_update=True):
        text = encryption.decrypt(getattr(row, field), other_keys)
        if not encryption.is_encrypted(text):
            count += type(row)._base_manager.filter(pk=row.pk).update(**{field: text})
    return count


def _credentials(*, for_update: bool = False) -> Iterator[tuple[Model, str]]:
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if isinstance(field, encryption.EncryptedField):
                rows = model._base_manager.exclude(**{field.name: ""})
                for row in rows.select_for_update() if for_update else rows:
                    yield row, field.name


def _name(row: Model) -> str:
    return f"{row._meta.verbose_name} {row}"
