"""What every route needs: the settings, the database, and rows by id."""

from functools import partial
from typing import TypeVar

from apiflask import HTTPError
from flask import current_app

from homereach.settings import Settings
from homereach.store.base import Table
from homereach.store.database import Database, Transaction

PREFIX = "/api/v1"
_Row = TypeVar("_Row", bound=Table)


def settings() -> Settings:
    found: Settings = current_app.extensions["settings"]
    return found


def database() -> Database:
    found: Database = current_app.extensions["database"]
    return found


def get_or_404(tx: Transaction, table: type[_Row], row_id: str, for_update: bool = False) -> _Row:
    lock = {"of": table} if for_update else None
    # PostgreSQL refuses text with a NUL in it.
    fetch = partial(tx.get, table, with_for_update=lock, populate_existing=for_update)
    row = fetch(row_id) if row_id.isprintable() else None
    if row is None:
        raise HTTPError(404, f"There is no such {table.__tablename__.removesuffix('s')}.")
    return row
