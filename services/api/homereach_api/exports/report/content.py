"""What the report says. It is judged on its own days, by the rules of the patient's page."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import select

from homereach.outcomes.day_sums import DaySum
from homereach.outcomes.goals import GoalKind, StepStatus
from homereach.outcomes.progress.course import Course, Measure, Range
from homereach.outcomes.progress.headline import Verdict
from homereach.outcomes.progress.noise import Noise
from homereach.store import day_sums, measured_sessions, statistics
from homereach.store.arm_use.periods import Period
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.progress import is_of_patients_own_arm, unaided_measure_of
from homereach.store.tables import Clinic, Patient, User
from homereach.store.tables.care import GoalStep, StoredGoal
from homereach.store.tables.days import PatientDay
from homereach_api.exports.record import Record

_CHANGES = (StepStatus.APPROVED, StepStatus.AUTOMATIC)


@dataclass(frozen=True)
class Goal:
    """As it stood on the report's last day."""

    kind: GoalKind
    subject: str | None
    target: float | None
    reached: bool


@dataclass(frozen=True)
class Exercise:
    name: str
    measure: Measure | None
    daily_deg: dict[date, float]
    verdict: Verdict | None
    sessions: int
    overextended_reps: int
    left_out: Counter[str]  # sessions, by the reason


@dataclass(frozen=True)
class Report:
    clinic: str
    therapist: str | None
    patient: Patient
    first: date
    last: date
    made_on: date
    exercises: list[Exercise]
    days: list[DaySum]  # that are over
    arm_use: dict[date, Period]
    scores: dict[str, list[tuple[date, float]]]  # by scale
    goals: list[Goal]
    unlisted: Counter[str]  # sessions that are under no exercise, by the reason
    warnings: Counter[str]  # of the sessions that are in doubt

    def target(self, kind: GoalKind, subject: str) -> float | None:
        return next((g.target for g in self.goals if (g.kind, g.subject) == (kind, subject)), None)


def gather(record: Record) -> Report:
    tx, patient, today = record.tx, record.patient, record.local(record.now).date()
    therapist = tx.get(User, patient.therapist_id) if patient.therapist_id else None
    whole = PatientDay.day.between(record.first, min(record.last, today - timedelta(days=1)))
    scores = defaultdict(list)
    for each in record.scores:
        scores[each.scale].append((record.local(each.at).date(), each.score))
    doubted = (each for each in record.sessions if each.doubtful and not each.discarded)
    return Report(
        tx.get_one(Clinic, patient.clinic_id).name,
        therapist.display_name if therapist else None,
        patient,
        record.first,
        record.last,
        today,
        _exercises(record),
        day_sums.read(tx, PatientDay.patient_id == patient.id, whole)[patient.id],
        record.arm_use,
        scores,
        _goals(record),
        _unlisted(record),
        Counter(warning for each in doubted for warning in each.warnings[:1]),
    )


def _exercises(record: Record) -> list[Exercise]:
    measured = measured_sessions.read(record.tx, record.own_sessions)
    by_name = defaultdict(list)
    for session in filter(is_of_patients_own_arm, measured):
        if session.exercise:
            by_name[session.exercise].append(session)
    noises = statistics.noises(record.tx, list(by_name), record.patient)
    return [_exercise(record, name, own, noises) for name, own in sorted(by_name.items())]


def _exercise(
    record: Record, name: str, own: list[MeasuredSession], noises: Mapping[Measure, Noise]
) -> Exercise:
    ranges = [
        Range(measure, record.local(each.started_at).date(), each.rom_deg)
        for each in own
        if (measure := unaided_measure_of(each)) and each.rom_deg is not None
    ]
    course = Course(ranges, noises)
    standing = course.on(max((each.day for each in ranges), default=record.last))
    judged = (each.figures.get("prescription") for each in own)  # doubt never hides harm
    return Exercise(
        name,
        standing.measure,
        course.daily_deg[standing.measure] if standing.measure else {},
        standing.verdict,
        sessions=sum(each.measure == standing.measure for each in ranges),
        overextended_reps=sum(each["overextended_reps"] for each in judged if each),
        left_out=Counter(filter(None, (_why_left_out(each, standing.measure) for each in own))),
    )


def _why_left_out(session: MeasuredSession, measure: Measure | None) -> str | None:
    if session.passive:
        return "passive"
    if session.doubtful:
        return "in doubt"
    if session.rom_deg is None:
        return "without a range"
    return None if unaided_measure_of(session) == measure else "measured in another way"


def _unlisted(record: Record) -> Counter[str]:
    found: Counter[str] = Counter()
    for each in record.sessions:
        other_arm = each.side in ("left", "right") and each.side != record.patient.affected_side
        reasons = {
            "discarded by the therapist": each.discarded,
            "of the other arm or of a reference person": other_arm or each.healthy,
            "not yet measured": each.measured_at is None,
            "of no named exercise": not each.exercise,
        }
        found.update([reason for reason, holds in reasons.items() if holds][:1])
    return found


def _goals(record: Record) -> list[Goal]:
    own = select(StoredGoal).filter_by(patient_id=record.patient.id)
    changes = select(GoalStep).join(StoredGoal).filter_by(patient_id=record.patient.id)
    changes = changes.where(GoalStep.status.in_(_CHANGES), GoalStep.decided_at >= record.end)
    # The earliest change since says what the target was before it.
    then = {
        s.goal_id: s.previous
        for s in record.tx.scalars(changes.order_by(GoalStep.decided_at.desc()))
    }
    return [
        Goal(
            GoalKind(goal.kind),
            goal.subject,
            then.get(goal.id, goal.target),
            reached=goal.reached_at is not None and goal.reached_at < record.end,
        )
        for goal in record.tx.scalars(own.order_by(StoredGoal.created_at))
        if (goal.created_at < record.end or goal.target_since <= record.last)
        and (goal.ended_at is None or goal.ended_at >= record.end)
    ]
