"""``faultspan backup``"""

import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from faultspan.runtime import set_up_django
from faultspan.runtime.commands import plain_errors

app = typer.Typer()
INCOMPLETE = 1
KEY_NOTE = "Its secrets need keys that it does not hold. `faultspan key export` prints them."


@app.command("backup")
def back_up(
    path: Annotated[Path, typer.Argument(help="A new file, or a folder to put a dated one in.")],
) -> None:
    """Save the database, the records and the photos in one archive. The server may be running."""
    if path.is_dir():
        path /= f"faultspan-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    with plain_errors():
        set_up_django()  # Without migrating: the backup before an upgrade must change nothing.
        from faultspan.operations.backup import saving

        manifest = saving.back_up(path)
    print(f"Wrote {path}: {manifest}.")
    if any(manifest.rows.get(table) for table in ("webhooks.endpoint", "alerts.target")):
        print(KEY_NOTE)
    for name, cause in manifest.missing_files.items():
        print(f"faultspan: {name} was left out: {cause}", file=sys.stderr)
    if manifest.missing_files:
        raise typer.Exit(INCOMPLETE)
