"""Many rows in one statement, on both databases."""

from collections.abc import Collection, Sequence
from typing import Any, TypeVar, cast

import psycopg
from sqlalchemy import (
    JSON,
    ColumnElement,
    FromClause,
    Select,
    func,
    insert,
    literal,
    select,
    true,
    tuple_,
)
from sqlalchemy.exc import DBAPIError

from homereach.store.among import LISTS
from homereach.store.base import Table
from homereach.store.database import Transaction, is_sqlite

_COPIED_AS = {"BLOB": "bytea", "DATETIME": "timestamptz", "CHAR(32)": "uuid"}
_Query = TypeVar("_Query", bound=Select[*tuple[Any, ...]])


def as_table(tx: Transaction, rows: Sequence[Sequence[Any]], **columns: type) -> FromClause:
    """The rows, in their order, to select from or join. A column is `str` or `int`."""
    if is_sqlite(tx):
        each = func.json_each(literal(list(rows), JSON)).table_valued("value")
        picks = (
            func.json_extract(each.c.value, f"$[{place}]").label(name)
            for place, name in enumerate(columns)
        )
        return select(*picks).subquery()
    lists = (
        literal([row[place] for row in rows], LISTS[kind])
        for place, kind in enumerate(columns.values())
    )
    return func.unnest(*lists).table_valued(*columns).render_derived()


def for_each(tx: Transaction, given: FromClause, query: _Query) -> _Query:
    """The query, which refers to the `given` rows, as a look-up for each of them.

    As a plain join on a range, PostgreSQL expects a ninth of the table and reads all of it.
    """
    if is_sqlite(tx):
        return query
    found = query.correlate(given).offset(0).lateral()  # the offset keeps it from becoming a join
    return cast(_Query, select(found).select_from(given).join(found, true()))


def copy_into(
    tx: Transaction, table: type[Table], names: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    """A plain insert, by COPY where there is one."""
    if not rows:
        return
    if is_sqlite(tx):
        tx.connection().execute(insert(table), [dict(zip(names, r, strict=True)) for r in rows])
        return
    statement = f"COPY {table.__tablename__} ({', '.join(names)}) FROM STDIN (FORMAT BINARY)"
    types = [str(table.__table__.c[name].type) for name in names]
    driver: Any = tx.connection().connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            copy.set_types([_COPIED_AS.get(each, each.lower()) for each in types])
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        raise DBAPIError.instance(statement, None, error, psycopg.Error) from error


def of_sources(
    tx: Transaction, table: Any, sources: Collection[tuple[str, int]]
) -> ColumnElement[bool]:
    """Whether a row of the table is of one of these devices' boots."""
    wanted = as_table(tx, list(sources), device_id=str, boot=int)
    return tuple_(table.device_id, table.boot).in_(select(wanted))
