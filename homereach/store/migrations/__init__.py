"""Bringing a database to the tables that this version needs."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from alembic.util import CommandError
from sqlalchemy import Connection
from sqlalchemy.exc import DatabaseError

from homereach.errors import HomereachError
from homereach.store.database import Database


def upgrade(database: Database) -> None:
    try:
        with database.writing() as tx:
            upgrade_within(tx.connection(), "head")
    except DatabaseError as error:
        raise HomereachError(f"the database cannot be used: {error.orig}") from None


def upgrade_within(connection: Connection, revision: str) -> None:
    config = _config()
    config.attributes["connection"] = connection
    try:
        command.upgrade(config, revision)
    except CommandError as error:
        raise HomereachError(f"the database is from a newer Homereach ({error})") from None


def revision_of(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def newest() -> str | None:
    return ScriptDirectory.from_config(_config()).get_current_head()


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config
