"""What the server's commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from faultspan.errors import BAD_INPUT, Refused
from faultspan.runtime import set_up_django

Host = Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 for all of them.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")]
FaultWorkers = Annotated[
    int, typer.Option("--workers", min=1, help="How many workers read records and locate faults.")
]


def open_database() -> None:
    """Start Django, and create or update the tables, for a command that uses them."""
    set_up_django()
    from faultspan.runtime import schema

    schema.migrate()


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a refusal or a bad setting into a message and an exit code, not a traceback."""
    from django.core.exceptions import ImproperlyConfigured

    try:
        yield
    except (Refused, ImproperlyConfigured) as error:
        print(f"faultspan: {error}", file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from error
