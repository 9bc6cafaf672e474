"""An archived session as a recording, with what the database knows that bears on it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

from sqlalchemy import Select, select
from sqlalchemy.orm import selectinload

from homereach.motion.calibration import Calibration
from homereach.motion.recording import Recording
from homereach.motion.session import Known
from homereach.outcomes.plans import PlanVersion, in_force
from homereach.outcomes.prescription import Prescribed
from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_START
from homereach.store import care, inbox, tracks
from homereach.store.archive import Archive
from homereach.store.clock import Source, read_clocks
from homereach.store.database import Database, Transaction
from homereach.store.inbox import Received
from homereach.store.tables import (
    ExerciseSession,
    InboxPacket,
    Patient,
    SessionResult,
    ShownExercise,
    Stage,
)
from homereach.store.tables.sessions import NamedBy
from homereach.times import to_epoch_us
from homereach_analytics import prescribing

# Sessions this close together, with no device restarted, are taken as one strapping.
SAME_WEAR = timedelta(minutes=30)
# Whoever starts and ends a session may do so this long before and after the sensors run.
LONGEST_IDLE_END_S = 10

_OTHER_ARM = "The session is of the {} arm, but only the other arm's ring or band recorded it."


@dataclass(frozen=True)
class ArchivedSession:
    row: ExerciseSession
    recording: Recording
    known: Known
    worn_on_other_arm: bool
    plan: PlanVersion | None
    shown: Mapping[str, ShownExercise]  # by name, as each had been shown by then
    same_wear: Collection[str]  # this session, and the earlier ones of its strapping
    prescribed: Prescribed | None = None
    heard_at: datetime | None = None  # when its newest packet came

    @property
    def other_arm_doubt(self) -> str | None:
        return _OTHER_ARM.format(self.known.side) if self.worn_on_other_arm else None

    def named(self, exercise: str | None) -> Self:
        """With all that was taught and planned under that name."""
        shown = self.shown.get(exercise or "")
        definition = shown.definition if shown else None
        taught, prescribed = prescribing.of_session(exercise, definition, self.plan)
        unmoved = shown is not None and shown.session_id in self.same_wear
        known = replace(self.known, exercise=exercise, taught=taught, strap_unmoved=unmoved)
        known = replace(known, safe_limit_deg=prescribed.safe_limit_deg if prescribed else None)
        return replace(self, known=known, prescribed=prescribed)


def load(database: Database, archive: Archive, session_id: str) -> ArchivedSession | None:
    """None if it is back in the inbox, or has been merged into another."""
    with database.reading() as tx:
        row = _row(tx, session_id)
    if row is None or row.archive_file is None:
        return None
    return _of_packets(database, row, archive.read(row.archive_file))


def load_so_far(database: Database, session_id: str) -> ArchivedSession | None:
    """Reads a session that is still receiving from the inbox. Gives None for any other session."""
    with database.reading() as tx:
        if (row := _row(tx, session_id)) is None or row.archive_file is not None:
            return None
        own = select(InboxPacket.id).filter_by(
            patient_id=row.patient_id, stage=Stage.GROUPED, session_id=session_id
        )
        packets = inbox.load(tx, tx.scalars(own).all())
    return _of_packets(database, row, packets) if packets else None


def _row(tx: Transaction, session_id: str) -> ExerciseSession | None:
    return tx.get(ExerciseSession, session_id, options=[selectinload(ExerciseSession.sources)])


def _of_packets(
    database: Database, row: ExerciseSession, packets: Sequence[Received]
) -> ArchivedSession:
    with database.reading() as tx:
        clocks = read_clocks(tx, {each.key[:2] for each in packets})
        stated = row.side in ("left", "right") and row.side
        side = stated or tx.get_one(Patient, row.patient_id).affected_side
        shown = {each.name: each for each in tx.scalars(_shown_before(row))}
        plan = in_force(care.plans(tx, [row.patient_id])[row.patient_id], row.started_at)
        earlier = [row, *_same_wear_before(tx, row)]
        calibration = earlier_calibration(earlier[1:], side)
    origin_us = to_epoch_us(row.started_at)
    events_s = [
        (each.packet.fields, (clocks[each.key[:2]].epoch_us(each.packet.t_us) - origin_us) / 1e6)
        for each in packets
        if each.packet.event
    ]
    starts_s = [(fields, at_s) for fields, at_s in events_s if fields["event"] == "set_start"]
    recording = tracks.to_be_measured(tracks.recording_of(packets, clocks, origin_us), side)
    known = Known(
        side=side,
        calibration_announced=any(fields["event"] == "calibration" for fields, _ in events_s),
        earlier_calibration=calibration,
        starts_s=tuple(sorted(at_s for _, at_s in starts_s)),
        begins_s=min(
            (at_s for fields, at_s in starts_s if fields.get("first") is True), default=None
        ),
        span_s=_span_s(row, recording),
        is_guided=any(is_of_the_app(fields) for fields, _ in events_s),
    )
    other_arm, same_wear = _is_of_other_arm(recording, side), {each.id for each in earlier}
    session = ArchivedSession(row, recording, known, other_arm, plan, shown, same_wear)
    session = replace(session, heard_at=max(each.received_at for each in packets))
    return session.named(None if row.named_by == NamedBy.MODEL else row.exercise)


def is_of_the_app(event: Mapping[str, object]) -> bool:
    """Only the app's start says whether a wearable is to join."""
    return event.get("event") == SESSION_START and "wearable" in event


def soon_after(row: ExerciseSession) -> Select[str]:
    """The sessions that may take their calibration from this one."""
    return select(ExerciseSession.id).where(
        ExerciseSession.patient_id == row.patient_id,
        ExerciseSession.started_at > row.started_at,
        ExerciseSession.started_at <= row.ended_at + SAME_WEAR,
    )


def _sources(row: ExerciseSession) -> set[Source]:
    return {(source.device_id, source.boot) for source in row.sources}


def _span_s(row: ExerciseSession, recording: Recording) -> tuple[float, float] | None:
    """What the samples should cover. A sensor that dies or starts late leaves no number out."""
    end_s = (row.ended_at - row.started_at).total_seconds()
    if row.missing_packets:
        return 0, end_s
    times_s = [track.time_s for track in recording.tracks.values() if len(track)]
    if not times_s:
        return None
    first_s, last_s = float(min(t[0] for t in times_s)), float(max(t[-1] for t in times_s))
    began_late = not row.start_missing and first_s > LONGEST_IDLE_END_S
    stopped_early = not row.end_missing and end_s - last_s > LONGEST_IDLE_END_S
    return 0 if began_late else first_s, end_s if stopped_early else last_s


def _shown_before(row: ExerciseSession) -> Select[ShownExercise]:
    shown = select(ShownExercise).where(
        ShownExercise.patient_id == row.patient_id,
        ShownExercise.shown_at <= row.started_at,
        ShownExercise.definition.is_not(None),
    )
    return shown.order_by(ShownExercise.shown_at, ShownExercise.created_at)


def _same_wear_before(tx: Transaction, row: ExerciseSession) -> list[ExerciseSession]:
    recent = select(ExerciseSession).where(
        ExerciseSession.patient_id == row.patient_id,
        ExerciseSession.started_at < row.started_at,
        ExerciseSession.ended_at >= row.started_at - SAME_WEAR,
    )
    newest_first = tx.scalars(recent.order_by(ExerciseSession.started_at.desc()))
    return [each for each in newest_first if _sources(row) <= _sources(each)]


def earlier_calibration(sessions: list[ExerciseSession], side: str) -> Calibration | None:
    results: list[SessionResult] = [each.result for each in sessions if each.result]
    found = next((result.calibration for result in results if result.calibration), None)
    return Calibration.from_json(found) if found and found["side"] == side else None


def _is_of_other_arm(recording: Recording, side: str) -> bool:
    return all(name in EVERYDAY_SENSORS and not name.startswith(side) for name in recording.tracks)
