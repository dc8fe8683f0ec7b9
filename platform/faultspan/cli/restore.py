"""``faultspan restore``"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from faultspan.cli.key import warn_of_unreadable
from faultspan.runtime import set_up_django
from faultspan.runtime.commands import plain_errors

app = typer.Typer()


@app.command("restore")
def restore(
    path: Annotated[Path, typer.Argument(help="An archive made by faultspan backup.")],
    check: Annotated[bool, typer.Option("--check", help="Only verify its checksums.")] = False,
) -> None:
    """Load a backup into an empty installation, which must not be running."""
    with plain_errors():
        if check:
            from faultspan.operations.backup.archive import verify

            manifest = verify(path)
        else:
            set_up_django()
            from faultspan.operations.backup import restoring

            manifest = restoring.restore(path)
            warn_of_unreadable()
    print(f"{'Verified' if check else 'Restored'} {manifest}.")
    for name, cause in manifest.missing_files.items():
        print(f"faultspan: {name} was left out of the backup: {cause}", file=sys.stderr)
