"""What every route needs: the settings, the database, and rows by id."""

from typing import TypeVar

from flask import current_app
from sqlalchemy import select

from homereach.settings import Settings
from homereach.store.base import Table
from homereach.store.database import Database, Transaction
from homereach.store.tables import Patient
from homereach_api import access

PREFIX = "/api/v1"
_Row = TypeVar("_Row", bound=Table)


def settings() -> Settings:
    found: Settings = current_app.extensions["settings"]
    return found


def database() -> Database:
    found: Database = current_app.extensions["database"]
    return found


def get_or_404(tx: Transaction, table: type[_Row], row_id: str, for_update: bool = False) -> _Row:
    """A row that the caller may not see is answered exactly as one that does not exist."""
    (key,) = table.__mapper__.primary_key
    query = select(table).where(key == row_id, access.visible(table))
    if for_update:
        # The weaker lock lets a worker add a row that names the patient. Otherwise that worker,
        # which holds rows of work, would deadlock with a route that goes on to mark work due.
        query = query.with_for_update(of=table, key_share=table is Patient)
        query = query.execution_options(populate_existing=True)
    # PostgreSQL refuses text with a NUL in it.
    row = tx.scalar(query) if row_id.isprintable() else None
    if row is None:
        raise access.NotVisibleError(table, row_id)
    access.note_rows([row])
    return row
