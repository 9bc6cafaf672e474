"""The sums over all of a clinic's patients. A job's subject is the clinic and the topic."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.store import statistics, work
from homereach.store.database import Database
from homereach.store.statistics import Topic
from homereach.store.tables import Patient
from homereach.store.tables.progress import ExerciseProgress, Statistic
from homereach_analytics.clinic_statistics import against_scales, references, studies

# Sensor data near a score keeps arriving, and is not worth a pass over the clinic each time.
REFRESH = timedelta(days=1)

_COMPUTE: dict[Topic, Callable[[Database, str, datetime], Iterable[Statistic]]] = {
    Topic.REFERENCES: references.healthy,
    Topic.RELIABILITY: studies.of_retests,
    Topic.AGREEMENT: studies.of_goniometer_readings,
    Topic.SCALES: against_scales.correlations,
    Topic.DELTA: against_scales.refits,
}


def update(job: work.Job) -> datetime | None:
    clinic_id, _, name = job.subject.partition("/")
    topic = Topic(name)
    found = list(_COMPUTE[topic](job.database, clinic_id, job.now))
    with job.writing() as tx:
        exercises = statistics.replace(tx, clinic_id, topic, found, job.now)
        if exercises and topic in (Topic.REFERENCES, Topic.RELIABILITY):
            doing = select(ExerciseProgress.patient_id).join(Patient).filter_by(clinic_id=clinic_id)
            doing = doing.where(ExerciseProgress.exercise.in_(exercises))
            work.mark_due(tx, work.Kind.PROGRESS, tx.scalars(doing).all(), job.now)
    return job.now + REFRESH if found and topic in (Topic.SCALES, Topic.DELTA) else None
