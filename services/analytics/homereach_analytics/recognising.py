"""What a model makes of a session: its name, whether it was the one prescribed, and its stars."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from homereach.learn import recognition, scoring
from homereach.learn.adaptation import Adaptation
from homereach.learn.model import Model, for_clinic
from homereach.learn.recognition import Recognition
from homereach.motion import stars
from homereach.motion.quality import Figure
from homereach.motion.session import Count, SessionMeasures
from homereach.motion.session.calibrating import after_calibration
from homereach.outcomes.plans import PlannedExercise
from homereach.store import work
from homereach.store.tables import Patient, SessionResult
from homereach.store.tables.enrolments import Enrolment
from homereach.store.tables.sessions import NamedBy
from homereach_analytics import prescribing
from homereach_analytics.archived_session import ArchivedSession

_LOOKS_OTHERWISE = "It was started as {}, but looks like {}. Give it a label to settle which."


def recognise(
    job: work.Job, session: ArchivedSession, models: Sequence[Model]
) -> Recognition | None:
    row, adaptation = session.row, None
    with job.database.reading() as tx:
        enrolment = tx.get(Enrolment, row.patient_id)
        models = for_clinic(models, tx.get_one(Patient, row.patient_id).clinic_id)
    if enrolment and enrolment.applies_from and enrolment.applies_from <= row.started_at:
        adaptation = Adaptation.model_validate(enrolment.adaptation)
        if not adaptation.is_current(models):
            adaptation = None
            if enrolment.status == "ready":
                # Apart from the job's own writing, since that worker locks in the other order.
                with job.database.writing() as tx:
                    work.mark_due(tx, work.Kind.ENROL, [row.patient_id], job.now)
    layouts = [each.card.layout for each in models] + ([adaptation.layout] if adaptation else [])
    if not any(each.reads(session.recording) for each in layouts):
        return None
    exercising = after_calibration(session.recording, session.known)
    return recognition.by_best(models, exercising, session.known.side, adaptation)


def name_for(session: ArchivedSession, found: Recognition | None) -> str | None:
    """Only when it is sure, and could not have taken a prescribed exercise for one it knows."""
    if found is None or found.exercise is None:
        return None
    planned = _planned(session)
    return found.exercise if found.exercise in planned or planned <= set(found.exercises) else None


def add_to(
    result: SessionResult,
    session: ArchivedSession,
    measures: SessionMeasures,
    found: Recognition | None,
) -> None:
    exercise, planned = session.known.exercise, _planned(session)
    instead = found and session.row.named_by == NamedBy.DEVICE and found.other_than(exercise)
    if instead:
        names = (str(each).replace("_", " ") for each in (exercise, instead))
        result.warnings = [_LOOKS_OTHERWISE.format(*names), *result.warnings]
        result.doubtful = sorted({*result.doubtful, Figure.RANGE})  # it may be another's range
    faults = prescribing.Faults.of(measures, _asked_of(session))
    tally = None if instead else _tally(result, session, measures.count, found, faults)
    unplanned = exercise and planned and exercise not in planned
    result.figures = result.figures | {
        "recognition": found and found.summary(),
        "differs_from_prescribed": bool(instead or unplanned),
        "stars": tally and tally.stars,
        "stars_judged": tally and asdict(tally),
        "leaning_reps": sum(faults.leaning) if any(measures.leans_deg) else None,
    }


def _tally(
    result: SessionResult,
    session: ArchivedSession,
    count: Count,
    found: Recognition | None,
    faults: prescribing.Faults,
) -> stars.Tally | None:
    known, prescribed = session.known, session.prescribed
    only_calibrated = result.calibration and not known.exercise and not count.reps
    if only_calibrated or Figure.COUNT in result.doubtful:
        return None
    planned = session.plan.plan.find(known.exercise) if session.plan else None
    planned_s = planned.duration_s if planned else None
    if not count.taught and (
        timed := scoring.by_time(session.recording, known.exercise, found, planned_s)
    ):
        return replace(timed, proper=round(timed.proper * faults.harmless_share, 1))
    needs_range = prescribed and (prescribed.target_deg or prescribed.safe_limit_deg)
    if needs_range and count.has_range and Figure.RANGE in result.doubtful:
        return None
    judged = zip(prescribing.proper_repetitions(count, prescribed), faults.harmless, strict=True)
    proper = list(map(all, judged))
    return stars.of_repetitions(proper, prescribed.reps if prescribed else None)


def _asked_of(session: ArchivedSession) -> PlannedExercise | None:
    exercise = session.known.exercise or prescribing.only_exercise(session.plan)
    return session.plan.plan.find(exercise) if session.plan else None


def _planned(session: ArchivedSession) -> set[str]:
    return {each.exercise for each in session.plan.plan.exercises} if session.plan else set()
