"""Sessions that are stored as already measured, for tests that need very many."""

from dataclasses import asdict
from datetime import timedelta

from homereach.motion.metrics_vector import MetricsVector
from homereach.store import measured_sessions
from homereach.store.base import new_id
from homereach.store.tables import ExerciseSession, SessionResult


def measured(clinic, patient, ranges_deg, last_days_ago=0, doubtful=(), basis="joint", **labels):
    """One session a day, and their ids."""
    sessions = []
    for days_ago, deg in enumerate(reversed(ranges_deg), start=last_days_ago):
        at = clinic.now - timedelta(days=days_ago)
        metrics = MetricsVector(deg / 3, deg / 2, 15, deg, 0.6 * deg, 4, deg / 2, deg)
        result = SessionResult(
            algorithm_version="test",
            measured_at=at,
            reps=10,
            sure_reps=10,
            rom_deg=deg,
            warnings=[],
            doubtful=list(doubtful),
            figures={"basis": basis, "range_of": "shoulder_flexion", "metrics": asdict(metrics)},
            detail={},
        )
        whole = dict.fromkeys(("start_missing", "end_missing", "clock_estimated"), False)
        row = {"id": new_id(), "patient_id": patient, "status": "analysed", "exercise": "lift"}
        sizes = {"started_at": at, "ended_at": at, "samples": 1, "missing_packets": 0}
        sessions.insert(0, ExerciseSession(**row | sizes | whole | labels, result=result))
    with clinic.database.writing() as tx:
        tx.add_all(sessions)
        measured_sessions.mark_changed(tx, sessions[0], clinic.now)
    return [session.id for session in sessions]
