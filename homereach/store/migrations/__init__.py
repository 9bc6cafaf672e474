"""Bringing a database to the tables that this version needs."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.exc import DatabaseError

from homereach.errors import HomereachError
from homereach.store.database import Database


def upgrade(database: Database) -> None:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    try:
        with database.writing() as tx:
            config.attributes["connection"] = tx.connection()
            command.upgrade(config, "head")
    except CommandError as error:
        raise HomereachError(f"the database is from a newer Homereach ({error})") from None
    except DatabaseError as error:
        raise HomereachError(f"the database cannot be used: {error.orig}") from None
