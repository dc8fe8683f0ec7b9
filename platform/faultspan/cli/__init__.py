"""The ``faultspan`` command. Each subcommand is a module here with a Typer ``app``."""

import io
import sys
from importlib import import_module

import typer

from faultspan.errors import BAD_INPUT
from ingest.errors import InputError

#: Subcommand to module. Only the one asked for is imported, which keeps ``locate`` quick.
COMMANDS = {
    "locate": "locate",
    "inspect": "inspect",
    "serve": "serve",
    "user": "user",
    "import": "importing",
    "export": "exporting",
    "simulate": "simulate",
    "study": "study",
    "web": "web",
    "worker": "worker",
    "scheduler": "scheduler",
    "migrate": "migrate",
    "backup": "backup",
    "restore": "restore",
    "key": "key",
}


def _guard_output() -> None:
    """A Windows console or pipe may lack Ω and °, and that must not cost the answer."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def build_app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback(help="Find the faulted span of a transmission line.")(_guard_output)
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.add_typer(import_module(f"{__name__}.{COMMANDS[name]}").app)
    return app


def main() -> None:
    try:
        build_app(sys.argv[1:])(prog_name="faultspan")
    except InputError as error:
        print(f"faultspan: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
