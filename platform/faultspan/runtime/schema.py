"""Bringing the database up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from faultspan.environment import given_encryption_keys, require_writable
from faultspan.errors import Refused


def is_current() -> bool:
    try:
        executor = MigrationExecutor(connection)
    except Error as error:
        raise Refused(f"the database cannot be opened: {error}") from error
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate(verbosity: int = 0) -> None:
    require_writable(settings.DATA_DIR)
    given_encryption_keys()  # A bad setting is refused now, and not at the first webhook.
    with _one_at_a_time():
        if not is_current():
            with _leaving_no_traces():
                call_command("migrate", interactive=False, verbosity=verbosity)


@contextmanager
def _leaving_no_traces() -> Iterator[None]:
    """What a migration encrypts must not stay readable in SQLite's free pages or its log."""
    _on_sqlite("PRAGMA secure_delete=ON")
    yield
    _on_sqlite("PRAGMA wal_checkpoint(TRUNCATE)")


def _on_sqlite(statement: str) -> None:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(statement)


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """An empty SQLite file is a lock that works on every system and dies with its holder."""
    with closing(sqlite3.connect(settings.DATA_DIR / "migrate.lock", timeout=600)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        yield


def require_current() -> None:
    if connection.vendor == "sqlite":
        require_writable(settings.DATA_DIR)
    if not is_current():
        raise Refused("the database is not up to date. Run `faultspan migrate` first.")
