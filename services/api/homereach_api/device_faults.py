"""What wearables have reported of late about samples that they could not keep."""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from typing import Literal, get_args

from pydantic import Field
from sqlalchemy import func, select

from homereach.protocol import binary_form
from homereach.store.database import Transaction
from homereach.store.tables import DeviceEvent
from homereach_api.shapes import Answer

DAYS_OF_LATE = 7
LONGEST_TEXT = 200
FaultEvent = Literal["dropped", "sensor_fault", "spool_fault"]


class Fault(Answer):
    event: FaultEvent = Field(
        description="Its memory was full; a sensor failed; its memory damaged a packet."
    )
    reports: int
    last_at: datetime
    place: str | None = Field(description="Of the sensor that failed last.")
    reason: str | None = Field(description="Of the last, in the device's own words.")


def of_late(
    tx: Transaction, device_ids: Collection[str], now: datetime
) -> Iterator[tuple[str, Fault]]:
    """One of each kind for a device, since a loose wire may be reported every second."""
    alike = (DeviceEvent.device_id, DeviceEvent.event)
    newest_first = (DeviceEvent.happened_at.desc(), DeviceEvent.seq.desc())
    ranked = (
        select(
            DeviceEvent,
            func.count().over(partition_by=alike).label("reports"),
            func.row_number().over(partition_by=alike, order_by=newest_first).label("rank"),
        )
        .where(DeviceEvent.device_id.in_(device_ids), DeviceEvent.event.in_(get_args(FaultEvent)))
        .where(DeviceEvent.happened_at > now - timedelta(DAYS_OF_LATE))
        .subquery()
    )
    for last in tx.execute(select(ranked).filter_by(rank=1).order_by(ranked.c.event)):
        said = binary_form.decode(last.payload).fields
        place, reason = _text(said.get("place")), _text(said.get("reason"))
        yield (
            last.device_id,
            Fault(
                event=last.event,
                reports=last.reports,
                last_at=last.happened_at,
                place=place,
                reason=reason,
            ),
        )


def _text(value: object) -> str | None:
    """An event's fields are stored unchecked."""
    return value[:LONGEST_TEXT] if isinstance(value, str) and value.isprintable() else None
