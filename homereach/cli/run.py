"""`homereach up` and `homereach demo`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

DataFolder = Annotated[Path, typer.Option(help="Where the database and the archive are kept.")]
Port = Annotated[
    int | None,
    typer.Option(min=1, max=65535, help="The dashboard's port; without it, a free one."),
]


@app.command()
def up(data_dir: DataFolder, port: Port = None) -> None:
    """Run the platform on this machine until it is stopped."""
    from homereach.local import platform

    platform.run(data_dir, port, demo=False)


@app.command()
def demo(data_dir: DataFolder = Path("homereach-demo"), port: Port = None) -> None:
    """Run the platform with a simulated clinic, whose wearables stream real recordings."""
    from homereach.local import platform

    platform.run(data_dir, port, demo=True)
