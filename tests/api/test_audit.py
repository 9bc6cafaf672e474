from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from tests.support.clinic import PASSWORD
from tests.support.everyday import on_sqlite

START = datetime(2026, 3, 2, 10, tzinfo=UTC)


def trail(clinic, query=""):
    return clinic.get(f"/audit?{query}")["items"]


def lines(clinic, query=""):
    return [entry["text"] for entry in reversed(trail(clinic, query))]


def test_the_trail_says_who_did_what_to_whom_and_can_be_searched(clinic):
    therapist, colleague = clinic.as_new("therapist"), clinic.as_new("therapist")
    clinic.call("PATCH", f"/users/{colleague.user_id}", {"display_name": "Bo"})
    for password in ("wrong", "wrong", PASSWORD):
        body = {"username": therapist.username, "password": password}
        clinic.http.post("/api/v1/tokens", json=body)
    ann = therapist.new_patient(name="Ann")
    therapist.call("PATCH", f"/patients/{ann}", {"diagnosis": "Stroke", "tags": []})
    therapist.call("PATCH", f"/patients/{ann}", {"name": ""}, 422)
    therapist.get("/patients"), therapist.get("/motions")
    colleague.call("GET", f"/patients/{ann}/sessions", expect=404)
    therapist.call("DELETE", f"/patients/{ann}", expect=403)
    assert (everything := lines(clinic)) == [
        "Test admin – Change a user (Bo, renamed)",
        "Test therapist – Refused: sign in (wrong password)",
        "Test therapist – Sign in",
        "Test therapist – Enrol the patient – Ann",
        "Test therapist – Change the patient's details (diagnosis, tags) – Ann",
        "Test therapist – List patients – Ann",
        "Bo – Refused: read sessions – Ann",
        "Test therapist – Refused: erase the patient – Ann",
    ]
    assert trail(clinic, "kind=failed_sign_in")[0]["times"] == 2
    assert lines(clinic, f"user_id={colleague.user_id}&kind=refused") == [everything[6]]
    at = [entry["at"] for entry in reversed(trail(clinic))]
    assert lines(clinic, f"since={at[3]}&until={at[5]}") == everything[3:5]
    assert lines(clinic, f"patient_id={ann}") == everything[3:]


@on_sqlite
def test_an_attempt_on_another_clinic_tells_the_attempters_admin_nothing(clinic, patient):
    other = clinic.another()
    for row_id in (patient, "0" * 16):
        other.call("GET", f"/patients/{row_id}", expect=404)
    (entry,) = trail(other)
    assert (entry["kind"], entry["times"], entry["patients"]) == ("refused", 2, [])


@on_sqlite
def test_a_list_is_one_entry_that_each_patient_on_it_leads_to(clinic):
    patients = [clinic.new_patient(name=name) for name in "ABCDE"]
    clinic.get("/patients")
    for patient, name in zip(patients, "ABCDE", strict=True):
        (entry,) = trail(clinic, f"patient_id={patient}&kind=read")
        assert (entry["patients"][0]["name"], entry["patient_count"]) == (name, 5)
        assert entry["text"].endswith("and 2 more")


@on_sqlite
def test_polling_makes_one_entry_an_hour_and_one_write_a_minute(clinic, patient, time_machine):
    commits = []
    event.listen(clinic.app.extensions["database"].engine, "commit", commits.append)
    for seconds in [*range(0, 180, 5), 3600]:
        time_machine.move_to(START + timedelta(seconds=seconds), tick=False)
        clinic.get(f"/patients/{patient}")
    assert len(commits) == 4
    spans = [(e["at"][11:16], e["last_at"][11:16]) for e in trail(clinic, "kind=read")]
    assert spans == [("11:00", "11:00"), ("10:00", "10:02")]


@on_sqlite
def test_what_cannot_be_entered_in_the_trail_is_neither_shown_nor_changed(clinic, patient):
    def fail(*_, **__):
        raise OperationalError("", None, OSError("the disk is full"))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("homereach.store.audit.enter", fail)
        clinic.call("GET", f"/patients/{patient}", expect=503)
        clinic.call("PATCH", f"/patients/{patient}", {"name": "Changed"}, 503)
    assert clinic.get(f"/patients/{patient}")["name"] == "Test patient"
    assert len(trail(clinic, "kind=read")) == 1
