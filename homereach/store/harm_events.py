"""Recording harm in the transaction that learns of it, so that no crash can lose it.

Each function first marks the patient's review due. That row's lock makes the writers of one
patient's events take turns, with each other and with the review that turns events into alerts.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from datetime import datetime

from sqlalchemy import ColumnElement, select

from homereach.outcomes import events
from homereach.outcomes.alerts import AlertKind
from homereach.outcomes.events import Event, Passes, Stop
from homereach.outcomes.scales import Scale
from homereach.store import clinic_settings, scales, work
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import ExerciseSession
from homereach.store.tables.harm import HarmEvent
from homereach.store.tables.scales import ScaleScore

_IS_PASS = HarmEvent.kind == AlertKind.OVEREXTENSION


def note_pain(
    tx: Transaction,
    score: ScaleScore,
    now: datetime,
    *,
    exercise: str | None = None,
    rated_in_app: bool = False,
    is_history: bool = False,
) -> None:
    """For a score that is new or corrected. A late, low score can make a later one a rise."""
    patient_id = score.patient_id
    _lock_review(tx, patient_id, now)
    rules = clinic_settings.stop_rules(tx, patient_id, now)
    scores = scales.pain(tx, [patient_id], score.at - events.PAIN_COMPARED_OVER)[patient_id]
    later = select(ScaleScore).filter_by(patient_id=patient_id, scale=Scale.PAIN)
    later = later.where(ScaleScore.at > max(score.at, now - events.ACKNOWLEDGEMENT_COVERS))
    for each in (*([] if is_history else [score]), *tx.scalars(later)):
        if (event := events.of_pain(each.at, each.score, scores, rules)) is None:
            continue
        known = _rows(tx, patient_id, HarmEvent.source == each.id)
        if any((earlier.level or 0) >= each.score for earlier in known):
            continue
        if each is score:
            details = event.details | {"rated_in_app": rated_in_app}
            event = replace(event, exercise=exercise, details=details)
        _add(tx, patient_id, each.id, event)


def note_problem(
    tx: Transaction, patient_id: str, event: Event, stated_at: datetime, now: datetime
) -> None:
    """`stated_at` is the time as the phone gave it, which is the same when it is sent again."""
    _lock_review(tx, patient_id, now)
    source = f"{event.details['problem']} {stated_at.timestamp()}"
    if not _rows(tx, patient_id, HarmEvent.source == source):
        _add(tx, patient_id, source, event)


def note_passes(tx: Transaction, session: ExerciseSession, passes: Passes, now: datetime) -> None:
    """It may be told of one session again and again, and records only what is new."""
    _note_passes(tx, session.patient_id, session.id, session.exercise, passes, _of(session), now)


def has_passes(tx: Transaction, session: ExerciseSession) -> bool:
    return bool(_rows(tx, session.patient_id, _of(session) & _IS_PASS))


def note_no_passes(tx: Transaction, session: ExerciseSession, now: datetime) -> None:
    """For a whole session without a pass. What was raised before stays, and says so."""
    _lock_review(tx, session.patient_id, now)
    for row in _rows(tx, session.patient_id, _of(session) & _IS_PASS):
        row.details = row.details | {"is_unconfirmed": True}


def note_stop(tx: Transaction, patient_id: str, stop: Stop, now: datetime) -> None:
    """For passes that the app counted, in a session whose samples may not have arrived."""
    # A wearable may start a session without an id, and then only the time can tell which it is.
    own: ColumnElement[bool] = HarmEvent.at.between(stop.started_at, stop.at)
    if stop.session_id:
        own = HarmEvent.source == stop.session_id
    # The middle lies within the stored session, even if the phone's clock is a little off.
    passes = Passes(stop.passes, stop.started_at + (stop.at - stop.started_at) / 2)
    source = stop.session_id or f"stop {stop.at.timestamp()}"
    _note_passes(tx, patient_id, source, stop.exercise, passes, own, now)


def since(
    tx: Transaction, patient_ids: Collection[str], moment: datetime
) -> defaultdict[str, list[tuple[datetime, str | None]]]:
    """The time and the exercise of each event."""
    rows = select(HarmEvent.patient_id, HarmEvent.at, HarmEvent.exercise)
    found = defaultdict(list)
    for patient_id, at, exercise in tx.execute(
        rows.where(among(HarmEvent.patient_id, patient_ids), HarmEvent.at >= moment)
    ):
        found[patient_id].append((at, exercise))
    return found


def as_event(row: HarmEvent) -> Event:
    kind = AlertKind(row.kind)
    return Event(kind, row.about, row.at, row.exercise, row.level, row.count, row.details)


def _note_passes(
    tx: Transaction,
    patient_id: str,
    session_id: str,
    exercise: str | None,
    passes: Passes,
    own: ColumnElement[bool],
    now: datetime,
) -> None:
    if not passes.count:
        return
    _lock_review(tx, patient_id, now)
    rows = _rows(tx, patient_id, own & _IS_PASS)
    if event := events.of_passes(passes, session_id, exercise, list(map(as_event, rows))):
        _add(tx, patient_id, session_id, event)
    if passes.peak_deg is not None:  # the newest measurement knows best what is in doubt
        for row in rows:
            row.details = row.details | {"doubt": passes.doubt, "is_unconfirmed": False}


def _of(session: ExerciseSession) -> ColumnElement[bool]:
    """A late packet can give a session another id, so its events are known by their time too."""
    during = HarmEvent.at.between(session.started_at, session.ended_at)
    return (HarmEvent.source == session.id) | during


def _lock_review(tx: Transaction, patient_id: str, now: datetime) -> None:
    work.mark_due(tx, work.Kind.REVIEW, [patient_id], now)


def _rows(tx: Transaction, patient_id: str, condition: ColumnElement[bool]) -> Sequence[HarmEvent]:
    rows = select(HarmEvent).filter_by(patient_id=patient_id).where(condition)
    return tx.scalars(rows.order_by(HarmEvent.at)).all()


def _add(tx: Transaction, patient_id: str, source: str, event: Event) -> None:
    tx.add(HarmEvent(patient_id=patient_id, source=source, **asdict(event)))
