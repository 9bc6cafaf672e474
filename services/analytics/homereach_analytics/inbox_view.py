"""A patient's packets in the inbox, as groups."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select, tuple_

from homereach.store.clock import Clock, Source, as_datetime, read_clocks
from homereach.store.database import Transaction, in_chunks
from homereach.store.session_queries import is_stream
from homereach.store.tables import ExerciseSession, InboxPacket, SessionSource, Stage
from homereach.times import to_epoch_us
from homereach_analytics import grouping
from homereach_analytics.everyday import boots, files, windows
from homereach_analytics.everyday.windows import LONGEST_OPEN_US, Window
from homereach_analytics.groups import Group, Header

STREAM_PACKETS_A_TURN = 5000

_HEADERS = select(*(column for column in InboxPacket.__table__.columns if column.name != "payload"))


@dataclass(frozen=True)
class InboxView:
    groups: list[Group]
    windows: list[Window]  # one for each group
    everyday: list[Header]  # streamed packets that are in no group
    clocks: dict[Source, Clock]
    more_stream: bool

    @property
    def headers(self) -> list[Header]:
        return [*self.everyday, *(header for group in self.groups for header in group.members)]


def read(tx: Transaction, patient_id: str) -> InboxView:
    """Of the all-day stream, only what is new or falls within a session is read."""
    own = _HEADERS.where(InboxPacket.patient_id == patient_id)
    unsettled = own.where(InboxPacket.stage.in_([Stage.PLACED, Stage.GROUPED]))
    clocks: dict[Source, Clock] = {}
    headers = _headers(tx, tx.execute(unsettled.where(~is_stream())).all(), clocks)
    groups = grouping.group(headers, _walls(tx, clocks))
    events_us = _events_us(tx, patient_id, groups)
    spans = [windows.window_of(group, events_us) for group in groups]

    streamed = own.where(is_stream())
    new = streamed.where(InboxPacket.stage == Stage.PLACED).limit(STREAM_PACKETS_A_TURN)
    rows = list(tx.execute(new))
    more_stream = len(rows) == STREAM_PACKETS_A_TURN
    rows += tx.execute(streamed.where(InboxPacket.stage == Stage.GROUPED))
    for span in spans:
        from_us = span.from_epoch_us - boots.CLOCK_TOLERANCE_US
        until_us = span.until_epoch_us + boots.CLOCK_TOLERANCE_US
        for boot, *span_us in boots.during(tx, patient_id, from_us, until_us):
            rows += tx.execute(streamed.where(files.in_inbox(boot, *span_us)))
    stream = _headers(tx, list({row.id: row for row in rows}.values()), clocks)
    everyday = windows.share_out(stream, list(zip(groups, spans, strict=True)))
    return InboxView(groups, spans, everyday, clocks, more_stream)


def _headers(tx: Transaction, rows: Sequence[Any], clocks: dict[Source, Clock]) -> list[Header]:
    """The clocks that are still lacking are added."""
    clocks |= read_clocks(tx, {(row.device_id, row.boot) for row in rows} - clocks.keys())
    return [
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


def _events_us(tx: Transaction, patient_id: str, groups: Iterable[Group]) -> list[int]:
    """Where sessions start and end, around the groups that lack one of the two."""
    found: list[int] = []
    for group in groups:
        found += (marker.first_epoch_us for marker in (group.start, group.end) if marker)
        if bool(group.start) != bool(group.end) and not any(h.samples for h in group.members):
            archived = select(ExerciseSession.started_at, ExerciseSession.ended_at).where(
                ExerciseSession.patient_id == patient_id,
                ExerciseSession.archive_file.is_not(None),
                ExerciseSession.started_at <= as_datetime(group.last_epoch_us + LONGEST_OPEN_US),
                ExerciseSession.ended_at >= as_datetime(group.first_epoch_us - LONGEST_OPEN_US),
            )
            found += (to_epoch_us(at) for bounds in tx.execute(archived) for at in bounds)
    return found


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
