"""Connections and transactions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import (
    URL,
    ColumnElement,
    Connection,
    Engine,
    SQLColumnExpression,
    case,
    create_engine,
    event,
    make_url,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import Session

from homereach.errors import HomereachError
from homereach.store import tables as tables
from homereach.store.base import Table

# "Session" means an exercise session everywhere else in this project.
Transaction = Session

_MAX_PARAMETERS = 5000
_T = TypeVar("_T")


class Database:
    def __init__(self, url: str) -> None:
        self.engine = _engine(_parse(url))
        self._writer = self.engine.execution_options(writes=True)

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        with Session(self.engine) as tx:
            yield tx

    @contextmanager
    def snapshot(self) -> Iterator[Transaction]:
        """Reads that all see the same moment, as they always do on SQLite."""
        engine = self.engine
        if engine.dialect.name != "sqlite":
            engine = engine.execution_options(isolation_level="REPEATABLE READ")
        with Session(engine) as tx:
            yield tx

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """Commits on leaving. On SQLite it holds the one write lock, so keep it short."""
        with Session(self._writer, expire_on_commit=False) as tx, tx.begin():
            yield tx


def is_sqlite(tx: Transaction) -> bool:
    return tx.get_bind().dialect.name == "sqlite"


def upsert(tx: Transaction, table: type[Table]) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if is_sqlite(tx) else postgresql.insert(table)


def sooner(one: SQLColumnExpression[_T], other: SQLColumnExpression[_T]) -> ColumnElement[_T]:
    return case((other < one, other), else_=one)


def in_chunks(items: Sequence[_T]) -> Iterator[Sequence[_T]]:
    """Pieces that fit in one `IN (...)`; both databases limit a statement's parameters."""
    for start in range(0, len(items), _MAX_PARAMETERS):
        yield items[start : start + _MAX_PARAMETERS]


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url and url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url and url.drivername == "sqlite":
        return url
    raise HomereachError("the database URL must start with postgresql:// or sqlite:///")


def _engine(url: URL) -> Engine:
    # Parameters are patients' data, and errors end up in logs.
    if url.drivername != "sqlite":
        return create_engine(url, pool_pre_ping=True, hide_parameters=True)
    engine = create_engine(url, connect_args={"timeout": 30}, hide_parameters=True)
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    # A receipt promises that the packet survives a power cut, which NORMAL does not.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # Or an erased patient could still be read from the file's free pages.
    connection.execute("PRAGMA secure_delete = ON")


def _begin_sqlite(connection: Connection) -> None:
    # A reader that turns writer fails at once if another wrote meanwhile; IMMEDIATE waits instead.
    writes = connection.get_execution_options().get("writes")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
