"""Whose streamed packets might belong to a session. All others skip assembling."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Select, or_, select

from homereach.protocol.packet import SESSION_END
from homereach.store.bulk import as_table
from homereach.store.clock import Clock, Source, bounded_us
from homereach.store.database import Transaction
from homereach.store.tables import InboxPacket, SessionSource, Stage, StreamWindow
from homereach_analytics.placing.new_packets import NewPacket


def of(
    tx: Transaction,
    placed: Mapping[tuple[str, Source], Sequence[NewPacket]],
    clocks: Mapping[Source, Clock],
) -> dict[str, bool]:
    """The patients with a session that is open or as late, and whether an open one has ended."""
    earliest = []
    for (patient_id, source), own in placed.items():
        seq, t_us = min(p.seq for p in own), min(p.t_us for p in own)
        earliest.append((patient_id, *source, seq, t_us, bounded_us(clocks[source].epoch_us(t_us))))
    new = as_table(
        tx, earliest, patient_id=str, device_id=str, boot=int, seq=int, t_us=int, epoch_us=int
    )
    is_open = select(InboxPacket.id).where(
        InboxPacket.patient_id == new.c.patient_id,
        InboxPacket.stage.in_([Stage.PLACED, Stage.GROUPED]),
    )
    in_its_time = select(StreamWindow.session_id).where(
        StreamWindow.patient_id == new.c.patient_id, StreamWindow.until_epoch_us >= new.c.epoch_us
    )
    in_its_reach = select(SessionSource.session_id).where(
        SessionSource.device_id == new.c.device_id,
        SessionSource.boot == new.c.boot,
        or_(SessionSource.last_seq >= new.c.seq, SessionSource.reach_until_us > new.c.t_us),
    )
    has_ended = is_open.where(InboxPacket.event == SESSION_END)
    # One statement, so that a session on its way to or from the archive is seen in one place.
    near = select(new.c.patient_id, _any(has_ended))
    near = near.where(or_(*map(_any, (is_open, in_its_time, in_its_reach))))
    return {patient_id: bool(ended) for patient_id, ended in tx.execute(near)}


def _any(rows: Select[Any]) -> ColumnElement[bool]:
    """As EXISTS, which PostgreSQL may answer by reading the whole table once."""
    return rows.limit(1).scalar_subquery().is_not(None)
