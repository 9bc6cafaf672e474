"""A clinic's settings, and the stop rules that follow from them for a patient."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import select

from homereach.outcomes.clinic_settings import ClinicSettings
from homereach.outcomes.plans import PlanVersion, in_force
from homereach.outcomes.stop_rules import StopRules
from homereach.store import care
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables import Patient
from homereach.store.tables.clinic_settings import StoredClinicSettings


def of_clinic(tx: Transaction, clinic_id: str) -> ClinicSettings:
    stored = tx.get(StoredClinicSettings, clinic_id)
    return ClinicSettings.model_validate(stored.content if stored else {})


def of_patients(tx: Transaction, patient_ids: Collection[str]) -> dict[str, ClinicSettings]:
    stored = StoredClinicSettings
    rows = select(Patient.id, Patient.clinic_id, stored.content).where(
        among(Patient.id, patient_ids)
    )
    found, by_clinic = {}, dict[str, ClinicSettings]()
    for patient_id, clinic_id, content in tx.execute(
        rows.outerjoin(stored, stored.clinic_id == Patient.clinic_id)
    ):
        if clinic_id not in by_clinic:
            by_clinic[clinic_id] = ClinicSettings.model_validate(content or {})
        found[patient_id] = by_clinic[clinic_id]
    return found


def stop_rules_under(settings: ClinicSettings, plan: PlanVersion | None) -> StopRules:
    return settings.stop_rules.changed_by(plan.plan.stop_rules if plan else None)


def stop_rules(tx: Transaction, patient_id: str, at: datetime) -> StopRules:
    plan = in_force(care.plans(tx, [patient_id])[patient_id], at)
    return stop_rules_under(of_patients(tx, [patient_id])[patient_id], plan)
