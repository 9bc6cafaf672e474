"""A patient with something of every kind, and the ids that routes take."""

from datetime import timedelta

from sqlalchemy import select

from homereach.simulate.everyday import day_packets
from homereach.store.base import Table
from homereach.store.tables.care import Alert, GoalStep
from homereach.store.tables.harm import ExerciseRest
from homereach.store.tables.outbox import OutboxMessage
from homereach.store.tables.patient_app import Encouragement
from tests.support import everyday, outbox
from tests.support.files import import_file, wrist_table
from tests.support.measured import measured
from tests.support.recordings import event, json_session

EXERCISE = "shoulder_abduction"
PLAN = {"exercises": [{"exercise": EXERCISE}]}
THRESHOLDS = {"effective_from": "2027-01-01", "days": [], "minutes": [], "source": "A payer"}
_WORN = {"kind": "everyday", "sensor": "left_wrist", "start": "2025-06-01T09:00"}
# No test of the API sends anything, so no server has to listen.
CHANNELS = {"HOMEREACH_MAIL_URL": "mailto://127.0.0.1?from=clinic@example.org"}


def furnish(clinic, name, **about):
    """`clinic` is that of the patient's therapist, or of an admin."""
    patient = clinic.new_patient(name=name, diagnosis=f"What {name} has", **about)
    ids = {"patient_id": patient, "exercise": EXERCISE, "motion_id": EXERCISE}
    ids |= _samples(clinic, patient)

    def add(below, **body):
        return clinic.call("POST", f"/patients/{patient}/{below}", body).get("id")

    add("plans", **PLAN)
    ids["goal_id"] = add("goals", kind="repetitions", target=10)
    ids["score_id"] = add("scales", scale="fma_ue", score=30)
    ids["note_id"] = add("notes", text=f"A note on {name}")
    ids["review_id"] = add("reviews", minutes=5, activity=f"Called {name}")
    link = clinic.call("POST", f"/patients/{patient}/links", {})
    ids |= {"link_id": link["id"], "link_secret": link["url"].partition("#link=")[2]}
    ids["first_id"], ids["second_id"] = measured(clinic, patient, [60, 62])
    ids["retest_id"] = add("retests", session_ids=[ids["first_id"], ids["second_id"]])
    clinic.call("PUT", f"/sessions/{ids['session_id']}/goniometer", {"range_deg": 80})
    clinic.call("PATCH", f"/sessions/{ids['session_id']}", {"mode": "active"})
    clinic.work(everyday.ARCHIVED_S + 200)
    ids["contact_id"] = add("contacts", channel="mail", address=f"{patient}@example.org")
    ids["import_id"] = import_file(clinic, patient, wrist_table(20), **_WORN)["id"]
    clinic.work(0)
    return ids | _decisions(clinic, patient, ids["goal_id"])


def furnish_clinic(clinic, name):
    """The ids, and the clinic as each role sees it that has to do with the patient."""
    as_role = {role: clinic.as_new(role) for role in ("therapist", "reader", "writer")}
    ids = furnish(as_role["therapist"], name)
    as_role |= {r: clinic.as_new(r, patient=ids["patient_id"]) for r in ("patient", "carer")}
    template = clinic.call("POST", "/plan-templates", {"name": "First", "plan": PLAN})
    ids |= {"user_id": as_role["carer"].user_id, "template_id": template["id"]}
    ids |= {"table": "sessions", "effective_from": THRESHOLDS["effective_from"]}
    clinic.call("POST", "/monitoring/thresholds", THRESHOLDS)
    contact = {"channel": "mail", "address": "therapist@example.org"}
    ids["staff_contact_id"] = as_role["therapist"].call("POST", "/staff-contacts", contact)["id"]
    ids["system_id"] = clinic.call("POST", "/system-tokens", {"name": "Records"})["id"]
    ids["statistic_id"] = clinic.get("/statistics/reliability")["items"][0]["id"]
    return ids, as_role | {"admin": clinic}


def _samples(clinic, patient):
    device, rings = clinic.new_device(patient), clinic.new_device(patient, "rings")
    start = everyday.days_ago(2)
    clinic.send(device, [*json_session(size=500), event(0, "hello", boot=9), {"boot": 9, "seq": 1}])
    everyday.send(clinic, rings, day_packets(start, 0.5, 0.3, seed=1))
    clinic.work(everyday.ARCHIVED_S)
    (session,) = clinic.sessions(patient)
    found = {"device_id": device["id"], "session_id": session["id"], "day": str(start.date())}
    return found | {"boot": "7", "rings_id": rings["id"]}


def _decisions(clinic, patient, goal):
    """What takes weeks to come about by itself."""
    now = clinic.now
    step = GoalStep(goal_id=goal, previous=10, target=12, reason="", status="proposed")
    alert = Alert(patient_id=patient, kind="pain", about="", message="In pain", evidence={})
    reminder = OutboxMessage(patient_id=patient, kind="exercise", occasion="", text=outbox.TEXT)
    step.created_at = alert.raised_at = reminder.created_at = now
    reminder.expires_at = now + timedelta(hours=1)
    words = Encouragement(patient_id=patient, author_id=clinic.user_id, text="Go", created_at=now)
    rest = ExerciseRest(patient_id=patient, exercise="another", cause="pain", started_at=now)
    with clinic.database.writing() as tx:
        tx.add_all([step, alert, reminder, words, rest])
    return {
        "step_id": step.id,
        "alert_id": alert.id,
        "reminder_id": reminder.id,
        "rest_id": rest.id,
    }


def all_rows(database):
    """Every table's rows, each as text."""
    with database.reading() as tx:
        return {
            name: {repr(tuple(row)) for row in tx.execute(select(table))}
            for name, table in Table.metadata.tables.items()
        }
