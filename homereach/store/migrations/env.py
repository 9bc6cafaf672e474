"""Run by Alembic: from `upgrade`, or from its own command to draft a migration."""

import os
from typing import Any, Literal

from alembic import context
from sqlalchemy import Connection

from homereach.store.base import Table, UtcDateTime
from homereach.store.database import Database


def _render(kind: str, item: Any, _: object) -> str | Literal[False]:
    """Migrations must not import the project's types, which change after they are written."""
    return (
        "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, UtcDateTime) else False
    )


def _migrate(connection: Connection) -> None:
    context.configure(connection, target_metadata=Table.metadata, render_item=_render)
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    _migrate(given)
else:
    with Database(os.environ["HOMEREACH_DATABASE_URL"]).writing() as tx:
        _migrate(tx.connection())
