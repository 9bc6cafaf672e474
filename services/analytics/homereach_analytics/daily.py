"""A patient's whole history, a day at a time."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import UTC, date, datetime

from sqlalchemy import func, select

from homereach.outcomes.day_sums import DaySum
from homereach.outcomes.days import Day
from homereach.outcomes.facts import DAYS_KEPT, day_facts
from homereach.store import care, measured_sessions
from homereach.store.arm_use import queries as arm_use
from homereach.store.arm_use.periods import Period
from homereach.store.database import Transaction
from homereach.store.tables import ArmUseQuarter, ExerciseSession, SessionResult
from homereach.store.tables.marks import SessionMark
from homereach.times import EPOCH


def use_by_day(tx: Transaction, patient_id: str, today: Day, now: datetime) -> dict[date, Period]:
    """Every day since the first wear, and at least those that goals and alerts look at."""
    earliest = select(func.min(ArmUseQuarter.start_epoch_s)).filter_by(patient_id=patient_id)
    first = today.plus(-DAYS_KEPT).date
    if (first_s := tx.scalar(earliest)) is not None:
        first = min(first, _day_of(datetime.fromtimestamp(first_s, UTC), today))
    return arm_use.days(tx, [patient_id], first, today.date, now)[patient_id]


def sums(tx: Transaction, patient_id: str, today: Day, use: Mapping[date, Period]) -> list[DaySum]:
    plans = care.plans(tx, [patient_id])[patient_id]
    done = defaultdict(list)
    for each in measured_sessions.done(tx, [patient_id], EPOCH, today.span[1])[patient_id]:
        done[_day_of(each.started_at, today)].append(each)
    sessions = Counter(_day_of(at, today) for at in _session_starts(tx, patient_id))
    planned_from = (_day_of(version.effective_from, today) for version in plans)
    first = min([today.date, *sessions, *use, *planned_from])
    found = []
    for back in range((today.date - first).days + 1):
        day = today.plus(-back)
        kept, worn = day_facts(day, plans, done[day.date], {}), use.get(day.date, Period())
        reps = kept.prescribed_reps, kept.credited_reps, kept.reps
        use_s = worn.sums.affected_use_s if worn.judged else None
        found.append(DaySum(day.date, *reps, sessions[day.date], worn.worn_s, use_s))
    return [each for each in found if each.day == today.date or each != DaySum(each.day)]


def _session_starts(tx: Transaction, patient_id: str) -> list[datetime]:
    measured = (
        select(ExerciseSession.started_at)
        .join(SessionResult)
        .outerjoin(SessionMark, SessionMark.session_id == ExerciseSession.id)
        .where(ExerciseSession.patient_id == patient_id, SessionResult.problem.is_(None))
    )
    return list(tx.scalars(measured.where(measured_sessions.is_kept())))


def _day_of(moment: datetime, today: Day) -> date:
    """By the midnights that the patient had then, which a move since has not changed."""
    day = Day.of(moment, today.zone.key, today.former_zones)
    while moment < day.span[0]:
        day = day.plus(-1)
    return day.date
