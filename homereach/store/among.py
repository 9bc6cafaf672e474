"""A test against many ids that binds them as one parameter.

`IN (...)` binds each by itself, and building and parsing such statements took a fifth of a
scoring pass.
"""

from collections.abc import Iterable
from typing import Any, TypeVar

from sqlalchemy import ARRAY, JSON, BigInteger, ColumnElement, SQLColumnExpression, Text, literal
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement
from sqlalchemy.types import TypeEngine

LISTS: dict[type, TypeEngine[Any]] = {
    str: ARRAY(Text).with_variant(JSON, "sqlite"),
    int: ARRAY(BigInteger).with_variant(JSON, "sqlite"),
}
_Id = TypeVar("_Id", str, int)


class _Among(FunctionElement[bool]):
    inherit_cache = True


def among(
    column: SQLColumnExpression[_Id | None] | SQLColumnExpression[_Id], ids: Iterable[_Id]
) -> ColumnElement[bool]:
    kind = column.type.python_type  # type: ignore[union-attr]
    return _Among(column, literal(list(ids), LISTS[kind]))


@compiles(_Among)
def _in_array(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, ids = (compiler.process(each, **options) for each in element.clauses)
    return f"({column} = ANY ({ids}))"


@compiles(_Among, "sqlite")
def _in_json(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, ids = (compiler.process(each, **options) for each in element.clauses)
    return f"({column} IN (SELECT value FROM json_each({ids})))"
