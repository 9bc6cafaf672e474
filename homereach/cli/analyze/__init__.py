"""`homereach analyze`: a module per command."""

import typer

from homereach.cli.analyze import arm_use, exercise, joints, orientation, reaching, session

app = typer.Typer(help="Measure recordings in files.", no_args_is_help=True)
for command in (orientation, joints, exercise, reaching, session, arm_use):
    app.add_typer(command.app)
