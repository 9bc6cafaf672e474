"""What a device sent that could not be used."""

from datetime import datetime

from apiflask import APIBlueprint
from pydantic import BaseModel, Field
from sqlalchemy import select

from homereach.store.tables import RefusedPacket
from homereach_api.context import database
from homereach_api.shapes import Answer, Page, path_after

routes = APIBlueprint("refused_packets", __name__)


class NumberedPaging(BaseModel):
    limit: int = Field(default=100, ge=1, le=500)
    after: int | None = Field(
        default=None, ge=0, lt=1 << 63, description="The id of the last item already seen."
    )


class Refused(Answer):
    id: int
    reason: str
    received_at: datetime
    boot: int | None = Field(description="Null, like `seq`, where not even that could be read.")
    seq: int | None


class RefusedPage(Page):
    items: list[Refused]


@routes.get("/devices/<device_id>/refused-packets")
@routes.input(NumberedPaging, location="query", arg_name="paging")
@routes.output(RefusedPage)
def listing(device_id: str, paging: NumberedPaging) -> RefusedPage:
    """List the packets of a device that were refused, newest first"""
    own = select(RefusedPacket).filter_by(device_id=device_id).order_by(RefusedPacket.id.desc())
    if paging.after is not None:
        own = own.where(RefusedPacket.id < paging.after)
    with database().reading() as tx:
        found = list(map(Refused.model_validate, tx.scalars(own.limit(paging.limit + 1))))
    items = found[: paging.limit]
    return RefusedPage(items=items, next=path_after(items[-1].id) if items != found else None)
