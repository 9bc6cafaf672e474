from dataclasses import astuple
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from homereach.motion.metrics_vector import MetricsVector
from homereach.outcomes.progress.course import Course, Measure, Range
from homereach.outcomes.progress.noise import Noise
from homereach.outcomes.progress.score import Reference, Totals, matrix

MONDAY = date(2026, 1, 5)
JOINT, SENSOR = Measure("lift", "joint", "shoulder_flexion"), Measure("lift", "sensor", "forearm")


def day(number):
    return MONDAY + timedelta(int(number))


def daily(ranges_deg, measure=JOINT, first=0, every=1):
    return [Range(measure, day(first + i * every), deg) for i, deg in enumerate(ranges_deg)]


def standing(ranges, noises=None):
    return Course(ranges, noises or {}).on(max(each.day for each in ranges))


def weekly_headlines(seed, sd_deg, deg_a_week=0, days_a_week=5):
    """Ten weeks, in which a day carries over some of the day before, and a few are far off."""
    random, days = np.random.default_rng(seed), np.arange(70)
    noise = np.convolve(random.normal(size=72), [0.9, 0.38, 0.2], "valid")
    noise[random.random(70) < 0.03] -= 4
    ranges_deg = 90 + deg_a_week * days / 7 + sd_deg * noise
    done = days[random.random(70) < days_a_week / 7]
    course = Course([Range(JOINT, day(each), ranges_deg[each]) for each in done], {})
    return {monday: week.headline for monday, week in course.weeks().items()}


@pytest.mark.parametrize(("sd_deg", "days_a_week"), [(5, 5), (5, 2), (12, 6)])
def test_at_most_one_in_twenty_verdicts_on_steady_patients_claims_a_change(sd_deg, days_a_week):
    people = [weekly_headlines(seed, sd_deg, 0, days_a_week) for seed in range(200)]
    verdicts = [h for weeks in people for h in weeks.values() if h != "too_little_data"]
    assert len(verdicts) > 1000
    assert np.mean([each != "no_detectable_change" for each in verdicts]) <= 0.05


@pytest.mark.parametrize(("deg_a_week", "wanted"), [(3, "better"), (-3, "worse")])
def test_three_degrees_a_week_is_mostly_found_within_six_weeks(deg_a_week, wanted):
    people = [weekly_headlines(seed, 5, deg_a_week) for seed in range(100)]
    found = [any(h == wanted and on < day(42) for on, h in weeks.items()) for weeks in people]
    assert np.mean(found) >= 0.7


def test_a_fall_from_the_best_week_is_worse_though_still_above_the_start():
    course = Course(daily(np.repeat([60, 75, 90, 100, 100, 80], 7)), {})
    verdict = course.on(day(41)).verdict
    assert (verdict.deciding.change_deg, verdict.since_start.change_deg) == (-20, 20)
    weeks = [week.headline for week in course.weeks().values()]
    assert weeks == ["too_little_data", "better", "better", "better", "better", "worse"]


def test_one_bad_day_is_no_decline_and_a_sudden_loss_does_not_pass_for_noise():
    steady = [90, 92, 88, 91, 89, 90, 93] * 2
    assert standing(daily([*steady, 20])).headline == "no_detectable_change"
    assert standing(daily([*steady, 50, 52, 49, 51])).headline == "worse"


def test_many_sessions_on_one_day_are_one_day():
    assert standing(daily([60] * 9, every=0) + daily([90] * 9, first=9, every=0)).verdict is None


def test_one_session_a_week_gives_a_verdict_from_the_sixth():
    ranges = daily([60, 60, 60, 80, 80, 80], every=7)
    assert [standing(ranges[:n]).headline for n in (5, 6)] == ["too_little_data", "better"]


def test_a_verdict_lapses_after_two_weeks_and_one_new_day_does_not_revive_it():
    ranges = daily([60] * 7 + [90] * 7)
    course = Course(ranges, {})
    assert course.next_change(day(13)) == day(28)
    assert [course.on(day(n)).headline for n in (27, 28)] == ["better", "too_little_data"]
    assert course.next_change(day(28)) is None
    assert standing(ranges + daily([40], first=60)).headline == "too_little_data"


def test_ranges_that_were_measured_in_different_ways_are_never_compared():
    before = daily([60] * 14)
    found = standing(before + daily([120] * 5, SENSOR, first=14))
    assert (found.measure, found.headline) == (JOINT, "no_detectable_change")
    found = standing(before + daily([120] * 14, SENSOR, first=14))
    assert (found.measure, found.headline) == (SENSOR, "no_detectable_change")


def test_the_clinics_retests_replace_the_default_once_there_are_ten_people():
    ranges = daily([60] * 7 + [67] * 7)
    found = [standing(ranges, {JOINT: Noise.from_retests(2.0, people)}) for people in (9, 10)]
    assert [each.headline for each in found] == ["no_detectable_change", "better"]
    assert Noise(2.0).mdc_deg() == pytest.approx(1.96 * 2**0.5 * 2, abs=1e-3)


@given(st.dictionaries(st.integers(0, 60), st.floats(0, 180), min_size=1), st.integers(1, 8))
def test_later_sessions_never_change_an_earlier_weeks_verdict(ranges_deg, weeks):
    ranges = [Range(JOINT, day(number), deg) for number, deg in ranges_deg.items()]
    then = Course([each for each in ranges if each.day < day(7 * weeks)], {}).weeks()
    assert then.items() <= Course(ranges, {}).weeks().items()


def test_the_score_of_three_distances():
    assert Totals.of([0.5, 0.3, 0.4]).score == pytest.approx(4 / 3)
    assert matrix([0.5, 0.3, 0.4]) == [[], [2], [2, 0]]
    assert Totals.of([0.5]).score is None


@given(st.lists(st.sampled_from([0.1, 0.2, 0.3])))
def test_the_totals_are_those_of_the_matrix(distances):
    points = [each for row in matrix(distances) for each in row]
    assert astuple(Totals.of(distances)) == tuple(map(points.count, (2, 1, 0)))


def test_a_reference_is_the_median_of_peoples_means_and_distance_ignores_size():
    def vector(first, size=1):
        return MetricsVector(first * size, size, 0, 0, 0, 0, 0, 0)

    reference = Reference.of([[vector(0), vector(0), vector(3)], [vector(0)], [vector(50)] * 9])
    assert (reference.metrics, reference.people, reference.sessions) == (vector(1), 3, 13)
    assert reference.distance(vector(1, size=7)) == pytest.approx(0)
    assert reference.distance(vector(-1)) == pytest.approx(2**0.5)
