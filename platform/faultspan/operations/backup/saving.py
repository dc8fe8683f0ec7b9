"""Making a backup while the installation runs."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from django.core.files.storage import default_storage
from django.db import Error, connection, transaction
from django.db.models import FileField
from django.utils import timezone

from faultspan.errors import Refused
from faultspan.events.models import storage_name
from faultspan.operations.backup import archive, tables
from faultspan.operations.backup.archive import Manifest


def back_up(path: Path) -> Manifest:
    """Write every row as of one instant, and the files that those rows name."""
    manifest = Manifest(version=version("faultspan"), created_at=timezone.now())
    try:
        with archive.writing(path, manifest) as writer:
            # A file is stored before its row and is never changed, so it can be copied later.
            for name in sorted(_write_tables(writer)):
                _write_file(writer, name)
    except OSError as error:
        raise Refused(f"{path} could not be written: {error.strerror or error}.") from error
    except Error as error:
        raise Refused(f"The database cannot be read: {error}") from error
    return manifest


def _write_tables(writer: archive.Writer) -> set[str]:
    """Return the names of the files that the rows refer to."""
    manifest = writer.manifest
    with _snapshot():
        manifest.migrations = tables.applied_migrations()
        if not manifest.migrations:
            raise Refused(
                "There is no installation here to back up. "
                "Check FAULTSPAN_DATA_DIR and FAULTSPAN_DATABASE_URL."
            )
        saved = tables.saved_tables(manifest.migrations)
        for label, table in saved.items():
            manifest.rows[label] = writer.add(archive.table_member(label), tables.dump(table))
        return set(_file_names(saved.values()))


@contextmanager
def _snapshot() -> Iterator[None]:
    """See the database as it is now, without holding up any writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # ``atomic`` would take SQLite's write lock.
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _file_names(saved: Iterable[tables.Table]) -> Iterator[str]:
    for table in saved:
        rows = table._base_manager.order_by()
        if table._meta.label_lower == "events.storedfile":
            yield from map(storage_name, rows.values_list("sha256", flat=True).distinct())
        for field in table._meta.concrete_fields:
            if isinstance(field, FileField):
                yield from filter(None, rows.values_list(field.name, flat=True))


def _write_file(writer: archive.Writer, name: str) -> None:
    """One lost file must not stop the rest being saved. A store that fails does stop it."""
    try:
        with default_storage.open(name) as file:
            data = file.read()
    except FileNotFoundError:
        writer.manifest.missing_files[name] = "it is not in the file store"
        return
    except Exception as error:  # An S3 client raises its own kinds.
        raise Refused(f"{name} cannot be read from the file store: {error}") from error
    named_for = name.rpartition("/")[2]
    if name == storage_name(named_for) and hashlib.sha256(data).hexdigest() != named_for:
        writer.manifest.missing_files[name] = "its bytes are not those that were received"
    else:
        writer.add(archive.FILES + name, [data])
