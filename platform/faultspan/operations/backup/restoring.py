"""Filling an empty installation from a backup."""

from pathlib import Path
from zipfile import ZipFile

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import Error, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from faultspan.errors import Refused
from faultspan.jobs.models import Lease
from faultspan.operations import health
from faultspan.operations.backup import archive, tables
from faultspan.operations.backup.archive import Manifest
from faultspan.operations.backup.tables import Migration, Table
from faultspan.runtime import schema

#: A server that was started and never used has rows here too.
NOT_DATA = {"jobs.job", "health.problem"}


def restore(path: Path) -> Manifest:
    """Load a backup and bring it up to this version. If loading fails, no row is left behind."""
    manifest = archive.verify(path)
    try:
        saved = tables.saved_tables(manifest.migrations)
        if differing := saved.keys() ^ manifest.rows.keys():
            raise Refused(f"{path} does not match its migrations, in the table {min(differing)}.")
        _require_empty()
        with ZipFile(path) as zipped:
            _copy_files(zipped, manifest)
            _build_schema(manifest.migrations)
            _load_rows(zipped, saved)
    except Error as error:
        raise Refused(f"Nothing was restored. The database said: {error}") from error
    schema.migrate()
    return manifest


def _require_empty() -> None:
    for label, table in tables.saved_tables(tables.applied_migrations()).items():
        if label not in NOT_DATA and table._base_manager.exists():
            raise Refused(
                f"This installation is not empty (it has rows in {label}), so nothing was changed. "
                "Restore into a new data folder or database."
            )
    started = Lease._meta.db_table in connection.introspection.table_names()
    if started and health.scheduler_is_running():
        raise Refused("faultspan is running on this database. Stop it first, and wait a minute.")


def _copy_files(zipped: ZipFile, manifest: Manifest) -> None:
    """Files that are there already stay, so a new database can keep the old file store."""
    for name, checksum in manifest.files.items():
        try:
            if not default_storage.exists(name):
                default_storage.save(name, ContentFile(zipped.read(archive.FILES + name)))
            with default_storage.open(name) as file:
                stored = archive.checksum(file)
        except Exception as error:  # An S3 client raises its own kinds.
            raise Refused(f"{name} cannot be put in the file store: {error}") from error
        if stored != checksum:
            raise Refused(f"The file store holds a different {name}. Move it away, and try again.")


def _build_schema(migrations: list[Migration]) -> None:
    """Tables that are ahead of the backup are dropped, since not every migration can be undone."""
    if set(tables.applied_migrations()) - set(migrations):
        recorder = MigrationRecorder(connection)
        known = MigrationExecutor(connection).loader.graph.nodes.keys()
        present = tables.all_tables(known & recorder.applied_migrations().keys())
        with connection.schema_editor() as editor:
            for table in present:
                if not table._meta.auto_created:
                    editor.delete_model(table)
            recorder.flush()
    executor = MigrationExecutor(connection)
    nodes, pending = executor.loader.graph.node_map, set(migrations)
    pending -= executor.loader.applied_migrations.keys()
    # Only those that no other needs: Django takes a target that it has passed as a call to go back.
    executor.migrate(sorted(pending - {p.key for key in pending for p in nodes[key].parents}))


@transaction.atomic
def _load_rows(zipped: ZipFile, saved: dict[str, Table]) -> None:
    """Foreign keys are checked at the commit, so the tables can come in any order."""
    with connection.cursor() as cursor:
        for label, table in saved.items():
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table._meta.db_table)}")
            with zipped.open(archive.table_member(label)) as lines:
                tables.load(table, lines)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(saved.values())):
            cursor.execute(statement)
