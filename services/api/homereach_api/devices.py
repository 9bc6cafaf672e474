"""Devices: registering, lending, taking back and revoking."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import func, select, update

from homereach.broker import accounts
from homereach.store import credentials, work
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Device, InboxPacket, Patient, RefusedPacket, Stage
from homereach.store.tables.imports import FILE_DEVICE
from homereach.times import utc_now
from homereach_api import device_faults
from homereach_api.access import caller, note_patients
from homereach_api.context import database, get_or_404, settings
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("devices", __name__)


class NewDevice(Body):
    kind: Literal["arm", "glove", "rings", "wrists", "phone"]
    patient_id: Line | None = None
    name: Line | None = Field(default=None, description="By default its kind and a number.")


class DeviceChange(Body):
    name: Line


class Wearer(Body):
    patient_id: Line


class DeviceAnswer(Answer):
    id: str
    kind: str
    name: str
    patient_id: str | None = None
    assignment: str | None = None
    revoked_at: datetime | None
    heard_at: datetime | None = Field(description="When a packet last came.")
    status_at: datetime | None
    online: bool | None
    battery: float | None = Field(description="Percent.")
    firmware: str | None
    backlog: int | None
    refused_packets: int = 0
    packets_without_wearer: int = 0
    faults: list[device_faults.Fault] = Field(
        default=[], description=f"Reported in the last {device_faults.DAYS_OF_LATE} days."
    )


class RegisteredDevice(DeviceAnswer):
    mqtt_username: str
    mqtt_password: str = Field(description="Shown this once.")


class DevicePage(Page):
    items: list[DeviceAnswer]


class DeviceFilter(Paging):
    patient_id: Line | None = Field(default=None, description="Only those this patient has now.")


@routes.post("/devices")
@routes.input(NewDevice, arg_name="body")
@routes.output(RegisteredDevice, 201)
def register(body: NewDevice) -> RegisteredDevice:
    """Register a device"""
    if body.patient_id:
        with database().reading() as tx:
            get_or_404(tx, Patient, body.patient_id)
    secret, now = credentials.new_secret(), utc_now()
    hashed = credentials.secret_hash(secret)
    device = Device(id=new_id(), kind=body.kind, secret_hash=hashed, created_at=now)
    device.clinic_id = caller().clinic_id
    # The broker first: if the rest fails, nobody has learnt the password of that account.
    accounts.add_device(settings(), device.id, secret)
    with database().writing() as tx:
        alike = select(func.count()).where(
            Device.clinic_id == device.clinic_id, Device.kind == body.kind
        )
        device.name = body.name or f"{body.kind.title()} {tx.execute(alike).scalar_one() + 1}"
        tx.add(device)
        tx.flush()
        if body.patient_id:
            tx.add(Assignment(device_id=device.id, patient_id=body.patient_id))
            work.mark_due(tx, work.Kind.CONFIGURE, [device.id], now)
            work.mark_due(tx, work.Kind.REVIEW, [body.patient_id], now)
        (answer,) = _answers(tx, [device])
    return RegisteredDevice(**answer.model_dump(), mqtt_username=device.id, mqtt_password=secret)


@routes.get("/devices")
@routes.input(DeviceFilter, location="query", arg_name="wanted")
@routes.output(DevicePage)
def listing(wanted: DeviceFilter) -> DevicePage:
    """List the devices"""
    query = select(Device).where(Device.kind != FILE_DEVICE)
    with database().reading() as tx:
        if wanted.patient_id:
            get_or_404(tx, Patient, wanted.patient_id)
            query = query.join(Assignment).filter_by(patient_id=wanted.patient_id, ended_at=None)
        devices, next_page = page_of(tx, query, wanted, (Device.created_at, Device.id))
        return DevicePage(items=_answers(tx, devices), next=next_page)


@routes.patch("/devices/<device_id>")
@routes.input(DeviceChange, arg_name="body")
@routes.output(DeviceAnswer)
def rename(device_id: str, body: DeviceChange) -> DeviceAnswer:
    """Rename a device"""
    with database().writing() as tx:
        device = get_or_404(tx, Device, device_id, for_update=True)
        device.name = body.name
        return _answers(tx, [device])[0]


@routes.put("/devices/<device_id>/wearer")
@routes.input(Wearer, arg_name="body")
@routes.output(DeviceAnswer)
def hand_out(device_id: str, body: Wearer) -> DeviceAnswer:
    """Hand a device to a patient"""
    with database().writing() as tx:
        device = get_or_404(tx, Device, device_id, for_update=True)
        get_or_404(tx, Patient, body.patient_id)
        if device.revoked_at:
            raise HTTPError(409, "This device has been revoked.")
        if _answers(tx, [device])[0].patient_id != body.patient_id:
            now = _take_back(tx, device_id)
            tx.add(Assignment(device_id=device_id, patient_id=body.patient_id, started_at=now))
            work.mark_due(tx, work.Kind.REVIEW, [body.patient_id], now)
        return _answers(tx, [device])[0]


@routes.delete("/devices/<device_id>/wearer")
@routes.output({}, 204)
def take_back(device_id: str) -> None:
    """Take a device back

    What it measured until now still reaches the patient who wore it.
    """
    with database().writing() as tx:
        get_or_404(tx, Device, device_id, for_update=True)
        _take_back(tx, device_id)


@routes.delete("/devices/<device_id>")
@routes.output({}, 204)
def revoke(device_id: str) -> None:
    """Revoke a device

    Its password stops working for good, and so what it has not yet sent cannot arrive.
    """
    with database().reading() as tx:
        get_or_404(tx, Device, device_id)
    accounts.remove_device(settings(), device_id)
    with database().writing() as tx:
        device = get_or_404(tx, Device, device_id, for_update=True)
        now = _take_back(tx, device_id)
        device.revoked_at = device.revoked_at or now


def _take_back(tx: Transaction, device_id: str) -> datetime:
    now = utc_now()
    ended = update(Assignment).filter_by(device_id=device_id, ended_at=None).values(ended_at=now)
    wearers = tx.scalars(ended.returning(Assignment.patient_id)).all()
    note_patients(wearers)
    work.mark_due(tx, work.Kind.REVIEW, wearers, now)
    work.mark_due(tx, work.Kind.CONFIGURE, [device_id], now)
    return now


def _answers(tx: Transaction, devices: Sequence[Device]) -> list[DeviceAnswer]:
    answers = {device.id: DeviceAnswer.model_validate(device) for device in devices}
    current = select(Assignment).where(Assignment.device_id.in_(answers)).filter_by(ended_at=None)
    for assignment in tx.scalars(current):
        answer = answers[assignment.device_id]
        answer.patient_id, answer.assignment = assignment.patient_id, assignment.id
        note_patients([assignment.patient_id])
    refused = select(RefusedPacket.device_id, func.count()).group_by(RefusedPacket.device_id)
    for device_id, count in tx.execute(refused.where(RefusedPacket.device_id.in_(answers))):
        answers[device_id].refused_packets = count
    unplaced = select(InboxPacket.device_id, func.count()).group_by(InboxPacket.device_id)
    unplaced = unplaced.where(InboxPacket.stage == Stage.WEARER_UNKNOWN)
    for device_id, count in tx.execute(unplaced.where(InboxPacket.device_id.in_(answers))):
        answers[device_id].packets_without_wearer = count
    for device_id, fault in device_faults.of_late(tx, answers, utc_now()):
        answers[device_id].faults.append(fault)
    return list(answers.values())
