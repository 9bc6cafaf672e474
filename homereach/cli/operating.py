"""The operator's commands. They find the platform by the same environment as its services."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from homereach.errors import HomereachError

if TYPE_CHECKING:
    from homereach.operations.backups import Manifest
    from homereach.settings import Settings

app = typer.Typer()

DataFolder = Annotated[
    Path | None, typer.Option(help="The folder of `homereach up`. Without it, the environment.")
]
Accounts = Annotated[
    Path | None,
    typer.Option(envvar="HOMEREACH_MQTT_ACCOUNTS", help="Mosquitto's file of devices' accounts."),
]


@app.command()
def migrate() -> None:
    """Bring the database and the broker's rules up to this version."""
    from homereach.broker.accounts import allow_services
    from homereach.store import migrations
    from homereach.store.database import Database

    settings = _settings(None)
    migrations.upgrade(Database(settings.database_url.get_secret_value()))
    allow_services(settings)


@app.command()
def doctor(
    data_dir: DataFolder = None,
    deep: Annotated[bool, typer.Option("--deep", help="Also read every file.")] = False,
) -> None:
    """Check a running platform, and say what to mend."""
    from homereach.operations.doctor import Doctor

    faults = 0
    for verdict in Doctor(_settings(data_dir), deep).verdicts():
        print(f"{'ok' if verdict.ok else 'FAULT':6}{verdict.check}: {verdict.found}")
        faults += not verdict.ok
    raise typer.Exit(min(faults, 1))


@app.command()
def backup(folder: Path, data_dir: DataFolder = None, accounts: Accounts = None) -> None:
    """Copy database and archive into a folder, while the platform runs."""
    from homereach.operations import backups

    manifest = _with_stores(backups.make, _settings(data_dir), folder, accounts)
    print(f"Backed up the database and {len(manifest.archive)} files into {folder}.")
    if lost := manifest.lost:
        raise HomereachError(f"{len(lost)} files were missing or damaged already, as {lost[0]}")


@app.command()
def restore(folder: Path, data_dir: DataFolder = None, accounts: Accounts = None) -> None:
    """Fill an empty platform from a backup, while its services are stopped."""
    from homereach.operations import backups

    manifest = _with_stores(backups.restore, _settings(data_dir, True), folder, accounts)
    print(f"Restored the backup of {manifest.made_at:%Y-%m-%d %H:%M} UTC.")


def _with_stores(
    action: Callable[..., "Manifest"], settings: "Settings", folder: Path, accounts: Path | None
) -> "Manifest":
    from sqlalchemy.exc import OperationalError

    from homereach.store.archive import Archive
    from homereach.store.database import Database

    database = Database(settings.database_url.get_secret_value())
    try:
        return action(database, Archive(settings.archive_url), folder, accounts)
    except OperationalError as error:
        raise HomereachError(f"the database cannot be used: {error.orig}") from None
    except OSError as error:
        raise HomereachError(str(error)) from None
    finally:
        database.engine.dispose()


def _settings(data_dir: Path | None, may_be_new: bool = False) -> "Settings":
    from homereach.local.administration import settings_of
    from homereach.settings import Settings

    return settings_of(data_dir, may_be_new) if data_dir else Settings.from_environment()
