"""The exercises that a stop rule has put to rest."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from sqlalchemy import ColumnElement, select

from homereach.outcomes.stop_rules import Rest
from homereach.store.among import among
from homereach.store.database import Transaction
from homereach.store.tables.harm import ExerciseRest


def is_standing(now: datetime) -> ColumnElement[bool]:
    lasts = ExerciseRest.until.is_(None) | (ExerciseRest.until > now)
    return ExerciseRest.ended_at.is_(None) & lasts


def standing(
    tx: Transaction, patient_ids: Collection[str], now: datetime
) -> defaultdict[str, list[Rest]]:
    rows = select(ExerciseRest.patient_id, ExerciseRest.exercise, ExerciseRest.until)
    found = defaultdict(list)
    for patient_id, exercise, until in tx.execute(
        rows.where(among(ExerciseRest.patient_id, patient_ids), is_standing(now))
    ):
        found[patient_id].append(Rest(exercise, until))
    return found
