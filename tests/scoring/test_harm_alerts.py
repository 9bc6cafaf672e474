"""From a rating, a report or a passed limit to an alert, and what an acknowledgement covers."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from uuid import uuid4

import pytest
from flask import g

from homereach.store.tables import Patient, Role
from homereach.times import utc_now
from homereach_api.access import Caller
from homereach_api.context import get_or_404
from homereach_scoring.deciding import one_pass
from tests.support.everyday import on_postgresql, on_sqlite
from tests.support.harm import acknowledge_all, alerts, measure_passes, open_alerts, rate, report


@pytest.fixture
def wait(live_until):
    return lambda **span: live_until(utc_now() + timedelta(**span))


def messages(clinic, patient):
    return [alert["message"] for alert in open_alerts(clinic, patient)]


def test_worse_pain_after_an_acknowledgement_opens_a_new_alert(clinic, patient, wait):
    rate(clinic, patient, 7)
    (first,) = open_alerts(clinic, patient)
    clinic.call("POST", f"/alerts/{first['id']}/acknowledge", {"action": "Called; will use ice."})
    wait(hours=1)
    rate(clinic, patient, 10)
    assert messages(clinic, patient) == ["Pain reached 10 out of 10, up from 7."]
    old, _ = alerts(clinic, patient)
    assert (old["acknowledged_by_name"], old["action"]) == ("Test admin", "Called; will use ice.")


@on_sqlite
def test_pain_that_has_passed_still_waits_for_a_person(clinic, patient, wait):
    rate(clinic, patient, 10, exercise="elbow_flexion")
    wait(hours=1)
    rate(clinic, patient, 0)
    wait(hours=1)
    assert messages(clinic, patient) == ["Pain reached 10 out of 10 during elbow flexion."]
    acknowledge_all(clinic, patient)
    assert clinic.get("/alerts")["items"] == []


@on_sqlite
def test_pain_and_its_end_that_arrive_together_raise_the_alert(clinic, patient):
    for score, days_ago in ((10, 9), (0, 8)):
        rate(clinic, patient, score, at=(utc_now() - timedelta(days_ago)).isoformat())
    assert messages(clinic, patient) == ["Pain reached 10 out of 10."]


@on_sqlite
@pytest.mark.parametrize(
    ("later_scores", "opens"),
    [
        ([8, 8, 7], False),
        ([7, 6, 7, 8], False),
        ([9], True),
        ([2, 7], True),
        ([6, 8, 6, 8], False),
        ([6, 4, 8], True),
        ([8] * 6, False),
        ([8] * 8, True),
    ],
)
def test_after_pain_of_8_only_worse_or_new_pain_opens_again(
    clinic, patient, wait, later_scores, opens
):
    rate(clinic, patient, 8)
    acknowledge_all(clinic, patient)
    for score in later_scores:
        wait(days=1)
        rate(clinic, patient, score)
    assert bool(open_alerts(clinic, patient)) == opens


@on_sqlite
@pytest.mark.parametrize(
    ("scores", "raised"),
    [([0, 10, 4, 10], 2), ([10, 7, 10], 2), ([0, 10, 4, 8, 8, 8], 2), ([2, 4, 2, 4, 2, 4], 1)],
)
def test_pain_that_comes_back_is_news_and_wavering_is_not(clinic, patient, wait, scores, raised):
    for score in scores:
        wait(hours=4)
        rate(clinic, patient, score)
        if open_alerts(clinic, patient):
            acknowledge_all(clinic, patient)
    assert len(alerts(clinic, patient)) == raised


@on_sqlite
def test_a_stop_without_a_sessions_id_is_matched_by_that_sessions_span(clinic, patient, wait):
    def stop(exercise, lasted_s):
        at = utc_now().isoformat()
        body = {"exercise": exercise, "limit_passes": 3, "lasted_s": lasted_s, "at": at}
        clinic.call("POST", f"/patients/{patient}/stops", body)
        return messages(clinic, patient)

    measure_passes(clinic, patient, "long", utc_now(), 3)
    acknowledge_all(clinic, patient)
    wait(minutes=15)
    assert stop("lift", 905) == []
    wait(minutes=2)
    assert stop("reach", 60) == ["Reach: 3 movements past the safe limit."]


@on_postgresql
def test_a_worker_records_harm_while_a_route_holds_the_patient(clinic, patient):
    """That route may be about to mark work due whose rows the worker holds."""
    with clinic.app.test_request_context(), clinic.database.writing() as tx:
        g.caller = Caller(clinic.user_id, clinic.id, Role.ADMIN, "")
        get_or_404(tx, Patient, patient, for_update=True)
        measure_passes(clinic, patient, "one", utc_now(), 1)
    assert open_alerts(clinic, patient)


@on_sqlite
def test_a_score_that_is_corrected_or_removed_leaves_the_alert_to_a_person(clinic, patient):
    scales = f"/patients/{patient}/scales"
    score = clinic.call("POST", scales, {"scale": "pain", "score": 1})["id"]
    assert messages(clinic, patient) == []
    clinic.call("PUT", f"{scales}/{score}", {"scale": "pain", "score": 9})
    clinic.call("DELETE", f"{scales}/{score}")
    assert messages(clinic, patient) == ["Pain reached 9 out of 10."]


@on_sqlite
def test_old_scores_from_staff_are_history_but_can_show_a_rise(clinic, patient):
    for score, days_ago in ((9, 40), (5, 1), (2, 10)):
        assert messages(clinic, patient) == []
        at = (utc_now() - timedelta(days_ago)).isoformat()
        clinic.call(
            "POST", f"/patients/{patient}/scales", {"scale": "pain", "score": score, "at": at}
        )
    assert messages(clinic, patient) == ["Pain reached 5 out of 10, up from 2."]


@on_sqlite
def test_new_passes_open_again_and_the_same_ones_never_do(clinic, patient, wait):
    started_at = utc_now()
    measure_passes(clinic, patient, "one", started_at, 2)
    acknowledge_all(clinic, patient)
    measure_passes(clinic, patient, "one", started_at, 2, peak_deg=143)
    measure_passes(clinic, patient, "regrouped", started_at, 2)
    assert messages(clinic, patient) == []
    measure_passes(clinic, patient, "one", started_at, 3)
    assert messages(clinic, patient) == [
        "Lift: 1 movement past the safe limit of 110°, as far as 140°."
    ]
    acknowledge_all(clinic, patient)
    wait(hours=1)
    measure_passes(clinic, patient, "two", utc_now(), 1, peak_deg=120)
    assert len(open_alerts(clinic, patient)) == 1


@on_sqlite
@pytest.mark.parametrize("acknowledged_between", [False, True])
def test_a_stop_in_the_app_and_its_session_make_one_alert(clinic, patient, acknowledged_between):
    session, at = str(uuid4()), utc_now()
    stop = {"session": session, "exercise": "lift", "limit_passes": 3, "at": at.isoformat()}
    for _ in range(2):
        clinic.call("POST", f"/patients/{patient}/stops", stop)
    assert messages(clinic, patient) == ["Lift: 3 movements past the safe limit."]
    if acknowledged_between:
        acknowledge_all(clinic, patient)
    measure_passes(clinic, patient, session, at - timedelta(seconds=50), 3)
    full = "Lift: 3 movements past the safe limit of 110°, as far as 140°."
    assert messages(clinic, patient) == ([] if acknowledged_between else [full])
    assert len(alerts(clinic, patient)) == 1


@on_sqlite
def test_a_pass_that_the_whole_session_does_not_bear_out_stays_and_says_so(clinic, patient):
    started_at = utc_now()
    for count in (1, 0, 1):
        measure_passes(clinic, patient, "one", started_at, count)
        (message,) = messages(clinic, patient)
        assert message.startswith("Lift: 1 movement past")
        assert ("the session shows no pass" in message) == (count == 0)


@on_sqlite
def test_each_report_is_news_and_a_repeat_of_one_is_not(clinic, patient):
    family = clinic.as_new("carer", patient=patient)
    # This phone's clock is years ahead.
    fall = report(family, patient, "fall", at="2999-01-01T00:00:00Z")
    assert messages(clinic, patient) == ["Family reported a fall."]
    assert clinic.get("/caseload")["items"][0]["reasons"][0]["kind"] == "problem"
    acknowledge_all(clinic, patient)
    assert len(clinic.get("/alerts")["items"]) == 1
    clinic.work(2 * 86_400)
    assert clinic.get("/alerts")["items"] == []
    family.call("POST", f"/patients/{patient}/problems", fall)
    assert messages(clinic, patient) == []
    report(clinic.as_new("patient", patient=patient), patient, "fall")
    assert messages(clinic, patient) == ["The patient reported a fall."]


@on_sqlite
def test_a_report_of_pain_and_its_score_make_one_alert(clinic, patient):
    report(clinic, patient, "pain", exercise="lift")
    rate(clinic, patient, 8, exercise="lift")
    (alert,) = open_alerts(clinic, patient)
    assert alert["kind"] == "pain"
    assert alert["message"] == "The patient reported pain during lift. Pain reached 8 out of 10."


@on_sqlite
def test_what_came_after_an_alert_was_read_is_not_acknowledged_with_it(clinic, patient):
    rate(clinic, patient, 7)
    (read,) = open_alerts(clinic, patient)
    route = f"/alerts/{read['id']}/acknowledge"
    rate(clinic, patient, 9)
    clinic.work(0)
    refusal = clinic.call("POST", route, {"revision": read["revision"]}, expect=409)
    assert "9 out of 10" in refusal["error"]
    rate(clinic, patient, 10)  # stored, and not yet reviewed
    clinic.call("POST", route, {"revision": read["revision"] + 1})
    assert messages(clinic, patient) == ["Pain reached 10 out of 10, up from 7."]


@on_sqlite
def test_the_first_acknowledgement_stands_and_only_staff_read_its_action(clinic, patient):
    rate(clinic, patient, 7)
    route = f"/alerts/{open_alerts(clinic, patient)[0]['id']}/acknowledge"
    as_the_app_sends = {"Content-Type": "application/json"}
    first = clinic.http.post(f"/api/v1{route}", headers=as_the_app_sends).json()
    colleague = clinic.as_new("admin")
    assert colleague.call("POST", route) == first
    colleague.call("POST", route, {"action": "Nothing"}, expect=409)
    assert clinic.call("POST", route, {"action": "Called"}) == first | {"action": "Called"}
    assert first["acknowledged_by"] == clinic.user_id
    assert clinic.as_new("reader").get("/alerts")["items"][0]["action"] is None


@on_postgresql
def test_ratings_reviews_and_acknowledgements_at_once_swallow_nothing(clinic):
    patients = [clinic.new_patient() for _ in range(8)]
    for patient in patients:
        rate(clinic, patient, 7)
    read = {patient: open_alerts(clinic, patient)[0] for patient in patients}

    def acknowledge(patient):
        route, body = f"/api/v1/alerts/{read[patient]['id']}/acknowledge", {"revision": 1}
        assert clinic.http.post(route, json=body).status_code in (200, 409)

    steps = (
        lambda p: rate(clinic, p, 10),
        lambda _: one_pass(clinic.database, utc_now()),
        acknowledge,
    )
    with ThreadPoolExecutor(6) as pool:
        for done in [pool.submit(step, patient) for patient in patients for step in steps]:
            done.result()
    for patient in patients:
        assert [alert["evidence"]["score"] for alert in open_alerts(clinic, patient)] == [10]
