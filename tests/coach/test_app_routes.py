from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from tests.support.everyday import on_sqlite
from tests.support.furnished import all_rows
from tests.support.recordings import event, json_session

MORNING = datetime.now(UTC).replace(hour=10, minute=30) - timedelta(days=1)


def make(clinic, patient, **body):
    link = clinic.call("POST", f"/patients/{patient}/links", body)
    return link | {"secret": link["url"].partition("#link=")[2]}


def use(clinic, link, expect=201):
    return clinic.call("POST", "/link-sign-ins", {"secret": link["secret"]}, expect)


def status(clinic, token, method, path, body=None):
    headers = {"Authorization": f"Bearer {token}"}
    return clinic.http.request(method, f"/api/v1{path}", json=body, headers=headers).status_code


def test_a_link_works_once_and_revoking_it_ends_only_its_sign_in(clinic, patient):
    first, second = make(clinic, patient), make(clinic, patient)
    assert first["secret"] not in str(all_rows(clinic.database))
    one, other = use(clinic, first), use(clinic, second)
    use(clinic, first, expect=401)
    clinic.call("DELETE", f"/links/{first['id']}")
    today = f"/patients/{patient}/today"
    assert [status(clinic, each["token"], "GET", today) for each in (one, other)] == [401, 200]

    device = one["device"]
    unsent = json_session(size=500, assignment=device["assignment"])
    assert (
        status(clinic, device["secret"], "POST", f"/devices/{device['id']}/packets", unsent) == 200
    )
    clinic.work()
    assert clinic.sessions(patient)[0]["reps"] == 20


@on_sqlite
def test_a_link_that_is_old_or_revoked_lets_nobody_in(clinic, patient):
    old, revoked = make(clinic, patient), make(clinic, patient)
    clinic.call("DELETE", f"/links/{revoked['id']}")
    use(clinic, revoked, expect=401)
    with time_machine.travel(clinic.now + timedelta(days=8)):
        use(clinic, old, expect=401)


@on_sqlite
def test_family_need_consent_and_their_words_go_with_it(clinic, patient):
    family, own = use(clinic, make(clinic, patient, new_carer="Sam")), f"/patients/{patient}"
    words = family["token"], "POST", f"{own}/encouragements", {"text": "Go on"}
    assert (family["device"], status(clinic, *words)) == (None, 404)
    consent = f"{own}/carers/{clinic.get(f'{own}/carers')['items'][0]['id']}/consent"
    clinic.call("PUT", consent)
    assert status(clinic, *words) == 204
    assert clinic.get(f"{own}/today")["encouragements"] == [{"text": "Go on", "author_name": "Sam"}]
    clinic.call("DELETE", consent)
    assert clinic.get(f"{own}/today")["encouragements"] == []


@time_machine.travel(MORNING, tick=False)
def test_a_round_can_be_postponed_and_skipped_without_a_reminder(clinic):
    own = f"/patients/{clinic.new_patient(time_zone='UTC')}"
    plan = {"exercises": [{"exercise": "wrist_flexion", "time_limit_min": 2}], "interval_min": 240}
    since = (MORNING - timedelta(days=1)).isoformat()
    clinic.call("POST", f"{own}/plans", plan | {"effective_from": since})

    def state():
        today = clinic.get(f"{own}/today")
        return today["exercises"][0]["is_due"], today["next_at"][11:16]

    (told,) = clinic.get(f"{own}/today")["exercises"]
    assert (told["on_table"], told["sensor"], told["time_limit_s"]) == (True, "hand", 120)
    assert state() == (True, "14:00")
    clinic.call("POST", f"{own}/today/postpone", {"minutes": 20})
    assert state() == (False, "10:50")
    with time_machine.travel(MORNING + timedelta(minutes=21)):
        assert state() == (True, "14:00")
        clinic.call("POST", f"{own}/today/skip")
        assert state() == (False, "14:00")


@on_sqlite
def test_a_rating_that_is_sent_again_is_kept_once(clinic, patient):
    for _ in range(2):
        rating = {"scale": "pain", "score": 8, "at": MORNING.isoformat()}
        clinic.call("POST", f"/patients/{patient}/ratings", rating)
    clinic.work()
    assert len(clinic.get(f"/patients/{patient}/scales")["items"]) == 1
    assert "pain" in [alert["kind"] for alert in clinic.get("/alerts")["items"]]


@on_sqlite
def test_without_redis_packets_get_receipts_and_the_live_view_says_so(clinic, patient, device):
    assert clinic.send(device, [event(0)])[0]["stored"] == [[0, 0]]
    assert clinic.get(f"/patients/{patient}/live") == {"available": False, "feedback": None}


@on_sqlite
@pytest.mark.parametrize("name", ["%2e%2e/pages.py", "missing.js", "%00"])
def test_only_the_apps_own_files_are_served(clinic, name):
    assert clinic.http.get(f"/app/{name}").status_code == 404
