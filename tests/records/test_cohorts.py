from datetime import date

import pytest

from homereach.outcomes import cohorts
from tests.support.everyday import days_ago, on_sqlite
from tests.support.measured import measured
from tests.support.records import prescribe, wear


def enrolled(clinic, days, **fields):
    return clinic.new_patient(enrolled_on=days_ago(days).date().isoformat(), **fields)


def medians(weeks):
    return {each["week"]: (pytest.approx(each["median"]), each["patients"]) for each in weeks}


def test_weeks_count_from_each_patients_own_enrolment(clinic):
    early, late = enrolled(clinic, 28, diagnosis="Stroke"), enrolled(clinic, 16, diagnosis="stroke")
    for patient in (early, late):
        prescribe(clinic, patient, repetitions=20)
    measured(clinic, early, [40] * 7 + [50] * 7 + [70] * 7, last_days_ago=8)
    measured(clinic, late, [100] * 7 + [130] * 7 + [170] * 2, last_days_ago=1)
    wear(clinic, early, days_ago(27), hours=9, use_share=0.2)
    wear(clinic, late, days_ago(16), hours=9, use_share=0.4)
    clinic.work()
    (group,) = clinic.get("/cohorts?by=diagnosis")["items"]
    assert (group["name"].lower(), group["patients"]) == ("stroke", 2)
    assert medians(group["range_deg"]) == {1: (70, 2), 2: (90, 2), 3: (70, 1)}
    assert medians(group["range_change_deg"]) == {1: (0, 2), 2: (20, 2), 3: (30, 1)}
    assert medians(group["adherence_share"]) == {1: (0.5, 2), 2: (0.5, 2), 3: (0.5, 1), 4: (0, 1)}
    assert medians(group["arm_use_share"]) == {1: (0.3, 2)}


@on_sqlite
def test_only_sound_ranges_of_one_exercise_measured_in_one_way_are_pooled(clinic):
    one, other, odd = (enrolled(clinic, 7) for _ in range(3))
    measured(clinic, other, [80], last_days_ago=1)
    measured(clinic, odd, [170], last_days_ago=1, basis="sensor")
    measured(clinic, one, [60], last_days_ago=1)
    measured(clinic, one, [20], last_days_ago=1, exercise="turn")
    measured(clinic, one, [170], last_days_ago=2, doubtful=["range"])
    measured(clinic, one, [170], last_days_ago=3, mode="passive")
    (discarded,) = measured(clinic, one, [170], last_days_ago=4)
    clinic.call("PATCH", f"/sessions/{discarded}", {"discarded": True})
    clinic.work()
    answer = clinic.get("/cohorts")
    assert medians(answer["items"][0]["range_deg"]) == {1: (70, 2)}
    assert (answer["compared"]["exercise"], answer["compared"]["patients_left_out"]) == ("lift", 1)
    assert medians(clinic.get("/cohorts?exercise=turn")["items"][0]["range_deg"]) == {1: (20, 1)}
    clinic.call("GET", "/cohorts?exercise=swim", expect=422)


@on_sqlite
def test_groups_keep_namesakes_and_simulated_patients_apart(clinic):
    clinic.as_new("therapist").new_patient(tags=["a", "b"])
    clinic.as_new("therapist").new_patient(tags=["a"])
    clinic.new_patient(tags=["a"], simulated=True)

    def groups(by):
        found = clinic.get(f"/cohorts?by={by}")["items"]
        return [(each["name"], each["simulated"], each["patients"]) for each in found]

    assert groups("tag") == [("a", False, 2), ("a", True, 1), ("b", False, 1)]
    assert groups("therapist") == [*[("Test therapist", False, 1)] * 2, (None, True, 1)]


def test_quartiles_are_given_from_four_patients_on():
    first, second = cohorts.spreads([{1: 10, 2: 1}, {1: 20, 2: 2}, {1: 30, 2: 9}, {1: 100}])
    assert first == cohorts.Spread(1, 4, 25, 17.5, 47.5, 10, 100)
    assert second == cohorts.Spread(2, 3, 2, None, None, 1, 9)


def test_a_late_starter_adds_no_zero_to_a_later_week():
    assert cohorts.changes_deg({5: 60, 6: 65}) == {6: 5}


def test_days_before_enrolment_and_past_the_last_week_count_for_nothing():
    calendar = cohorts.Calendar(date(2026, 1, 2), today=date(2026, 6, 1), most_weeks=1)
    assert calendar.weeks_of((date(2026, 1, day), day) for day in (1, 2, 8, 9)) == {1: [2, 8]}
