"""``faultspan locate``: a line file and records in, the answer out. No database, no server."""

import json
from pathlib import Path
from typing import Annotated

import typer

from faultspan.offline import locate_files
from faultspan.readout import readout

app = typer.Typer()


@app.command("locate")
def locate(
    line: Annotated[Path, typer.Argument(help="The line file.")],
    files: Annotated[list[str], typer.Argument(help="One event's records: FILE or TERMINAL=FILE.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    miles: Annotated[bool, typer.Option("--miles", help="Print miles. JSON stays in km.")] = False,
) -> None:
    """Locate a fault from a line file and the records of its ends."""
    result = locate_files(line, [_named(argument) for argument in files])
    text = json.dumps(result.to_dict(), indent=2) if as_json else readout(result, miles=miles)
    print(text)


def _named(argument: str) -> Path | tuple[str, Path]:
    """Split ``TERMINAL=FILE``. Some recorders put an equals sign in their file names."""
    terminal, equals, path = argument.partition("=")
    if not equals or Path(argument).exists() or (not Path(path).exists() and "." in terminal):
        return Path(argument)
    return terminal, Path(path)
