"""Questions about sessions that more than one service asks."""

from sqlalchemy import ColumnElement, and_, exists, func, or_

from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_EVENTS
from homereach.store.tables import (
    ExerciseSession,
    InboxPacket,
    SessionSource,
    Stage,
)


def is_stream() -> ColumnElement[bool]:
    """Whether an inbox packet is of a ring or band that runs all day, with no word of a session."""
    return and_(
        func.coalesce(InboxPacket.sensor, "").in_(EVERYDAY_SENSORS),
        InboxPacket.session_tag.is_(None),
        func.coalesce(InboxPacket.event, "").not_in(SESSION_EVENTS),
    )


def reaches_source() -> ColumnElement[bool]:
    """Whether an inbox packet may belong to the session of a source, or change its bounds."""
    return and_(
        InboxPacket.device_id == SessionSource.device_id,
        InboxPacket.boot == SessionSource.boot,
        or_(
            InboxPacket.seq.between(SessionSource.first_seq, SessionSource.last_seq),
            and_(
                InboxPacket.last_us > SessionSource.reach_from_us,
                InboxPacket.t_us < SessionSource.reach_until_us,
                # The stream goes on whether a session does or not, so it widens none.
                ~(is_stream() & (ExerciseSession.start_missing | ExerciseSession.end_missing)),
            ),
        ),
    )


def has_late_packets() -> ColumnElement[bool]:
    """True from the receipt of such a packet on, so that no figure is shown as final without it."""
    return exists().where(
        SessionSource.session_id == ExerciseSession.id,
        InboxPacket.stage.in_([Stage.NEW, Stage.PLACED]),
        reaches_source(),
    )
