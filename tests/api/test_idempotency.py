import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from homereach.store import kept_answers
from homereach.store.tables import Device, Patient, Token
from homereach.store.tables.kept_answers import KeptAnswer
from homereach_api import reviews
from homereach_api.access import idempotency
from tests.api.who_may import ANYONE, ROLES, WHO_MAY
from tests.support.clinic import PASSWORD
from tests.support.everyday import on_sqlite
from tests.support.furnished import all_rows, furnish_clinic

TEN_MINUTES = {"minutes": 10, "activity": "Called Wilhelmina"}
ENROLMENT = {"name": "Wilhelmina", "affected_side": "left", "time_zone": "UTC"}


def post(who, path, body=None, key="one"):
    return who.http.post(f"/api/v1{path}", json=body, headers={"Idempotency-Key": key})


def log(who, patient, key="one", **changes):
    return post(who, f"/patients/{patient}/reviews", TEN_MINUTES | changes, key)


def minutes(clinic, patient):
    return sum(each["minutes"] for each in clinic.get(f"/patients/{patient}/reviews")["items"])


def is_done_already(answer):
    return answer.status_code == 409 and "Retry-After" not in answer.headers


def is_under_way(answer):
    return answer.status_code == 409 and "Retry-After" in answer.headers


def crash(*_, **__):
    raise OSError


def test_eight_copies_at_once_log_ten_minutes(clinic, patient):
    def send(_):
        together.wait()
        return log(clinic, patient)

    together = threading.Barrier(8)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(send, range(8)))
    last = log(clinic, patient)
    assert (last.status_code, minutes(clinic, patient)) == (201, 10)
    assert all(is_under_way(each) or each.json() == last.json() for each in answers)
    changes = clinic.get(f"/audit?patient_id={patient}&kind=change")["items"]
    assert sum("minutes" in each["text"] for each in changes) == 1


@on_sqlite
def test_a_key_is_one_callers_for_one_request_and_one_week(clinic, time_machine):
    time_machine.move_to(clinic.now)
    therapist = clinic.as_new("therapist")
    patient, other = therapist.new_patient(), therapist.new_patient()
    first = log(clinic, patient).json()
    assert log(therapist, patient).json() != first
    assert log(clinic, patient, key="two").json() != first
    for wrong in (log(clinic, patient, minutes=20), log(clinic, other)):
        assert (wrong.status_code, "another request" in wrong.text) == (422, True)
    reordered = dict(reversed(TEN_MINUTES.items()))
    assert post(clinic, f"/patients/{patient}/reviews", reordered).json() == first

    def after(wait):
        time_machine.shift(wait)
        signed_in = clinic.call("POST", "/tokens", {"username": "admin", "password": PASSWORD})
        clinic.http.headers["Authorization"] = f"Bearer {signed_in['token']}"
        return log(clinic, patient).json()

    assert after(timedelta(days=7, minutes=-1)) == first
    assert after(timedelta(minutes=2)) != first
    assert (minutes(clinic, patient), clinic.count(KeptAnswer)) == (40, 1)


@on_sqlite
@pytest.mark.parametrize("key", ["", "x" * 256])
def test_a_key_of_the_wrong_length_is_refused(clinic, patient, key):
    assert "Idempotency-Key must have" in log(clinic, patient, key).json()["error"]
    assert minutes(clinic, patient) == 0


@on_sqlite
def test_a_request_that_failed_can_be_tried_again(clinic, patient):
    assert log(clinic, patient, minutes=0).status_code == 422
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("homereach.store.audit.enter", crash)
        assert log(clinic, patient).status_code == 500
    assert log(clinic, patient).status_code == 201
    assert minutes(clinic, patient) == 10


def test_a_death_before_the_answer_is_kept_changes_nothing_and_frees_the_key_soon(
    clinic, patient, time_machine
):
    time_machine.move_to(clinic.now, tick=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kept_answers, "keep", crash)
        patch.setattr(kept_answers, "release", crash)
        assert log(clinic, patient).status_code == 500
    assert minutes(clinic, patient) == 0
    assert is_under_way(log(clinic, patient))
    time_machine.shift(timedelta(seconds=16))
    assert log(clinic, patient).status_code == 201
    assert minutes(clinic, patient) == 10


def test_a_slow_attempt_that_was_taken_for_dead_gives_way(
    clinic, patient, time_machine, monkeypatch
):
    def stall():
        monkeypatch.undo()
        time_machine.shift(kept_answers.CLAIM_LASTS)
        with ThreadPoolExecutor(1) as pool:
            repeats.append(pool.submit(log, clinic, patient).result())
        return clinic.now

    repeats = []
    time_machine.move_to(clinic.now)
    monkeypatch.setattr(reviews, "utc_now", stall)
    slow = log(clinic, patient)
    assert (slow.status_code, slow.json()) == (201, repeats[0].json())
    assert minutes(clinic, patient) == 10


@on_sqlite
def test_a_repeat_shows_nothing_once_access_has_ended(clinic):
    therapist = clinic.as_new("therapist")
    patient = post(therapist, "/patients", ENROLMENT, "enrol").json()["id"]
    log(therapist, patient)
    clinic.call("PATCH", f"/patients/{patient}", {"therapist_id": clinic.user_id})
    assert log(therapist, patient).status_code == 404
    assert is_done_already(post(therapist, "/patients", ENROLMENT, "enrol"))
    therapist.call("DELETE", "/tokens/current")
    assert log(therapist, patient).status_code == 401


def test_erasure_leaves_no_answer_and_a_late_repeat_does_not_undo_it(clinic):
    patient = post(clinic, "/patients", ENROLMENT, "enrol").json()["id"]
    log(clinic, patient)
    carer = clinic.as_new("carer", patient=patient)
    assert post(carer, f"/patients/{patient}/encouragements", {"text": "Go"}).is_success
    other = clinic.new_patient()
    kept = log(clinic, other, "other", activity=None).json()
    clinic.call("DELETE", f"/patients/{patient}")
    left = str(all_rows(clinic.database)["kept_answers"])
    assert [trace for trace in ("Wilhelmina", patient, carer.user_id) if trace in left] == []
    assert is_done_already(post(clinic, "/patients", ENROLMENT, "enrol"))
    assert clinic.count(Patient) == 1
    assert log(clinic, other, "other", activity=None).json() == kept


def test_a_secret_is_given_once_and_never_kept(clinic, patient):
    def secret_of(field, path, body):
        secret = post(clinic, path, body, key=path).json()[field]
        assert is_done_already(post(clinic, path, body, key=path))
        return secret

    link = secret_of("url", f"/patients/{patient}/links", {}).partition("#link=")[2]
    account = {"username": "new", "display_name": "New"}
    secrets = [
        link,
        secret_of("token", "/link-sign-ins", {"secret": link}),
        secret_of("token", "/tokens", {"username": "admin", "password": PASSWORD}),
        secret_of("token", "/system-tokens", {"name": "Records"}),
        secret_of("mqtt_password", "/devices", {"kind": "arm"}),
        secret_of("password", "/users", account | {"role": "therapist"}),
        secret_of("password", f"/patients/{patient}/carers", account | {"username": "carer"}),
    ]
    stored = str(all_rows(clinic.database))
    assert [secret for secret in secrets if secret in stored] == []
    assert (clinic.count(Token), clinic.count(Device)) == (4, 2)
    assert post(clinic, "/link-sign-ins", {"secret": link}, "another").status_code == 401
    wrong = {"username": "admin", "password": "wrong"}
    assert post(clinic, "/tokens", wrong, "/tokens").status_code == 401


@on_sqlite
def test_every_post_heeds_the_key_as_the_openapi_document_says(clinic):
    def changeable_rows():
        return {n: rows for n, rows in all_rows(clinic.database).items() if "audit" not in n}

    ids, as_role = furnish_clinic(clinic, "Repeated")
    paths, refused, ignoring = clinic.get("/openapi.json")["paths"], [], set()
    for route, (letters, *rest) in WHO_MAY.items():
        method, path = route.split()
        if method != "POST":
            continue
        parameters = paths[f"/api/v1{path}"]["post"].get("parameters", [])
        if "Idempotency-Key" not in [each["name"] for each in parameters]:
            ignoring.add(route.replace("{", "<").replace("}", ">"))
            continue
        who = clinic if letters == ANYONE else as_role[ROLES[letters[0]]]
        request = json.dumps([path, rest[0] if rest else None])
        request = json.loads(re.sub(r"\{(\w+)\}", lambda found: ids[found[1]], request))
        first, rows = post(who, *request, key=route), changeable_rows()
        again = post(who, *request, key=route)
        assert changeable_rows() == rows, route
        if first.is_success and is_done_already(again):
            assert first.json().keys() & idempotency.SECRET_FIELDS, route
        else:
            assert (again.status_code, again.content) == (first.status_code, first.content), route
        refused += [] if first.is_success else [first.status_code]
    assert ignoring == idempotency.IGNORING
    # A few meet a state that an earlier route has left, such as a name that is taken.
    assert set(refused) <= {409, 422}
    assert len(refused) < 8
