"""A database as files, from one moment, and back. It needs no client program of PostgreSQL."""

import gzip
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, MetaData, NullPool, Table, create_engine, func, select

from homereach.errors import HomereachError
from homereach.store import migrations
from homereach.store.database import Database

_SQLITE_FILE = "homereach.sqlite"
_PIECE_BYTES = 1 << 20


@contextmanager
def dumping(database: Database, folder: Path) -> Iterator[Connection]:
    """Gives the database as it is being dumped, whatever is written to it meanwhile."""
    with database.engine.connect() as live:
        if live.dialect.name == "sqlite":
            with closing(sqlite3.connect(folder / _SQLITE_FILE)) as copy:
                _driver(live).backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")  # so that it is one file
            url = URL.create("sqlite", database=str(folder / _SQLITE_FILE))
            with create_engine(url, poolclass=NullPool).connect() as moment:
                yield moment
            return
        moment = live.execution_options(isolation_level="REPEATABLE READ")
        yield moment
        for table in _tables(moment):
            rows = _driver(moment).cursor().copy(f"COPY {_columns(moment, table)} TO STDOUT")
            with rows as lines, gzip.open(folder / f"{table.name}.copy.gz", "wb", 1) as file:
                file.writelines(lines)


def check_empty(database: Database) -> None:
    with database.reading() as tx:
        clinics = _reflected(tx.connection()).tables.get("clinics")
        if clinics is not None and tx.execute(select(clinics)).first():
            raise HomereachError(
                "the database holds a clinic; a backup goes only into an empty one"
            )


def load(database: Database, folder: Path, revision: str) -> None:
    """All or nothing, into an empty database, whose tables are then those of that version."""
    if database.engine.dialect.name == "sqlite":
        source = sqlite3.connect(f"{(folder / _SQLITE_FILE).resolve().as_uri()}?mode=ro", uri=True)
        with closing(source), database.engine.connect() as live:
            source.backup(_driver(live))
        return
    with database.writing() as tx:
        connection = tx.connection()
        _reflected(connection).drop_all(connection)
        migrations.upgrade_within(connection, revision)
        for table in _tables(connection):
            rows = (
                _driver(connection).cursor().copy(f"COPY {_columns(connection, table)} FROM STDIN")
            )
            with rows as sink, gzip.open(folder / f"{table.name}.copy.gz") as file:
                while piece := file.read(_PIECE_BYTES):
                    sink.write(piece)
            if (serial := table.autoincrement_column) is not None:
                sequence = func.pg_get_serial_sequence(table.name, serial.name)
                connection.execute(select(func.setval(sequence, func.max(serial))))


def _reflected(connection: Connection) -> MetaData:
    found = MetaData()
    found.reflect(connection)
    return found


def _tables(connection: Connection) -> list[Table]:
    """Parents first."""
    return [each for each in _reflected(connection).sorted_tables if each.name != "alembic_version"]


def _columns(connection: Connection, table: Table) -> str:
    quote = connection.dialect.identifier_preparer.quote
    return f"{quote(table.name)} ({', '.join(map(quote, sorted(table.columns.keys())))})"


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection
