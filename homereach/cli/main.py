"""The command's entry point. Commands import what they need late, so that `--help` is quick."""

import sys

import typer

from homereach.cli import (
    accounts,
    analyze,
    device,
    importing,
    inspection,
    model,
    operating,
    run,
    stats,
)
from homereach.errors import HomereachError

app = typer.Typer(
    help="Homereach: telerehabilitation for the arm and hand. Not a certified medical device.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(run.app)
app.add_typer(accounts.app)
app.add_typer(operating.app)
app.add_typer(device.app)
app.add_typer(inspection.app)
app.add_typer(importing.app)
app.add_typer(analyze.app, name="analyze")
app.add_typer(model.app, name="model")
app.add_typer(stats.app, name="stats")


def main() -> None:
    try:
        app()
    except HomereachError as error:
        sys.exit(f"homereach: {error}")
