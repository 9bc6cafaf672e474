from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from homereach.outcomes.days import Day
from homereach.simulate.everyday import day_packets
from homereach.times import to_epoch_ms, utc_now
from tests.support.everyday import send
from tests.support.exercising import LIFT, answer, exercise

DAY = Day(date(2026, 3, 2), ZoneInfo("Europe/Amsterdam"))
PLAN = {"exercises": [{"exercise": LIFT}], "from_time": "09:00", "interval_min": 180}


def at(clock, day=DAY):
    return day.at(time.fromisoformat(clock))


@pytest.fixture
def device(clinic, patient, live_until):
    return clinic.new_device(patient)


@pytest.fixture
def planned(clinic, patient, device):
    clinic.call("POST", f"/patients/{patient}/plans", PLAN)


def sent(clinic, patient):
    listed = clinic.get(f"/patients/{patient}/reminders")["items"]
    return [(each["kind"], each["status"]) for each in reversed(listed)]


def latest_cue(clinic, device):
    return clinic.heard(device, "cue")[-1]


def test_a_patient_who_is_behind_is_reminded_once_a_day(clinic, patient, device, live_until):
    clinic.call("POST", f"/patients/{patient}/goals", {"kind": "repetitions", "target": 20})
    live_until(at("15:59"))
    assert clinic.heard(device, "cue") == []
    live_until(at("16:00"))
    live_until(at("16:01"))
    first, again = clinic.heard(device, "cue")
    assert first == again
    assert first["expires_utc_ms"] == to_epoch_ms(at("20:00"))
    answer(clinic, device, "cue_shown", id=first["id"])
    live_until(at("17:00"))
    assert len(clinic.heard(device, "cue")) == 2
    live_until(at("16:01", DAY.next))
    assert sent(clinic, patient) == [("behind", "shown"), ("behind", "sent")]


def test_an_outage_leaves_no_pile(clinic, patient, device, planned, live_until):
    clinic.broker_up = False
    for clock in ("09:00", "12:00"):
        live_until(at(clock))
    clinic.broker_up = True
    live_until(at("15:30"))
    assert [status for _, status in sent(clinic, patient)] == ["expired", "expired", "sent"]
    assert len(clinic.heard(device, "cue")) == 1


def test_a_reminder_not_yet_shown_is_withdrawn_once_the_work_is_done(
    clinic, patient, device, planned, live_until
):
    live_until(at("09:10"))
    exercise(clinic, device)
    live_until(at("09:12"))
    assert sent(clinic, patient) == [("exercise", "withdrawn")]
    assert len(clinic.heard(device, "cue")) == 1


def test_the_wearable_can_postpone_and_skip(clinic, patient, device, planned, live_until):
    live_until(at("09:00"))
    answer(clinic, device, "postpone", id=latest_cue(clinic, device)["id"], minutes=30)
    live_until(at("09:29"))
    assert sent(clinic, patient) == [("exercise", "postponed")]
    live_until(at("09:31"))
    answer(clinic, device, "skip")
    live_until(at("11:59"))
    assert sent(clinic, patient) == [("exercise", "postponed"), ("exercise", "skipped")]


def test_only_the_patients_own_device_can_answer(clinic, patient, device, planned, live_until):
    live_until(at("09:00"))
    other, cue = clinic.new_device(clinic.new_patient()), latest_cue(clinic, device)
    for event in ("cue_shown", "skip", "postpone"):
        answer(clinic, other, event, id=cue["id"])
        answer(clinic, device, event, id=["\0"], minutes="soon")
    live_until(at("09:01"))
    assert sent(clinic, patient) == [("exercise", "sent")]


def test_a_nudge_follows_the_rings_in_the_chosen_tone(clinic, patient, live_until):
    rings = clinic.new_device(patient, "rings")
    clinic.call("POST", f"/patients/{patient}/goals", {"kind": "arm_use", "target": 40})
    clinic.call("PUT", f"/patients/{patient}/reminder-preferences", {"tone": "direct"})
    live_until(at("12:00"))
    assert sent(clinic, patient) == []
    send(clinic, rings, day_packets(at("09:00"), 3, use_share=0.15, seed=1))
    for _ in range(2):
        live_until(utc_now() + timedelta(minutes=1))
    assert sent(clinic, patient) == [("nudge", "sent")]
    assert latest_cue(clinic, rings)["text"].startswith("Use your arm more. Today: 15%.")
    live_until(at("15:00"))
    assert len(sent(clinic, patient)) == 1


@pytest.mark.parametrize("exercises", [[], [{"exercise": "another"}]])
def test_a_stopped_exercise_is_called_for_no_more(
    clinic, patient, device, planned, live_until, exercises
):
    live_until(at("09:00"))
    answer(clinic, device, "postpone", minutes=30)
    live_until(at("09:10"))
    clinic.call("POST", f"/patients/{patient}/plans", PLAN | {"exercises": exercises})
    live_until(at("09:40"))
    assert sent(clinic, patient) == [("exercise", "postponed")]
