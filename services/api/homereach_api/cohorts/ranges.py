"""Which ranges can be compared: those of one exercise, measured in one way."""

from collections import Counter
from datetime import date

from sqlalchemy import select

from homereach.outcomes.progress.course import Measure
from homereach.store.database import Transaction
from homereach.store.tables.progress import ExerciseProgress
from homereach_api import roster
from homereach_api.cohorts.shapes import ComparedRange

_BASIS = ExerciseProgress.figures["basis"].as_string()
_RANGE_OF = ExerciseProgress.figures["range_of"].as_string()


def choices(tx: Transaction) -> list[ComparedRange]:
    stored = select(ExerciseProgress.exercise, _BASIS, _RANGE_OF)
    rows = tx.execute(stored.where(ExerciseProgress.patient_id.in_(roster.ids())))
    measures = Counter(Measure(*row) for row in rows if all(row))
    in_all = Counter(measure.exercise for measure in measures.elements())
    found: dict[str, ComparedRange] = {}
    for measure, count in sorted(measures.items(), key=lambda each: (-each[1], each[0])):
        others = in_all[measure.exercise] - count
        choice = ComparedRange(**measure._asdict(), patients=count, patients_left_out=others)
        found.setdefault(measure.exercise, choice)
    return list(found.values())


def daily_deg(tx: Transaction, compared: ComparedRange) -> dict[str, list[tuple[date, float]]]:
    """By patient. Progress has already left out doubtful, passive and discarded sessions."""
    stored = select(ExerciseProgress.patient_id, ExerciseProgress.detail["days"]).where(
        ExerciseProgress.patient_id.in_(roster.ids()),
        ExerciseProgress.exercise == compared.exercise,
        compared.basis == _BASIS,
        compared.range_of == _RANGE_OF,
    )
    return {
        patient_id: [(date.fromisoformat(each["day"]), each["range_deg"]) for each in days]
        for patient_id, days in tx.execute(stored)
    }
