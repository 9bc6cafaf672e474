"""Clinics, their first admin, and a lost password."""

import sys
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

DataFolder = Annotated[
    Path | None,
    typer.Option(help="The folder of `homereach up`. Without it, HOMEREACH_DATABASE_URL is used."),
]
Ask = Annotated[
    bool,
    typer.Option(
        "--ask-password", help="Ask for it, or read it from a pipe, instead of making one up."
    ),
]


@app.command()
def add_clinic(
    name: Annotated[str, typer.Argument(help="The clinic's name.")],
    admin: Annotated[str, typer.Option(help="The user name of its first admin.")],
    display_name: Annotated[str | None, typer.Option(help="The admin's name on screen.")] = None,
    data_dir: DataFolder = None,
    ask_password: Ask = False,
) -> None:
    """Add a clinic and its first admin."""
    from homereach.local import administration

    database = administration.open_database(data_dir, may_be_new=True)
    chosen = _chosen(ask_password)
    sign_in = administration.add_clinic(database, name, admin, display_name or admin, chosen)
    _print(*sign_in, was_chosen=ask_password)


@app.command()
def reset_password(username: str, data_dir: DataFolder = None, ask_password: Ask = False) -> None:
    """Give a user a new password, end their sign-ins and lift a lock-out."""
    from homereach.local import administration

    database, chosen = administration.open_database(data_dir), _chosen(ask_password)
    _print(*administration.reset_password(database, username, chosen), was_chosen=ask_password)


def _chosen(ask: bool) -> str | None:
    """Never from an argument, which other users of the machine can read."""
    if not ask:
        return None
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


def _print(username: str, password: str, *, was_chosen: bool) -> None:
    print(f"User name  {username}\nPassword   {'as given' if was_chosen else password}")
