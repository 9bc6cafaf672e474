"""A test against many ids that binds them as one parameter.

`IN (...)` binds each by itself, and building and parsing such statements took a fifth of a
scoring pass.
"""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ARRAY, JSON, ColumnElement, SQLColumnExpression, Text, literal
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

_IDS = ARRAY(Text).with_variant(JSON, "sqlite")


class _Among(FunctionElement[bool]):
    inherit_cache = True


def among(column: SQLColumnExpression[str], ids: Iterable[str]) -> ColumnElement[bool]:
    return _Among(column, literal(list(ids), _IDS))


@compiles(_Among)
def _in_array(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, ids = (compiler.process(each, **options) for each in element.clauses)
    return f"({column} = ANY ({ids}))"


@compiles(_Among, "sqlite")
def _in_json(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, ids = (compiler.process(each, **options) for each in element.clauses)
    return f"({column} IN (SELECT value FROM json_each({ids})))"
