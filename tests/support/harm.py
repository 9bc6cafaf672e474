"""Harm as the app and the workers tell of it, and the alerts that follow."""

from datetime import timedelta
from types import SimpleNamespace

from homereach.outcomes.events import Passes
from homereach.store import harm_events
from homereach.times import utc_now


def rate(clinic, patient, score, **more):
    rating = {"scale": "pain", "score": score, "at": utc_now().isoformat(), **more}
    clinic.call("POST", f"/patients/{patient}/ratings", rating)
    return rating


def report(clinic, patient, kind, **more):
    problem = {"kind": kind, "at": utc_now().isoformat(), **more}
    clinic.call("POST", f"/patients/{patient}/problems", problem)
    return problem


def measure_passes(clinic, patient, session_id, started_at, count, peak_deg=140):
    """As the worker that has measured a session of a minute with that many passes."""
    span = {"started_at": started_at, "ended_at": started_at + timedelta(minutes=1)}
    session = SimpleNamespace(id=session_id, patient_id=patient, exercise="lift", **span)
    passes = Passes(count, started_at + timedelta(seconds=5), 110, peak_deg)
    with clinic.database.writing() as tx:
        if count:
            harm_events.note_passes(tx, session, passes, utc_now())
        else:
            harm_events.note_no_passes(tx, session, utc_now())


def alerts(clinic, patient):
    """All that were ever raised of events, oldest first."""
    raised = clinic.get(f"/alerts?patient_id={patient}&cleared=true")["items"]
    return [each for each in reversed(raised) if each["urgent"]]


def open_alerts(clinic, patient):
    clinic.work(0)
    return [a for a in alerts(clinic, patient) if not (a["acknowledged_at"] or a["cleared_at"])]


def acknowledge_all(clinic, patient):
    found = open_alerts(clinic, patient)
    assert found
    for alert in found:
        clinic.call("POST", f"/alerts/{alert['id']}/acknowledge")
    clinic.work(0)
