"""From a patient's measured sessions to the stored progress of each exercise."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import delete, exists, select

from homereach.outcomes.days import Day
from homereach.outcomes.progress.course import Course, Measure, Range, Standing
from homereach.outcomes.progress.noise import Noise
from homereach.outcomes.progress.score import Reference, Totals
from homereach.store import measured_sessions, statistics, work
from homereach.store.arm_use import wearers
from homereach.store.database import Transaction
from homereach.store.measured_sessions import MeasuredSession
from homereach.store.progress import is_of_patients_own_arm, metrics_of, unaided_measure_of
from homereach.store.statistics import Topic
from homereach.store.tables import ExerciseSession, Patient
from homereach.store.tables.progress import ExerciseProgress, GoniometerReading, Retest
from homereach_analytics.clinic_statistics import references


@dataclass(frozen=True)
class _Known:
    wearer: wearers.Wearer
    sessions: Mapping[str, Sequence[MeasuredSession]]  # of the affected arm, by exercise
    noises: Mapping[Measure, Noise]
    references: Mapping[str, Mapping[Measure, Reference]]

    def day(self, moment: datetime) -> date:
        return self.wearer.local(moment.timestamp()).date()


def update(job: work.Job) -> datetime | None:
    with job.database.reading() as tx:
        patient = tx.get(Patient, job.subject)
        if patient is None:
            return None
        known, studies = _read(tx, patient), _studies_with(tx, patient.id)
    if studies:
        # Not in the job's own transaction: their workers lock these rows in the other order.
        with job.database.writing() as tx:
            statistics.mark_due(tx, patient.clinic_id, studies, job.now)
    today = known.day(job.now)
    courses = {exercise: _course(known, exercise) for exercise in known.sessions}
    _store(job, [_row(known, exercise, course, today) for exercise, course in courses.items()])
    changes = filter(None, (course.next_change(today) for course in courses.values()))
    return min((Day(day, known.wearer.zone).at(time.min) for day in changes), default=None)


def _read(tx: Transaction, patient: Patient) -> _Known:
    sessions = measured_sessions.read(tx, ExerciseSession.patient_id == patient.id)
    own = defaultdict(list)
    for session in filter(is_of_patients_own_arm, sessions):
        if session.exercise:
            own[session.exercise].append(session)
    return _Known(
        wearers.read(tx, [patient.id])[patient.id],
        own,
        statistics.noises(tx, list(own), patient),
        {
            "healthy": statistics.healthy_references(tx, list(own), patient),
            "other_arm": references.of(each for each in sessions if not each.of_affected_arm),
        },
    )


def _studies_with(tx: Transaction, patient_id: str) -> list[Topic]:
    entered = {
        Topic.RELIABILITY: Retest.patient_id,
        Topic.AGREEMENT: GoniometerReading.patient_id,
    }
    return [
        t for t, owner in entered.items() if tx.scalar(select(exists().where(owner == patient_id)))
    ]


def _course(known: _Known, exercise: str) -> Course:
    ranges = (
        Range(measure, known.day(session.started_at), session.rom_deg)
        for session in known.sessions[exercise]
        if (measure := unaided_measure_of(session)) and session.rom_deg is not None
    )
    return Course(ranges, known.noises)


def _row(known: _Known, exercise: str, course: Course, today: date) -> ExerciseProgress:
    standing, weeks, sessions = course.on(today), course.weeks(), known.sessions[exercise]
    # After a pause there is no present measure, but the history is still worth showing.
    measure = standing.measure or (weeks[max(weeks)].measure if weeks else None)
    counted = [each for each in sessions if measure and unaided_measure_of(each) == measure]
    scores = list(_scores(known, measure, counted)) if measure else []
    figures = _plain(Standing(measure, standing.verdict)) | {
        "since_start": standing.verdict and standing.verdict.since_start,
        "since_best": standing.verdict and standing.verdict.since_best,
        "sessions": len(counted),
        "sessions_left_out": len(sessions) - len(counted),
        "weeks": [{"monday": monday, **_plain(week)} for monday, week in weeks.items()],
        "scores": [score for score, _ in scores],
    }
    daily_deg = course.daily_deg[measure] if measure else {}
    detail = {
        "days": [{"day": day, "range_deg": range_deg} for day, range_deg in daily_deg.items()],
        "distances": {score["reference"]: distances for score, distances in scores},
    }
    return ExerciseProgress(
        exercise=exercise,
        **{name: figures.pop(name) for name in ("headline", "change_deg", "mdc_deg")},
        figures=to_jsonable_python(figures),
        detail=to_jsonable_python(detail),
    )


def _plain(standing: Standing) -> dict[str, Any]:
    measure, verdict = standing.measure, standing.verdict
    return {
        "headline": standing.headline,
        "basis": measure and measure.basis,
        "range_of": measure and measure.range_of,
        "range_deg": verdict and verdict.deciding.after.range_deg,
        "change_deg": verdict and verdict.deciding.change_deg,
        "mdc_deg": verdict and verdict.deciding.mdc_deg,
        "against": verdict and ("start" if verdict.deciding is verdict.since_start else "best"),
    }


def _scores(
    known: _Known, measure: Measure, sessions: Sequence[MeasuredSession]
) -> Iterator[tuple[dict[str, Any], list[dict[str, Any]]]]:
    """Against each reference that there is: the score, and each session's distance."""
    for name, by_measure in known.references.items():
        if reference := by_measure.get(measure):
            distances = [
                (session, reference.distance(metrics))
                for session in sessions
                if (metrics := metrics_of(session))
            ]
            totals = Totals.of(distance for _, distance in distances)
            score = {"reference": name, "made_of": reference, "score": totals.score, **vars(totals)}
            yield (
                score,
                [{"session_id": s.id, "at": s.started_at, "distance": d} for s, d in distances],
            )


def _store(job: work.Job, rows: Sequence[ExerciseProgress]) -> None:
    own = ExerciseProgress.patient_id == job.subject
    headlines = select(ExerciseProgress.exercise, ExerciseProgress.headline).where(own)
    with job.writing() as tx:
        if dict(tx.execute(headlines).all()) != {row.exercise: row.headline for row in rows}:
            work.mark_due(tx, work.Kind.REVIEW, [job.subject], job.now)
        tx.execute(delete(ExerciseProgress).where(own))
        for row in rows:
            row.patient_id, row.computed_at = job.subject, job.now
        tx.add_all(rows)
