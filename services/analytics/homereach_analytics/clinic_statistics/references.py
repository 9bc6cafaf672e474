"""What an exercise looks like when a sound arm does it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime

from homereach.motion.metrics_vector import MetricsVector
from homereach.outcomes.progress.course import Measure
from homereach.outcomes.progress.score import Reference
from homereach.store import measured_sessions, statistics
from homereach.store.database import Database
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.progress import metrics_of, unaided_measure_of
from homereach.store.statistics import Topic
from homereach.store.tables import Patient
from homereach.store.tables.marks import SessionMark
from homereach.store.tables.progress import Statistic


def healthy(database: Database, clinic_id: str, now: datetime) -> Iterator[Statistic]:
    for simulated in (False, True):
        with database.reading() as tx:
            marked = SessionMark.healthy.is_(True) & (Patient.clinic_id == clinic_id)
            sessions = measured_sessions.read(tx, marked, Patient.simulated == simulated)
        for measure, reference in of(sessions).items():
            about = {"simulated": simulated, **measure._asdict()}
            yield statistics.new(Topic.REFERENCES, about, **vars(reference))


def of(sessions: Iterable[MeasuredSession]) -> dict[Measure, Reference]:
    found: dict[Measure, dict[str, list[MetricsVector]]] = defaultdict(lambda: defaultdict(list))
    for session in sessions:
        if (measure := unaided_measure_of(session)) and (metrics := metrics_of(session)):
            found[measure][session.patient_id].append(metrics)
    return {measure: Reference.of(people.values()) for measure, people in found.items()}
