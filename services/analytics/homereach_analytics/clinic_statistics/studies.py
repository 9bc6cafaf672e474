"""Reliability from the clinic's retests, and agreement with its goniometer readings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, select, union

from homereach.motion.units import Floats
from homereach.outcomes.statistics.agreement import agreement
from homereach.outcomes.statistics.reliability import reliability
from homereach.outcomes.statistics.samples import TooLittleDataError
from homereach.store import measured_sessions, statistics
from homereach.store.database import Database, Transaction
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.progress import is_of_patients_own_arm, measure_of
from homereach.store.statistics import Topic
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.progress import GoniometerReading, Retest, Statistic


class _Pair(NamedTuple):
    session: MeasuredSession  # its range is the first of the two
    second_deg: float | None
    simulated: bool


def of_retests(database: Database, clinic_id: str, now: datetime) -> Iterator[Statistic]:
    named = union(select(Retest.first_session_id), select(Retest.second_session_id))
    entered = select(Retest, Patient.simulated).join(Patient).order_by(Retest.created_at)
    pairs = []
    with database.reading() as tx:
        sessions = _sessions(tx, clinic_id, ExerciseSession.id.in_(named))
        for retest, simulated in tx.execute(entered.where(Patient.clinic_id == clinic_id)):
            first, second = map(sessions.get, (retest.first_session_id, retest.second_session_id))
            if first and second and not statistics.fault_of_retest(first, second):
                pairs.append(_Pair(first, second.rom_deg, simulated))
    return _studies(Topic.RELIABILITY, pairs, reliability)


def of_goniometer_readings(
    database: Database, clinic_id: str, now: datetime
) -> Iterator[Statistic]:
    named = select(GoniometerReading.session_id)
    with database.reading() as tx:
        sessions = _sessions(tx, clinic_id, ExerciseSession.id.in_(named))
        entered = select(GoniometerReading, Patient.simulated).join(Patient)
        pairs = [
            _Pair(sessions[reading.session_id], reading.range_deg, simulated)
            for reading, simulated in tx.execute(entered.where(Patient.clinic_id == clinic_id))
            if not statistics.fault_of_reading(sessions.get(reading.session_id))
        ]
    return _studies(Topic.AGREEMENT, pairs, agreement)


def _sessions(
    tx: Transaction, clinic_id: str, wanted: ColumnElement[bool]
) -> dict[str, MeasuredSession]:
    return {s.id: s for s in measured_sessions.read(tx, wanted, Patient.clinic_id == clinic_id)}


def _studies(
    topic: Topic, pairs: Iterable[_Pair], compute: Callable[[Floats], object]
) -> Iterator[Statistic]:
    """Only each person's latest pair is used, as the formulas take every row to be independent."""
    groups: dict[tuple[Any, ...], dict[str, _Pair]] = defaultdict(dict)
    for pair in sorted(pairs, key=lambda each: each.session.started_at):
        arms = "affected" if is_of_patients_own_arm(pair.session) else "healthy"
        groups[pair.simulated, measure_of(pair.session), arms][pair.session.patient_id] = pair
    for (simulated, measure, arms), people in groups.items():
        table = np.array([(pair.session.rom_deg, pair.second_deg) for pair in people.values()])
        try:
            figures, problem = compute(table), None
        except TooLittleDataError as error:
            figures, problem = None, str(error)
        points = [
            {"patient_id": patient_id, "first_deg": first, "second_deg": second}
            for patient_id, (first, second) in zip(people, table.tolist(), strict=True)
        ]
        about = {"simulated": simulated, **measure._asdict(), "arms": arms}
        yield statistics.new(
            topic, about, people=len(people), figures=figures, problem=problem, points=points
        )
