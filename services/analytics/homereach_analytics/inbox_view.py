"""A patient's packets in the inbox, as groups."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import select, tuple_

from homereach.store.database import Transaction, in_chunks
from homereach.store.tables import Boot, ExerciseSession, InboxPacket, SessionSource, Stage
from homereach_analytics import grouping
from homereach_analytics.clock import Clock
from homereach_analytics.groups import Group, Header, Source


@dataclass(frozen=True)
class InboxView:
    groups: list[Group]
    clocks: dict[Source, Clock]


def read(tx: Transaction, patient_id: str) -> InboxView:
    columns = [column for column in InboxPacket.__table__.columns if column.name != "payload"]
    rows = tx.execute(select(*columns).where(InboxPacket.patient_id == patient_id)).all()
    clocks = read_clocks(tx, {(row.device_id, row.boot) for row in rows})
    headers = [
        Header(
            row.id,
            source := (row.device_id, row.boot),
            row.seq,
            row.t_us,
            clocks[source].epoch_us(row.t_us),
            clocks[source].epoch_us(row.last_us),
            row.received_at,
            row.session_tag,
            row.event,
            row.sensor,
            row.samples,
            row.session_id,
            fresh=row.stage == Stage.PLACED,
        )
        for row in rows
    ]
    return InboxView(grouping.group(headers, _walls(tx, clocks)), clocks)


def read_clocks(tx: Transaction, sources: Collection[Source]) -> dict[Source, Clock]:
    return {
        (boot.device_id, boot.boot): Clock.of(boot)
        for chunk in in_chunks(list(sources))
        for boot in tx.scalars(select(Boot).where(tuple_(Boot.device_id, Boot.boot).in_(chunk)))
    }


def _walls(tx: Transaction, sources: Collection[Source]) -> dict[Source, list[int]]:
    """No start is paired with an end across a session that has gone to the archive."""
    archived = (
        select(SessionSource.device_id, SessionSource.boot, SessionSource.first_seq)
        .join(ExerciseSession)
        .where(
            ExerciseSession.archive_file.is_not(None),
            ~(ExerciseSession.start_missing & ExerciseSession.end_missing),
        )
    )
    walls = defaultdict(list)
    for chunk in in_chunks(list(sources)):
        among = tuple_(SessionSource.device_id, SessionSource.boot).in_(chunk)
        for device_id, boot, seq in tx.execute(archived.where(among)):
            walls[device_id, boot].append(seq)
    return walls
