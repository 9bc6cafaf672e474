"""Plans, preferences and goals, for many patients at a time."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from pydantic import TypeAdapter
from sqlalchemy import select

from homereach.outcomes.facts import Facts
from homereach.outcomes.plans import Plan, PlanVersion
from homereach.outcomes.reminders.situation import Preferences
from homereach.store import work
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import Assignment, Patient, ShownExercise
from homereach.store.tables.care import PatientFacts, ReminderPreferences, StoredGoal, StoredPlan

FACTS = TypeAdapter(Facts)


def time_zones(tx: Transaction, patient_ids: Collection[str]) -> dict[str, str]:
    zones = select(Patient.id, Patient.time_zone).where(among(Patient.id, patient_ids))
    return dict(tx.execute(zones).all())


def plans(tx: Transaction, patient_ids: Collection[str]) -> defaultdict[str, list[PlanVersion]]:
    stored = select(
        StoredPlan.patient_id, StoredPlan.version, StoredPlan.effective_from, StoredPlan.content
    )
    stored = stored.where(among(StoredPlan.patient_id, patient_ids)).order_by(StoredPlan.version)
    found = defaultdict(list)
    for patient_id, version, effective_from, content in tx.execute(stored):
        found[patient_id].append(PlanVersion(version, effective_from, Plan.model_validate(content)))
    return found


def taught(tx: Transaction, patient_id: str) -> dict[str, ShownExercise]:
    """Each exercise as it was last learnt, by name."""
    shown = select(ShownExercise).filter_by(patient_id=patient_id)
    in_order = shown.order_by(ShownExercise.shown_at, ShownExercise.created_at)
    return {each.name: each for each in tx.scalars(in_order) if each.definition}


def preferences(tx: Transaction, patient_ids: Collection[str]) -> dict[str, Preferences]:
    stored = select(ReminderPreferences.patient_id, ReminderPreferences.content)
    rows = tx.execute(stored.where(among(ReminderPreferences.patient_id, patient_ids)))
    own = {patient_id: Preferences.model_validate(content) for patient_id, content in rows}
    return dict.fromkeys(patient_ids, Preferences()) | own


def goals(tx: Transaction, patient_ids: Collection[str]) -> defaultdict[str, list[StoredGoal]]:
    """Those that have not been ended, oldest first."""
    current = (
        select(StoredGoal).where(among(StoredGoal.patient_id, patient_ids)).filter_by(ended_at=None)
    )
    found = defaultdict(list)
    for goal in tx.scalars(current.order_by(StoredGoal.created_at, StoredGoal.id)):
        found[goal.patient_id].append(goal)
    return found


def daily_reps(own_goals: Collection[StoredGoal]) -> int | None:
    targets = (goal.target for goal in own_goals if goal.kind == "repetitions")
    return next((round(target) for target in targets if target), None)


def facts(tx: Transaction, patient_ids: Collection[str]) -> dict[str, Facts]:
    stored = select(PatientFacts.patient_id, PatientFacts.content)
    rows = tx.execute(stored.where(among(PatientFacts.patient_id, patient_ids)))
    return {patient_id: FACTS.validate_json(content) for patient_id, content in rows}


def mark_changed(tx: Transaction, patient_ids: Collection[str], now: datetime) -> None:
    """After a change to what is asked of these patients: tell their devices, and look anew."""
    worn = select(Assignment.device_id).where(among(Assignment.patient_id, patient_ids))
    work.mark_due(tx, work.Kind.REMIND, patient_ids, now)
    work.mark_due(tx, work.Kind.CONFIGURE, tx.scalars(worn.filter_by(ended_at=None)).all(), now)
