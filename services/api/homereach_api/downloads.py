"""Answers that are files."""

import csv as csv_module
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal

from apiflask import APIBlueprint
from flask import Response

Kind = Literal["csv", "parquet", "pdf", "json"]

_MEDIA_TYPES: dict[Kind, str] = {
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "pdf": "application/pdf",
    "json": "application/fhir+json",
}
# Also after what a spreadsheet in another locale would take for the end of a cell.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def gives(routes: APIBlueprint, kind: Kind) -> Callable[[Any], Any]:
    """Describes a route's answer as such a file."""
    schema = {"type": "object"} if kind == "json" else {"type": "string", "format": "binary"}
    answer: Any = {"description": "The file", "content": {_MEDIA_TYPES[kind]: {"schema": schema}}}
    return routes.doc(responses={200: answer})


def file(name: str, kind: Kind, content: bytes) -> Response:
    """`name` goes into a header, so it must be free of users' text."""
    disposition = f'attachment; filename="homereach-{name}.{kind}"'
    return Response(
        content, mimetype=_MEDIA_TYPES[kind], headers={"Content-Disposition": disposition}
    )


def csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """With a byte-order mark, without which Excel misreads names that are not ASCII."""
    text = io.StringIO()
    writer = csv_module.writer(text)
    writer.writerow(columns)
    writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    match value:
        case str():
            return _FORMULA.sub(r"\1'", value)
        case list():
            return " | ".join(str(_cell(each)) for each in value)
        case bool():
            return "true" if value else "false"
        case date():
            return value.isoformat()
    return value
