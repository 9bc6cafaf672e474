"""Who wore a device when a packet was measured."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import select

from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import Assignment
from homereach.store.tables.erasures import ErasedWear
from homereach.store.tables.placements import Placement
from homereach_analytics.placing.new_packets import NewPacket


@dataclass(frozen=True)
class History:
    """Of one device."""

    assignments: list[Assignment] = field(default_factory=list)
    placements: list[Placement] = field(default_factory=list)
    erased: list[ErasedWear] = field(default_factory=list)

    def patient_of(self, packet: NewPacket, measured_at: datetime, estimated: bool) -> str | None:
        return wearer(self.assignments, packet.assignment, measured_at, estimated) or _placed_with(
            self.placements, [*self.assignments, *self.erased], packet, measured_at
        )


def histories(tx: Transaction, device_ids: Collection[str]) -> dict[str, History]:
    found: defaultdict[str, History] = defaultdict(History)
    for loan in tx.scalars(select(Assignment).where(among(Assignment.device_id, device_ids))):
        found[loan.device_id].assignments.append(loan)
    said = select(Placement).where(among(Placement.device_id, device_ids))
    for placement in tx.scalars(said.order_by(Placement.placed_at)):
        found[placement.device_id].placements.append(placement)
    for wear in tx.scalars(select(ErasedWear).where(among(ErasedWear.device_id, device_ids))):
        found[wear.device_id].erased.append(wear)
    return found


def wearer(
    assignments: Sequence[Assignment], stated: str | None, measured_at: datetime, estimated: bool
) -> str | None:
    """The patient, or None where it could be somebody else."""
    for assignment in assignments:
        if assignment.id == stated:
            return assignment.patient_id
    for assignment in assignments:
        # An estimated time may be too late by any amount, so it proves no beginning.
        begun = assignment.started_at is None or (
            not estimated and assignment.started_at <= measured_at
        )
        if begun and (assignment.ended_at is None or measured_at < assignment.ended_at):
            return assignment.patient_id
    return None


def _placed_with(
    placements: Sequence[Placement],
    assignments: Sequence[Assignment | ErasedWear],
    packet: NewPacket,
    measured_at: datetime,
) -> str | None:
    """The therapist's word holds for the rest of the boot, until the device changes hands."""
    for placement in (each for each in placements if each.boot == packet.boot):
        changes = (at for each in assignments for at in (each.started_at, each.ended_at) if at)
        passed_on = any(placement.placed_at < at <= measured_at for at in changes)
        if packet.t_us <= placement.last_us or not passed_on:
            return placement.patient_id
    return None
