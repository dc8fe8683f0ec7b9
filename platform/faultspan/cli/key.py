"""``faultspan key``"""

import secrets
import sys
from pathlib import Path
from typing import Annotated

import typer

from faultspan.runtime import set_up_django
from faultspan.runtime.commands import open_database, plain_errors

app = typer.Typer()
key = typer.Typer(no_args_is_help=True, help="Manage the key of webhook secrets and Apprise URLs.")
app.add_typer(key, name="key")
UNREADABLE = 1


@key.command("new")
def new() -> None:
    """Print a random key, for FAULTSPAN_ENCRYPTION_KEYS."""
    print(secrets.token_urlsafe(32))


@key.command("export")
def export() -> None:
    """Print the keys, to be kept apart from the backups that need them."""
    with plain_errors():
        set_up_django()
        from faultspan import encryption

        encryption.newest_key()
        print("\n".join(encryption.keys()))


@key.command("import")
def import_keys(
    path: Annotated[Path, typer.Argument(help="What faultspan key export printed.")],
) -> None:
    """Open credentials with another installation's keys, and encrypt them with this one's."""
    with plain_errors():
        open_database()
        from faultspan.integrations import keys

        _report(keys.encrypt_again(keys.read_key_file(path)))


@key.command("rotate")
def rotate() -> None:
    """Encrypt everything with a new key, or the environment's first. The server may be running."""
    with plain_errors():
        open_database()
        from faultspan.integrations import keys

        _report(keys.rotate())


def warn_of_unreadable() -> bool:
    from faultspan.integrations import keys

    if names := keys.unreadable():
        print(
            f"faultspan: no key opens the secret of {', '.join(names)}. Nothing is sent to them "
            "until you run `faultspan key import FILE` with the old keys, or enter new secrets.",
            file=sys.stderr,
        )
    return bool(names)


def _report(count: int) -> None:
    print(f"Credentials under the newest key: {count}.")
    if warn_of_unreadable():
        raise typer.Exit(UNREADABLE)
