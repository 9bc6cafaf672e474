"""Three simulated patients, each of whose clocks changes during these weeks."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from homereach.outcomes.days import Day
from tests.support.exercising import LIFT, answer, exercise

FIRST_DAY = date(2026, 3, 3)
DAYS = 56
PLAN = {
    "exercises": [{"exercise": LIFT, "repetitions": 4, "safe_limit_deg": 120}],
    "days": [1, 2, 4, 5],
}
GIVES_UP_ON_DAY = 47


@dataclass
class Story:
    zone: str
    first_deg: float
    gain_deg_a_day: float
    goal: dict
    id: str = ""
    device: dict | None = None


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_eight_weeks_of_goals_reminders_and_alerts(clinic, live_until):
    automatic = {"aim": 85, "automatic": {"lowest": 50, "highest": 100}}
    stories = improving, steady, declining = (
        Story("Europe/Amsterdam", 60, 0.8, {"target": 60, **automatic}),
        Story("America/Toronto", 70, 0, {"target": 73}),
        Story("Australia/Sydney", 100, -0.8, {"target": 100}),
    )
    for story in stories:
        story.id = clinic.new_patient(time_zone=story.zone)
        story.device = clinic.new_device(story.id)
        clinic.call(
            "POST", f"/patients/{story.id}/plans", PLAN | {"effective_from": "2026-03-02T20:00Z"}
        )
        clinic.call(
            "POST", f"/patients/{story.id}/goals", {"kind": "range", "exercise": LIFT, **story.goal}
        )
    live(clinic, live_until, stories, declining)

    steps = {story.id: list(reversed(goal_of(clinic, story)["steps"])) for story in stories}
    assert [len(each) for each in steps.values()] == [8, 8, 8]
    assert [s["target"] for s in steps[improving.id]] == [65, 70, 75, 80, 85, 85, 85, 85]
    assert [s["status"] for s in steps[improving.id]] == ["automatic"] * 5 + ["kept"] * 3
    assert {(s["target"], s["status"]) for s in steps[steady.id]} == {(73, "kept")}
    taken = [(s["previous"], s["target"]) for s in steps[declining.id] if s["status"] == "approved"]
    assert taken == [(100, 95), (95, 90), (90, 85)]
    assert steps[declining.id][-1]["outcome"] == "unknown"

    headlines = [clinic.get(f"/patients/{s.id}/progress")["items"][0]["headline"] for s in stories]
    assert headlines == ["better", "no_detectable_change", "worse"]
    assert alerts_of(clinic, improving) == {("goal_reached", "cleared"): 1}
    assert alerts_of(clinic, steady) == {}
    # The pain eased weeks ago, but nobody has acknowledged it.
    standing = ("pain", "decline", "missed_days", "silent_device", "undeliverable")
    assert alerts_of(clinic, declining) == {(kind, "standing"): 1 for kind in standing}

    for story in stories:
        listed = clinic.get(f"/patients/{story.id}/reminders?limit=500")["items"]
        times = [local(each, story) for each in listed if each["kind"] == "exercise"]
        assert len({at.date() for at in times}) == len(times) == 32
        assert {(at.hour, at.minute) for at in times} == {(10, 0)}
        assert {at.isoweekday() for at in times} == set(PLAN["days"])
        assert len({at.utcoffset() for at in times}) == 2
    assert clinic.get(f"/patients/{steady.id}/adherence?days=50")["share"] == 1


def live(clinic, live_until, stories, declining):
    chance = random.Random(1)
    days = [
        (story, n, Day(FIRST_DAY + timedelta(n), ZoneInfo(story.zone)))
        for story in stories
        for n in range(DAYS)
    ]
    for story, number, day in sorted(days, key=lambda each: each[2].at(time(10))):
        live_until(day.at(time(10)))
        if story is declining:
            see_therapist(clinic, story, number)
        if day.date.isoweekday() in PLAN["days"] and not (
            story is declining and number >= GIVES_UP_ON_DAY
        ):
            answer(
                clinic, story.device, "cue_shown", id=clinic.heard(story.device, "cue")[-1]["id"]
            )
            exercise(
                clinic,
                story.device,
                story.first_deg + story.gain_deg_a_day * number + chance.uniform(-1, 1),
                4,
            )
            live_until(day.at(time(10, 1)))


def see_therapist(clinic, story, day_number):
    for step in goal_of(clinic, story)["steps"]:
        if step["status"] == "proposed":
            clinic.call("POST", f"/goal-steps/{step['id']}/decision", {"approve": True})
    if score := {14: 2, 21: 7, 25: 2}.get(day_number):
        clinic.call("POST", f"/patients/{story.id}/scales", {"scale": "pain", "score": score})


def goal_of(clinic, story):
    return clinic.get(f"/patients/{story.id}/goals")["items"][0]


def alerts_of(clinic, story):
    raised = clinic.get(f"/alerts?patient_id={story.id}&cleared=true")["items"]
    return Counter(
        (each["kind"], "cleared" if each["cleared_at"] else "standing") for each in raised
    )


def local(reminder, story):
    return datetime.fromisoformat(reminder["created_at"]).astimezone(ZoneInfo(story.zone))
