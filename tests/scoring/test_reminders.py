from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from homereach.outcomes.daily_goal import Day
from homereach.times import to_epoch_ms, utc_now
from tests.support.recordings import event, json_session

ZONE = "Europe/Amsterdam"


@pytest.fixture
def tomorrow(clinic, patient, device):
    """With a goal of 20, and the clock at the start of that day."""
    day = Day.of(utc_now(), ZONE).next
    clinic.call("PUT", f"/patients/{patient}/daily-goal", {"reps": 20})
    clinic.work(until=day.at(time(0, 1)))
    return day


def statuses(clinic, patient):
    return [each["status"] for each in clinic.get(f"/patients/{patient}/reminders")["items"]]


def exercise(clinic, device, day):
    # At midnight, since a device's clock is not believed more than a day ahead.
    clinic.send(device, json_session(utc_ms=to_epoch_ms(day.at(time.min))))
    clinic.work()


def test_a_patient_who_is_behind_is_reminded_once_a_day_within_the_hours(
    clinic, patient, device, tomorrow
):
    clinic.work(until=tomorrow.at(time(15, 59)))
    assert clinic.heard(device, "cue") == []
    clinic.work(until=tomorrow.at(time(16, 1)))
    clinic.work(10)
    first, again = clinic.heard(device, "cue")
    assert first == again
    assert first["expires_utc_ms"] == to_epoch_ms(tomorrow.at(time(20)))

    clinic.send(device, [event(0, "cue_shown", id=first["id"])])
    clinic.work(0)
    clinic.call("PUT", f"/patients/{patient}/daily-goal", {"reps": 30})
    clinic.work(600)
    assert statuses(clinic, patient) == ["shown"]
    assert len(clinic.heard(device, "cue")) == 2
    clinic.work(until=tomorrow.next.at(time(16, 1)))
    assert statuses(clinic, patient) == ["sent", "shown"]


def test_a_patient_who_has_met_the_goal_is_left_in_peace(clinic, patient, device, tomorrow):
    exercise(clinic, device, tomorrow)
    clinic.work(until=tomorrow.at(time(17)))
    assert statuses(clinic, patient) == []


def test_a_reminder_not_yet_shown_is_withdrawn_when_the_goal_is_met(
    clinic, patient, device, tomorrow
):
    clinic.work(until=tomorrow.at(time(17)))
    exercise(clinic, device, tomorrow)
    sent = len(clinic.heard(device, "cue"))
    clinic.work(600)
    assert statuses(clinic, patient) == ["withdrawn"]
    assert len(clinic.heard(device, "cue")) == sent


def test_a_reminder_outlasts_a_broker_that_is_down(clinic, patient, device, tomorrow):
    clinic.broker_up = False
    clinic.work(until=tomorrow.at(time(17)))
    assert statuses(clinic, patient) == ["waiting"]
    clinic.broker_up = True
    clinic.work(5)
    assert len(clinic.heard(device, "cue")) == 1


def test_only_the_patients_own_device_can_say_that_a_cue_was_shown(
    clinic, patient, device, tomorrow
):
    clinic.work(until=tomorrow.at(time(17)))
    (cue,) = clinic.heard(device, "cue")
    other = clinic.new_device(clinic.new_patient())
    clinic.send(other, [event(0, "cue_shown", id=cue["id"]), event(1, "cue_shown", id=["\0"])])
    clinic.work(0)
    assert statuses(clinic, patient) == ["sent"]


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_days_follow_the_patients_clock(day, hours):
    start, end = Day(day, ZoneInfo(ZONE)).span
    assert end - start == timedelta(hours=hours)
    assert Day.of(datetime.combine(day, time(23, 30), UTC), ZONE).date == day + timedelta(days=1)
