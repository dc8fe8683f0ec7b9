"""Bringing the database up to date."""

from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from faultspan.errors import Refused


def is_current() -> bool:
    try:
        executor = MigrationExecutor(connection)
    except Error as error:
        raise Refused(f"the database cannot be opened: {error}") from error
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate(verbosity: int = 0) -> None:
    if not is_current():
        call_command("migrate", interactive=False, verbosity=verbosity)


def require_current() -> None:
    if not is_current():
        raise Refused("the database is not up to date. Run `faultspan migrate` first.")
