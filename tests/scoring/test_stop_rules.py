"""The clinic's stop rules, a plan's own, and the rests that follow from them."""

from datetime import UTC, datetime, timedelta

import pytest

from homereach.times import utc_now
from tests.support.everyday import on_sqlite
from tests.support.harm import measure_passes, open_alerts, rate, report

pytestmark = on_sqlite

# Rounds at 10:00 and 14:00 in Amsterdam.
PLAN = {"exercises": [{"exercise": "lift"}, {"exercise": "reach"}], "interval_min": 240}


def at(day, hour):
    return datetime(2026, 3, day, hour - 1, 1, tzinfo=UTC)


@pytest.fixture
def planned(clinic, patient, live_until):
    def planned(clinic_rules, **plan):
        clinic.call("PUT", "/clinic/settings", {"stop_rules": clinic_rules})
        clinic.call("PUT", f"/patients/{patient}/reminder-preferences", {"tone": "cheerful"})
        clinic.call("POST", f"/patients/{patient}/plans", PLAN | plan)
        live_until(at(2, 11))

    return planned


@pytest.fixture
def called_for(clinic, patient, live_until):
    def called_for(day, hour):
        live_until(at(day, hour))
        newest = clinic.get(f"/patients/{patient}/reminders")["items"][0]
        return newest["text"] if newest["created_at"].startswith(f"{at(day, hour):%FT%H}") else None

    return called_for


def test_a_plan_overrides_only_the_rules_that_it_names(clinic, patient, planned):
    def rules():
        return clinic.as_new("patient", patient=patient).get(f"/patients/{patient}/safety")[
            "stop_rules"
        ]

    assert rules() == {"pain_from": 7, "limit_passes": 3, "rest": "none"}
    planned({"pain_from": 6, "rest": "next_day"}, stop_rules={"pain_from": 3})
    assert rules() == {"pain_from": 3, "limit_passes": 3, "rest": "next_day"}
    rate(clinic, patient, 3)
    assert [alert["kind"] for alert in open_alerts(clinic, patient)] == ["pain"]


def test_a_lenient_stop_rule_hides_no_strong_pain(clinic, patient, planned):
    planned({"pain_from": 10, "rest": "therapist"})
    rate(clinic, patient, 7, exercise="lift")
    assert open_alerts(clinic, patient)
    assert clinic.get(f"/patients/{patient}/rests")["items"] == []


def test_by_default_reminders_go_on_but_nothing_cheers(clinic, patient, planned, called_for):
    planned({})
    rate(clinic, patient, 8, exercise="lift")
    assert called_for(2, 14) == "When you are ready, it is time for your exercises: lift, reach."
    today = clinic.get(f"/patients/{patient}/today")
    assert [(e["hurt_today"], e["resting"]) for e in today["exercises"]] == [
        (True, None),
        (False, None),
    ]
    assert called_for(3, 10).startswith("Time to move!")
    assert not clinic.get(f"/patients/{patient}/today")["hurt_today"]


def test_an_exercise_that_hurt_rests_until_the_next_day(clinic, patient, planned, called_for):
    planned({"rest": "next_day"})
    rate(clinic, patient, 8, exercise="lift")
    assert called_for(2, 14).endswith("exercises: reach.")
    shown = clinic.get(f"/patients/{patient}/today")["exercises"]
    assert [(e["exercise"], e["is_due"], e["resting"]) for e in shown] == [
        ("reach", True, None),
        ("lift", False, "next_day"),
    ]
    assert called_for(3, 10).endswith("lift, reach.")


def test_the_third_pass_rests_it_until_the_therapists_word(clinic, patient, planned, called_for):
    planned({}, stop_rules={"rest": "therapist"})
    started_at, rests = utc_now(), f"/patients/{patient}/rests"
    for count, resting in ((2, 0), (3, 1)):
        measure_passes(clinic, patient, "one", started_at, count)
        clinic.work(0)
        assert len(clinic.get(rests)["items"]) == resting
    assert called_for(3, 10).endswith("exercises: reach.")
    assert "resting" in [each["kind"] for each in clinic.get("/caseload")["items"][0]["reasons"]]
    clinic.call("DELETE", f"/rests/{clinic.get(rests)['items'][0]['id']}")
    measure_passes(clinic, patient, "one", started_at, 4)
    assert called_for(3, 14).endswith("lift, reach.")


def test_passes_that_are_found_in_an_old_session_start_no_rest(clinic, patient, planned):
    planned({"rest": "therapist"})
    measure_passes(clinic, patient, "old", utc_now() - timedelta(days=200), 3)
    assert open_alerts(clinic, patient)
    assert clinic.get(f"/patients/{patient}/rests")["items"] == []


def test_pain_in_no_named_exercise_rests_all_and_the_wearable_too(
    clinic, patient, device, planned, called_for
):
    planned({"rest": "next_day"})
    rate(clinic, patient, 8)
    assert called_for(2, 14) is None
    assert clinic.heard(device, "config")[-1]["daily_cap"] == 0
    assert clinic.get(f"/patients/{patient}/today")["next_at"] == "2026-03-03T09:00:00Z"
    assert called_for(3, 10)
    assert clinic.heard(device, "config")[-1]["daily_cap"] == 6


def test_nobody_is_urged_to_catch_up_on_the_day_of_a_fall(clinic, patient, live_until, called_for):
    clinic.call("POST", f"/patients/{patient}/goals", {"kind": "repetitions", "target": 30})
    assert called_for(2, 16)
    live_until(at(3, 12))
    report(clinic, patient, "fall")
    assert called_for(3, 16) is None
    assert called_for(4, 16)


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"telephone": "javascript:alert(1)"}, "telephone"),
        ({"emergency_number": "112 or 911"}, "emergency_number"),
        ({"advice": " "}, "advice"),
        ({"stop_rules": {"pain_from": 11}}, "stop_rules.pain_from"),
    ],
)
def test_a_wrong_setting_is_named_and_changes_nothing(clinic, wrong, field):
    kept = clinic.call("PUT", "/clinic/settings", {"telephone": "+31 (0)20 555-0100"})
    assert list(clinic.call("PUT", "/clinic/settings", wrong, expect=422)["fields"]) == [field]
    assert clinic.get("/clinic/settings") == kept
    assert clinic.another().get("/clinic/settings")["telephone"] is None
