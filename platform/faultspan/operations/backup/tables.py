"""The tables as of a set of migrations, and their rows as lines of JSON."""

import base64
import json
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from faultspan.database import in_batches
from faultspan.errors import Refused

Migration = tuple[str, str]
Table = type[Model]

#: Of use only to the running processes; or Django's permissions, which roles stand in for.
LEFT_OUT = {
    "jobs.lease",
    "jobs.pulse",
    "accounts.setuplink",
    "accounts.user_groups",
    "accounts.user_user_permissions",
}
#: Few enough that rows holding whole files do not fill the memory.
BATCH_ROWS = 200


def applied_migrations() -> list[Migration]:
    """Return those of faultspan's own apps. The libraries' tables hold only logins in progress."""
    own = _own_apps()
    libraries = {config.label for config in apps.get_app_configs()} - own
    applied = MigrationLoader(connection).applied_migrations
    return sorted(key for key in applied if key[0] not in libraries)


def all_tables(migrations: Collection[Migration]) -> list[Table]:
    """Return models as those migrations left them, with the tables that link them."""
    loader = MigrationLoader(connection)
    if unknown := set(migrations) - loader.graph.nodes.keys():
        name = ".".join(min(unknown))
        raise Refused(f"The data are from a later faultspan ({name}). Upgrade this one first.")
    state = loader.project_state(list(migrations))
    return list(state.apps.get_models(include_auto_created=True))


def saved_tables(migrations: Collection[Migration]) -> dict[str, Table]:
    own = _own_apps()
    return {
        table._meta.label_lower: table
        for table in all_tables(migrations)
        if table._meta.app_label in own and table._meta.label_lower not in LEFT_OUT
    }


def dump(table: Table) -> Iterator[bytes]:
    """Django's own serialisers would round times to the millisecond."""
    for row in in_batches(table._base_manager.order_by("pk").values(), BATCH_ROWS):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def load(table: Table, lines: Iterable[bytes]) -> None:
    """Insert rows as they are. Through the ORM, ``auto_now`` would give them today's date."""
    fields, quote = table._meta.concrete_fields, connection.ops.quote_name
    columns = ", ".join(quote(field.column) for field in fields)
    blanks = ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quote(table._meta.db_table)} ({columns}) VALUES ({blanks})"
    rows = (
        [
            field.get_db_prep_save(field.to_python(row[field.attname]), connection)
            for field in fields
        ]
        for row in map(json.loads, lines)
    )
    with connection.cursor() as cursor:
        while batch := list(islice(rows, BATCH_ROWS)):
            cursor.executemany(statement, batch)


def _own_apps() -> set[str]:
    return {app.label for app in apps.get_app_configs() if app.name.startswith("faultspan.")}


def _as_text(value: Any) -> str:
    """Return what the field's ``to_python`` reads back."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)
