"""Knowing a packet that an erased patient measured, and that a device sends only now."""

from collections.abc import Sequence
from datetime import datetime

from homereach.store.tables import Assignment
from homereach.store.tables.erasures import ErasedWear
from homereach_analytics.placing.new_packets import NewPacket


def is_stated(erased: Sequence[ErasedWear], packet: NewPacket) -> bool:
    return any(wear.id == packet.assignment for wear in erased)


def is_implied(
    erased: Sequence[ErasedWear],
    assignments: Sequence[Assignment],
    packet: NewPacket,
    measured_at: datetime,
    estimated: bool,
) -> bool:
    """For a packet that nothing else places. What could be another patient's is never dropped."""
    for wear in erased:
        if wear.boot not in (None, packet.boot) or measured_at >= wear.ended_at:
            continue
        if wear.started_at is None:
            return True
        # An estimated time may be too late by any amount, so an earlier wearer casts doubt.
        earlier = any(each.ended_at and each.ended_at <= wear.started_at for each in assignments)
        if wear.started_at <= measured_at and not (estimated and earlier):
            return True
    return False
