"""The figures of one page of the caseload, from what the workers have summed up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy import func, select

from homereach.outcomes import attention
from homereach.outcomes.attention import Trend
from homereach.outcomes.day_sums import adherence_share, use_share
from homereach.outcomes.goals import GoalKind
from homereach.outcomes.progress.headline import Headline
from homereach.store import day_sums
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import ArmUseQuarter, ExerciseSession, Patient
from homereach.store.tables.care import StoredGoal
from homereach.store.tables.days import PatientDay
from homereach.store.tables.progress import ExerciseProgress
from homereach_api.caseload.needs import Need
from homereach_api.caseload.shapes import DAYS_OF_LATE, Case
from homereach_api.roster import Listed

_OF_LATE = timedelta(days=DAYS_OF_LATE)


def cases(
    tx: Transaction, page: Sequence[Listed], needs: Mapping[str, Need], now: datetime
) -> list[Case]:
    todays = {patient.id: patient.today(now) for patient in page}
    ids, since = list(todays), min(todays.values(), default=now.date()) - _OF_LATE
    days = day_sums.read(tx, among(PatientDay.patient_id, ids), PatientDay.day >= since)
    trends, goals, last_data = _trends(tx, ids), _daily_goals(tx, ids), _last_data(tx, ids)
    found = []
    for patient in page:
        own, today, need = days[patient.id], todays[patient.id], needs[patient.id]
        so_far = next((each for each in own if each.day == today), None)
        first = today - _OF_LATE
        lately = [each for each in own if first <= each.day < today]
        case = Case(
            **patient._asdict(),
            **need._asdict(),
            needs_attention=bool(need.reasons),
            adherence_share=adherence_share(lately),
            trend=attention.trend(trends[patient.id]),
            arm_use_share=use_share(lately),
            reps_today=so_far.reps if so_far else None,
            prescribed_reps_today=so_far.prescribed_reps if so_far else None,
            daily_goal_reps=goals.get(patient.id),
            last_data_at=last_data.get(patient.id),
        )
        found.append(case)
    return found


def _trends(tx: Transaction, ids: Sequence[str]) -> defaultdict[str, list[Trend]]:
    row = ExerciseProgress
    stored = select(row.patient_id, row.headline, row.exercise, row.change_deg, row.mdc_deg)
    stored = stored.where(among(row.patient_id, ids), row.headline != Headline.TOO_LITTLE_DATA)
    found = defaultdict(list)
    for patient_id, headline, exercise, change_deg, mdc_deg in tx.execute(stored):
        found[patient_id].append(Trend(Headline(headline), exercise, change_deg, mdc_deg))
    return found


def _daily_goals(tx: Transaction, ids: Sequence[str]) -> dict[str, int]:
    goals = select(StoredGoal.patient_id, StoredGoal.target)
    goals = goals.where(among(StoredGoal.patient_id, ids))
    rows = tx.execute(goals.filter_by(kind=GoalKind.REPETITIONS, ended_at=None))
    return {patient_id: round(target) for patient_id, target in rows if target}


def _last_data(tx: Transaction, ids: Sequence[str]) -> dict[str, datetime | None]:
    """Each is one step into an index, however long the history."""
    session, quarter = ExerciseSession, ArmUseQuarter
    exercised = select(func.max(session.started_at)).where(session.patient_id == Patient.id)
    worn = (
        select(quarter.recorded_until_epoch_s)
        .where(quarter.patient_id == Patient.id, quarter.worn_s > 0)
        .order_by(quarter.start_epoch_s.desc())
        .limit(1)
    )
    latest = select(Patient.id, exercised.scalar_subquery(), worn.scalar_subquery())
    found = {}
    for patient_id, exercised_at, worn_s in tx.execute(latest.where(among(Patient.id, ids))):
        worn_at = datetime.fromtimestamp(worn_s, UTC) if worn_s else None
        found[patient_id] = max(filter(None, (exercised_at, worn_at)), default=None)
    return found
