from collections import Counter
from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from homereach.outcomes.adherence import Done, credited_reps
from homereach.outcomes.days import Day
from homereach.outcomes.plans import Plan, PlanVersion, rounds_of

ZONE = ZoneInfo("Europe/Amsterdam")
MONDAY = Day(date(2026, 3, 2), ZONE)


def plan(names="ab", **terms):
    return Plan(
        exercises=[{"exercise": name, "sets": 2, "repetitions": 5} for name in names], **terms
    )


def always(one):
    return [PlanVersion(1, MONDAY.plus(-100).span[0], one)]


def done(**reps):
    return [
        Done(MONDAY.span[0], None if name == "unnamed" else name, n) for name, n in reps.items()
    ]


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_rounds_keep_to_the_clock_across_daylight_saving(day, hours):
    start, end = Day(day, ZONE).span
    assert end - start == timedelta(hours=hours)
    rounds = rounds_of(Day(day, ZONE), always(plan(interval_min=240)))
    assert [each.starts_at.astimezone(ZONE).time() for each in rounds] == [time(10), time(14)]


def test_a_day_that_is_not_in_the_plan_has_no_rounds():
    assert rounds_of(MONDAY, always(plan(days=[2, 4]))) == []


def test_a_new_version_takes_over_the_rounds_that_start_after_it():
    versions = [
        *always(plan("a", interval_min=120)),
        PlanVersion(2, MONDAY.at(time(13)), plan("b", interval_min=120)),
    ]
    assert [each.exercises[0].exercise for each in rounds_of(MONDAY, versions)] == list("aabb")


@given(
    st.integers(1, 8),
    st.data(),
    st.sets(st.integers(1, 7), min_size=1),
    st.sampled_from([None, 120, 160]),
)
def test_a_pool_neglects_nothing_even_for_one_who_does_only_the_first_round(
    size, data, days, interval
):
    draw = data.draw(st.integers(1, size))
    versions = always(plan("abcdefgh"[:size], draw=draw, days=days, interval_min=interval))
    firsts = [rounds[0] for n in range(7 * size) if (rounds := rounds_of(MONDAY.plus(n), versions))]
    drawn = Counter(each.exercise for first in firsts[:size] for each in first.exercises)
    assert list(drawn.values()) == [draw] * size


def test_more_of_one_exercise_does_not_make_up_for_another():
    assert (
        credited_reps(rounds_of(MONDAY, always(plan())), done(a=50, b=3, other=9, unnamed=9)) == 13
    )


def test_any_exercise_of_a_pool_will_do():
    rounds = rounds_of(MONDAY, always(plan("abc", draw=1)))
    assert [credited_reps(rounds, done(**{name: 50})) for name in "abcz"] == [10, 10, 10, 0]


def test_an_unnamed_session_counts_where_it_can_be_only_one_exercise():
    assert credited_reps(rounds_of(MONDAY, always(plan("a"))), done(unnamed=7)) == 7
