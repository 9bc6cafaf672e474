"""The bases of request and answer bodies, and paging."""

import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Protocol, TypeVar
from urllib.parse import urlencode

from apiflask import HTTPError
from flask import request
from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field, StringConstraints
from sqlalchemy import Select, select, tuple_
from sqlalchemy.orm import InstrumentedAttribute

from homereach.store.database import Transaction
from homereach_api import access


class _Identified(Protocol):
    @property
    def id(self) -> str: ...


_Row = TypeVar("_Row")
_Item = TypeVar("_Item", bound=_Identified)
_NO_SUCH_ITEM = "after: there is no such item; begin with the first page."


def _one_line(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Zl", "Zp") for character in text):
        raise ValueError("must be one line, without control characters")
    return text


Line = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    AfterValidator(_one_line),
]


Moment = Annotated[
    AwareDatetime, Field(ge=datetime(1970, 1, 1, tzinfo=UTC), lt=datetime(3000, 1, 1, tzinfo=UTC))
]


class Body(BaseModel):
    """A misspelt field is refused, where ignoring it would lose what was meant."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Answer(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Page(Answer):
    next: str | None = Field(description="The path of the next page, or null on the last.")


class Paging(BaseModel):
    limit: int = Field(default=100, ge=1, le=500)
    after: Line | None = Field(default=None, description="The id of the last item already seen.")


def page_of(
    tx: Transaction,
    query: Select[_Row],
    paging: Paging,
    by: tuple[Any, InstrumentedAttribute[str]],
    newest_first: bool = False,
) -> tuple[Sequence[_Row], str | None]:
    """The rows that the caller may see, and the next page's path.

    `by` is a column to sort on and the id, which breaks ties.
    """
    row_id = by[-1]
    seen = access.visible(row_id.parent.class_)
    query = query.where(seen)
    if paging.after:
        last = tx.execute(select(*by).where(row_id == paging.after, seen)).one_or_none()
        if last is None:
            raise HTTPError(422, _NO_SUCH_ITEM)
        query = query.where(
            tuple_(*by) < tuple(last) if newest_first else tuple_(*by) > tuple(last)
        )
    order = [column.desc() if newest_first else column for column in by]
    rows = tx.scalars(query.order_by(*order).limit(paging.limit + 1)).all()
    access.note_rows(rows[: paging.limit])
    if len(rows) <= paging.limit:
        return rows, None
    rows = rows[:-1]
    return rows, path_after(getattr(rows[-1], row_id.key))


def page_among(items: Sequence[_Item], paging: Paging) -> tuple[list[_Item], str | None]:
    """As `page_of`, for items that have been read and sorted already."""
    ids = [item.id for item in items]
    if paging.after and paging.after not in ids:
        raise HTTPError(422, _NO_SUCH_ITEM)
    start = ids.index(paging.after) + 1 if paging.after else 0
    end = start + paging.limit
    return list(items[start:end]), path_after(ids[end - 1]) if end < len(ids) else None


def path_after(last_id: object) -> str:
    return f"{request.path}?{urlencode(request.args.to_dict() | {'after': last_id})}"
