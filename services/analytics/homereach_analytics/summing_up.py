"""Summing up a patient's last weeks for the scoring service, and every day for the API."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from sqlalchemy import func, or_, select

from homereach.outcomes import facts
from homereach.outcomes.days import WEEK
from homereach.outcomes.goals import ARM_USE_MEASURES
from homereach.store import care, day_sums, measured_sessions, work
from homereach.store.arm_use import wearers
from homereach.store.arm_use.periods import Doubt, Period
from homereach.store.database import Transaction
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.tables import ExerciseSession, OutboxMessage
from homereach.store.tables.care import PatientFacts
from homereach_analytics import daily

# Besides at midnight. It takes in the night's backlog just before Monday's review of goals.
AGAIN_AT = time(5, 45)


def sum_up(job: work.Job) -> datetime:
    patient_id, now = job.subject, job.now
    with job.database.reading() as tx:
        today = wearers.read(tx, [patient_id])[patient_id].today(now)
        since = ExerciseSession.started_at >= now - (1 + facts.WEEKS_OF_BASELINE) * WEEK
        sessions = measured_sessions.read(tx, ExerciseSession.patient_id == patient_id, since)
        all_use = daily.use_by_day(tx, patient_id, today, now)
        days = daily.sums(tx, patient_id, today, all_use)
        first = today.plus(-facts.DAYS_KEPT).date
        use = {day: period for day, period in all_use.items() if day >= first}
        summed = facts.sum_up(
            today,
            now,
            care.plans(tx, [patient_id])[patient_id],
            [_session_facts(each) for each in sessions if each.of_affected_arm],
            _use_percent(use),
        )
        swapped = (day for day, period in use.items() if Doubt.SIDES_IN_QUESTION in period.doubts)
        undelivered = _undelivered_in_a_row(tx, patient_id, now)
    summed = replace(summed, sides_in_question=tuple(swapped), undelivered_in_a_row=undelivered)
    with job.writing() as tx:
        tx.merge(PatientFacts(patient_id=patient_id, content=care.FACTS.dump_json(summed).decode()))
        day_sums.replace(tx, patient_id, days)
        work.mark_due(tx, work.Kind.REVIEW, [patient_id], now)
    return today.at(AGAIN_AT) if now < today.at(AGAIN_AT) else today.span[1]


def _session_facts(session: MeasuredSession) -> facts.SessionFacts:
    figures, doubtful = session.figures, session.doubtful
    peak_deg, judged = figures.get("peak_deg"), figures.get("prescription") or {}
    return facts.SessionFacts(
        session.started_at,
        session.exercise,
        session.sure_reps,
        session.trusted_range_deg,
        start_deg=peak_deg - session.rom_deg if peak_deg is not None and session.rom_deg else 0.0,
        taught_limit_deg=judged.get("safe_limit_deg") if figures.get("taught") else None,
        overextended_reps=judged.get("overextended_reps", 0),
        trunk_lean_deg=None
        if "joint_angles" in doubtful
        else figures.get("trunk_compensation_deg"),
        poor=not session.usable or bool(doubtful),
    )


def _use_percent(days: dict[date, Period]) -> dict[date, dict[str, float]]:
    return {
        day: {name: round(100 * getattr(period.measures, name), 1) for name in ARM_USE_MEASURES}
        for day, period in days.items()
        if period.judged
    }


def _undelivered_in_a_row(tx: Transaction, patient_id: str, now: datetime) -> int:
    message = OutboxMessage
    own = (
        message.patient_id == patient_id,
        message.created_at > now - timedelta(days=facts.DAYS_KEPT),
    )
    reached = or_(message.shown_at.is_not(None), message.delivered_at.is_not(None))
    last_reached_at = tx.scalar(select(func.max(message.created_at)).where(*own, reached))
    lost = select(func.count()).where(
        *own, ~reached, message.withdrawn_at.is_(None), message.expires_at <= now
    )
    if last_reached_at:
        lost = lost.where(message.created_at > last_reached_at)
    return tx.execute(lost).scalar_one()
