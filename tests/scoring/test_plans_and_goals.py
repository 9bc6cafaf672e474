from datetime import timedelta

import pytest

from homereach.times import utc_now
from tests.support.exercising import LIFT, exercise


def plan(**terms):
    return {"exercises": [{"exercise": LIFT, **terms}]}


def later(live_until, **span):
    live_until(utc_now() + timedelta(**span))


def test_a_plan_reaches_the_device_when_it_takes_effect(clinic, patient, live_until):
    device = clinic.new_device(patient)
    route, tomorrow = f"/patients/{patient}/plans", (utc_now() + timedelta(days=1)).isoformat()
    clinic.call("POST", route, plan(repetitions=8))
    clinic.call("POST", route, plan(repetitions=12) | {"effective_from": tomorrow})
    for version, reps in ((1, 8), (2, 12)):
        later(live_until, hours=13)
        heard = clinic.heard(device, "config")[-1]["plan"]
        assert (heard["version"], heard["exercises"][0]["repetitions"]) == (version, reps)


def test_a_session_is_judged_by_the_plan_of_its_time(clinic, patient, live_until):
    device, route = clinic.new_device(patient), f"/patients/{patient}/plans"
    clinic.call("POST", route, plan(target_deg=60, safe_limit_deg=70))
    later(live_until, hours=10)
    exercise(clinic, device, range_deg=80)
    clinic.call("POST", route, plan(target_deg=80, safe_limit_deg=100))
    later(live_until, hours=1)
    exercise(clinic, device, range_deg=80)
    later(live_until, minutes=1)
    second, first = (each["prescription"] for each in clinic.sessions(patient))
    assert (first["plan_version"], first["overextended_reps"], first["reps_on_target"]) == (
        1,
        10,
        0,
    )
    assert (second["plan_version"], second["overextended_reps"], second["reps_on_target"]) == (
        2,
        0,
        10,
    )

    (alert,) = clinic.get("/alerts")["items"]
    assert alert["message"].startswith("Lift: 10 movements past the safe limit of ")
    assert clinic.call("POST", f"/alerts/{alert['id']}/acknowledge")["acknowledged_at"]
    clinic.call("PATCH", f"/sessions/{clinic.sessions(patient)[1]['id']}", {"discarded": True})
    later(live_until, minutes=1)
    assert clinic.get("/alerts")["items"] == []


def test_adherence_leaves_out_the_other_arm_and_what_was_discarded(clinic, patient, live_until):
    device = clinic.new_device(patient)
    clinic.call("POST", f"/patients/{patient}/plans", plan(sets=2))
    for labels in ({}, {"side": "left"}, {}):
        later(live_until, hours=1)
        exercise(clinic, device, reps=5, **labels)
    later(live_until, days=1)
    route = f"/patients/{patient}/adherence?days=5"
    assert clinic.get(route)["share"] == 0.5
    clinic.call("PATCH", f"/sessions/{clinic.sessions(patient)[0]['id']}", {"discarded": True})
    assert clinic.get(route)["share"] == 0.25
    assert [day["prescribed_reps"] for day in clinic.get(route)["days"]] == [0, 0, 0, 20, 20]


def test_a_goal_is_never_past_the_safe_limit(clinic, patient, live_until):
    goals, goal = f"/patients/{patient}/goals", {"kind": "range", "exercise": LIFT}
    clinic.call("POST", f"/patients/{patient}/plans", plan(safe_limit_deg=100))
    assert "safe limit" in clinic.call("POST", goals, goal | {"target": 101}, expect=422)["error"]
    created = clinic.call("POST", goals, goal | {"target": 95})
    clinic.call("PATCH", f"/goals/{created['id']}", {"target": 110}, expect=422)
    clinic.call("POST", f"/patients/{patient}/plans", plan(safe_limit_deg=80))
    later(live_until, minutes=1)
    (lowered,) = clinic.get(goals)["items"]
    assert (lowered["target"], lowered["steps"][0]["reason"]) == (
        80,
        "The safe limit allows no more than 80°.",
    )


def test_a_proposed_step_waits_for_the_therapist_who_may_edit_it(clinic, patient, live_until):
    device, goals = clinic.new_device(patient), f"/patients/{patient}/goals"
    clinic.call("POST", goals, {"kind": "range", "exercise": LIFT, "target": 70})
    for _ in range(2):
        later(live_until, days=1)
        exercise(clinic, device, reps=4)
    later(live_until, days=6)
    (goal,) = clinic.get(goals)["items"]
    (step,) = goal["steps"]
    assert (goal["target"], step["target"], step["status"]) == (70, 75, "proposed")
    decision = f"/goal-steps/{step['id']}/decision"
    assert clinic.call("POST", decision, {"approve": True, "target": 78})["target"] == 78
    clinic.call("POST", decision, {"approve": False}, expect=409)


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("plans", plan(target_deg=90, safe_limit_deg=80), "past the safe limit"),
        ("plans", plan() | {"draw": 2}, "draw"),
        ("plans", plan() | {"from_time": "19:00"}, "before"),
        ("plans", plan() | {"effective_from": "0001-01-01T00:00:00Z"}, "within a year"),
        ("goals", {"kind": "range", "target": 50}, "needs exercise"),
        ("goals", {"kind": "personal", "text": "Knit", "target": 5}, "has no target"),
        ("goals", {"kind": "arm_use", "target": 120}, "100%"),
        ("goals", {"kind": "repetitions", "target": 2.5}, "whole"),
        ("goals", {"kind": "arm_use", "target": 20, "aim": "inf"}, "finite"),
    ],
)
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_what_cannot_be_meant_is_refused_with_its_cause(clinic, patient, route, body, cause):
    assert cause in clinic.call("POST", f"/patients/{patient}/{route}", body, expect=422)["error"]


def test_a_week_without_data_is_reviewed_again_when_its_backlog_comes(clinic, patient, live_until):
    device, goals = clinic.new_device(patient), f"/patients/{patient}/goals"
    clinic.call("POST", goals, {"kind": "range", "exercise": LIFT, "target": 70})
    later(live_until, days=8)
    assert [step["outcome"] for step in clinic.get(goals)["items"][0]["steps"]] == ["unknown"]
    for days in (3, 4):
        exercise(clinic, device, reps=4, ago=timedelta(days=days))
    later(live_until, minutes=1)
    assert [step["outcome"] for step in clinic.get(goals)["items"][0]["steps"]] == ["met"]


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Pacific/Auckland"])
def test_a_move_leaves_earlier_adherence_as_it_was(clinic, patient, live_until, zone):
    device, route = clinic.new_device(patient), f"/patients/{patient}/adherence?days=5"
    clinic.call("POST", f"/patients/{patient}/plans", plan(repetitions=4) | {"days": [1]})
    for hours in (6, 10):
        later(live_until, hours=hours)
        exercise(clinic, device, reps=4)
    later(live_until, days=2)
    clinic.call("PATCH", f"/patients/{patient}", {"time_zone": zone})
    later(live_until, minutes=1)
    done = [(day["date"], day["reps"]) for day in clinic.get(route)["days"] if day["reps"]]
    assert (done, clinic.get(route)["share"]) == ([("2026-03-02", 8)], 1)
