"""``faultspan migrate``"""

import typer

from faultspan.runtime import set_up_django
from faultspan.runtime.commands import plain_errors

app = typer.Typer()


@app.command("migrate")
def migrate() -> None:
    """Create the database's tables, or bring them up to this version."""
    with plain_errors():
        set_up_django()
        from faultspan.runtime import schema

        schema.migrate(verbosity=1)
    print("The database is up to date.")
