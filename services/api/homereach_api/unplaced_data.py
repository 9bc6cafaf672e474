"""Data whose wearer is unknown, and the therapist's word on whose it is."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import func, select, update

from homereach.protocol.packet import SESSION_START
from homereach.store import work
from homereach.store.clock import as_datetime, read_clocks
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, InboxPacket, Patient, Stage
from homereach.store.tables.placements import Placement
from homereach.times import utc_now
from homereach_api import access
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_among

routes = APIBlueprint("unplaced_data", __name__)

_WAITING = InboxPacket.stage == Stage.WEARER_UNKNOWN


class Candidate(Answer):
    """Someone who has had the device."""

    patient_id: str | None = Field(description="Null, like `name`, outside the caller's caseload.")
    name: str | None
    had_it_from: datetime | None = Field(description="Null for the device's first wearer.")
    had_it_until: datetime | None = Field(description="Null for whoever has it now.")


class Unplaced(Answer):
    """All that waits of one run of a device, from switching on to switching off."""

    id: str
    device_id: str
    device_kind: str
    boot: int
    measured_from: datetime
    measured_until: datetime
    clock_estimated: bool = Field(description="The device gave no time: it was then, or earlier.")
    received_at: datetime = Field(description="Of the latest packet.")
    packets: int
    samples: int
    sessions_started: int
    candidates: list[Candidate] = Field(description="The latest first.")


class UnplacedPage(Page):
    items: list[Unplaced]


class NewPlacement(Body):
    boot: int = Field(ge=0, lt=1 << 63, strict=True)
    patient_id: Line


class Placed(Answer):
    packets: int


@routes.get("/unplaced-data")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(UnplacedPage)
def listing(paging: Paging) -> UnplacedPage:
    """List the data that waits for someone to say whose it is, newest first"""
    with database().reading() as tx:
        items, next_page = page_among(_waiting(tx), paging)
        candidates = _candidates(tx, {each.device_id for each in items})
    for each in items:
        each.candidates = candidates[each.device_id]
        access.note_patients(filter(None, (wearer.patient_id for wearer in each.candidates)))
    return UnplacedPage(items=items, next=next_page)


@routes.post("/devices/<device_id>/placements")
@routes.input(NewPlacement, arg_name="body")
@routes.output(Placed, 202)
def place(device_id: str, body: NewPlacement) -> Placed:
    """Place a boot's waiting data with a patient

    It is then measured like any other. So is what comes later of that boot, until the device
    next changes hands. This cannot be undone, but a session can be discarded.
    """
    now = utc_now()
    waiting = InboxPacket.device_id == device_id, InboxPacket.boot == body.boot, _WAITING
    with database().writing() as tx:
        # First, since its lock waits for a worker that is setting packets aside just now.
        work.mark_due(tx, work.Kind.PLACE, [device_id], now)
        get_or_404(tx, Patient, body.patient_id)
        if (last_us := tx.scalar(select(func.max(InboxPacket.last_us)).where(*waiting))) is None:
            raise HTTPError(409, "No data of that boot is waiting. It may be placed already.")
        tx.add(Placement(device_id=device_id, **body.model_dump(), last_us=last_us, placed_at=now))
        again = update(InboxPacket).where(*waiting).values(stage=Stage.NEW)
        return Placed(packets=tx.connection().execute(again).rowcount)


def _waiting(tx: Transaction) -> list[Unplaced]:
    packet = InboxPacket
    by_boot = (
        select(
            packet.device_id,
            Device.kind.label("device_kind"),
            packet.boot,
            func.min(packet.t_us).label("first_us"),
            func.max(packet.last_us).label("last_us"),
            func.max(packet.received_at).label("received_at"),
            func.count().label("packets"),
            func.sum(packet.samples).label("samples"),
            func.count().filter(packet.event == SESSION_START).label("sessions_started"),
        )
        .join(Device)
        .where(_WAITING, access.visible(Device))
        .group_by(packet.device_id, Device.kind, packet.boot)
    )
    rows = tx.execute(by_boot).all()
    clocks, found = read_clocks(tx, [(row.device_id, row.boot) for row in rows]), []
    for row in rows:
        clock = clocks[row.device_id, row.boot]
        unplaced = Unplaced(
            **row._asdict(),
            id=f"{row.device_id}-{row.boot}",
            measured_from=as_datetime(clock.epoch_us(row.first_us)),
            measured_until=as_datetime(clock.epoch_us(row.last_us)),
            clock_estimated=clock.estimated,
            candidates=[],
        )
        found.append(unplaced)
    return sorted(found, key=lambda each: (each.measured_from, each.id), reverse=True)


def _candidates(tx: Transaction, device_ids: Collection[str]) -> defaultdict[str, list[Candidate]]:
    loans = (
        select(Assignment, Patient.id, Patient.name)
        .outerjoin(Patient, (Patient.id == Assignment.patient_id) & access.visible_patients())
        .where(Assignment.device_id.in_(device_ids))
        .order_by(Assignment.started_at.desc().nulls_last())
    )
    found = defaultdict(list)
    for loan, patient_id, name in tx.execute(loans):
        times = {"had_it_from": loan.started_at, "had_it_until": loan.ended_at}
        found[loan.device_id].append(Candidate(patient_id=patient_id, name=name, **times))
    return found
