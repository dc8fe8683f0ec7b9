"""``faultspan user``"""

import sys
from datetime import timedelta
from typing import Annotated

import typer

from faultspan.errors import Refused
from faultspan.runtime.commands import open_database, plain_errors

app = typer.Typer()
user_app = typer.Typer(no_args_is_help=True, help="Add users and set their passwords.")
app.add_typer(user_app, name="user")

ROLE_HELP = "viewer, crew, dispatcher, engineer or administrator."
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]


@user_app.command("add")
def add(
    name: str,
    role: Annotated[str, typer.Option(help=ROLE_HELP)] = "viewer",
    email: str = "",
    token: Annotated[bool, typer.Option("--token", help="Print an API token.")] = False,
    token_days: Annotated[int, typer.Option(min=1, max=3650, help="The token's life.")] = 365,
    password_stdin: FromStdin = False,
) -> None:
    """Add a user. A password is asked for, unless the user is only to hold a token."""
    with plain_errors():
        open_database()
        from faultspan.accounts import tokens, users
        from faultspan.accounts.roles import Role

        if role.lower() not in Role.values:
            raise Refused(f"there is no role {role}; use {ROLE_HELP}")
        asked = password_stdin or (not token and sys.stdin.isatty())
        password = _password(password_stdin) if asked else None
        user = users.add_user(name, role.lower(), password=password, email=email)
    print(f"Added {user.username} as {user.role}{'' if asked else ', with no password'}.")
    if token:
        made, secret = tokens.issue_token(user, "command line", lifetime=timedelta(days=token_days))
        print(f"This token is shown once, and expires on {made.expires_at:%Y-%m-%d}:\n{secret}")


@user_app.command("password")
def set_password(name: str, password_stdin: FromStdin = False) -> None:
    """Set a user's password, and lift any lock-out."""
    with plain_errors():
        open_database()
        from axes.utils import reset

        from faultspan.accounts import users
        from faultspan.accounts.models import User

        if (user := User.objects.filter(username__iexact=name).first()) is None:
            raise Refused(f"there is no user named {name}")
        users.set_password(user, _password(password_stdin), None)
    reset(username=user.username)
    print(f"Set the password of {user.username}.")


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
