"""What the sensors measured around the dates on which a patient was scored."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from statistics import median
from typing import NamedTuple

from sqlalchemy import func, select

from homereach.motion.arm_use.pairs import Pairs
from homereach.motion.units import Floats
from homereach.outcomes.progress.course import Course, Range
from homereach.outcomes.scales import Scale
from homereach.outcomes.statistics import delta
from homereach.store import measured_sessions
from homereach.store.arm_use import queries, wearers
from homereach.store.arm_use.periods import Period
from homereach.store.database import Database, Transaction
from homereach.store.progress import is_of_patients_own_arm, unaided_measure_of
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.scales import ScaleScore

NEAR = timedelta(days=7)
SCORES_TRIED = 3  # of each scale, so that years of daily pain scores cost no more than a few


class SensorMeasure(NamedTuple):
    measure: str
    exercise: str | None = None
    basis: str | None = None
    range_of: str | None = None


class Score(NamedTuple):
    scale: Scale
    score: float
    day: date


@dataclass(frozen=True)
class Scored:
    """One patient, valid until the next is asked for."""

    tx: Transaction
    patient: Patient
    wearer: wearers.Wearer
    scores: list[Score]  # newest first
    now: datetime

    def measures_near(self, day: date) -> dict[SensorMeasure, float]:
        arm_use = vars(queries.of_judged(self._judged_days(day)).measures)
        found = {SensorMeasure(name): value for name, value in arm_use.items() if value is not None}
        for measure, daily_deg in Course(self._ranges(day), {}).daily_deg.items():
            found[SensorMeasure("range_deg", *measure)] = median(daily_deg.values())
        return found

    def bilateral_shares_near(self, day: date) -> Floats | None:
        judged = self._judged_days(day)
        if not judged:
            return None
        by_day = queries.pairs_by_day(self.tx, self.patient.id, min(judged), max(judged))
        pairs = Pairs.joined([own for date_, own in by_day.items() if date_ in judged])
        return delta.shares_of(pairs, self.wearer.choices.beta_g) if len(pairs) else None

    def _judged_days(self, day: date) -> dict[date, Period]:
        (days,) = queries.days(
            self.tx, [self.patient.id], day - NEAR, day + NEAR, self.now
        ).values()
        return {each: period for each, period in days.items() if period.judged}

    def _ranges(self, day: date) -> Iterator[Range]:
        midnight = datetime(day.year, day.month, day.day, tzinfo=self.wearer.zone)
        about_then = ExerciseSession.started_at.between(midnight - 2 * NEAR, midnight + 2 * NEAR)
        own = ExerciseSession.patient_id == self.patient.id
        for session in filter(
            is_of_patients_own_arm, measured_sessions.read(self.tx, own, about_then)
        ):
            on, measure = _day(self.wearer, session.started_at), unaided_measure_of(session)
            if measure and session.rom_deg is not None and abs(on - day) <= NEAR:
                yield Range(measure, on, session.rom_deg)


def scored_patients(
    database: Database, clinic_id: str, scales: Collection[Scale], now: datetime
) -> Iterator[Scored]:
    """Each in a transaction of their own, so that a large clinic holds none open for long."""
    row = ScaleScore
    newest_first = row.at.desc(), row.created_at.desc()
    place = func.row_number().over(partition_by=(row.patient_id, row.scale), order_by=newest_first)
    ranked = select(row.patient_id, row.scale, row.score, row.at, place.label("place"))
    latest = (
        ranked.join(Patient).where(Patient.clinic_id == clinic_id, row.scale.in_(scales)).subquery()
    )
    query = select(latest).where(latest.c.place <= SCORES_TRIED).order_by(latest.c.place)
    by_patient = defaultdict(list)
    with database.reading() as tx:
        for each in tx.execute(query):
            by_patient[each.patient_id].append(each)
    for patient_id, own in sorted(by_patient.items()):
        with database.reading() as tx:
            if patient := tx.get(Patient, patient_id):
                wearer = wearers.read(tx, [patient_id])[patient_id]
                scores = [Score(Scale(s.scale), s.score, _day(wearer, s.at)) for s in own]
                yield Scored(tx, patient, wearer, scores, now)


def _day(wearer: wearers.Wearer, moment: datetime) -> date:
    return wearer.local(moment.timestamp()).date()
