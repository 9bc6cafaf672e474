from dataclasses import replace
from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from homereach.outcomes.facts import DayFacts, Facts, Latest
from homereach.outcomes.goals import Goal, GoalKind, Outcome, review, safe_range_deg

MONDAY = date(2026, 3, 9)
USE = Goal(GoalKind.ARM_USE, "affected_use_share", target=30, step=5)
RANGE = Goal(GoalKind.RANGE, "lift", target=90, step=5)


def week(percents=(None,) * 7, reps=(0,) * 7, prescribed=(0,) * 7):
    days = (
        DayFacts(MONDAY - timedelta(days=7 - n), asked, 0, count, {USE.subject: use} if use else {})
        for n, (use, count, asked) in enumerate(zip(percents, reps, prescribed, strict=True))
    )
    return Facts(MONDAY, tuple(days))


def ranges(*values_deg):
    return Facts(MONDAY, last_weeks_ranges_deg={"lift": values_deg})


def test_success_raises_arm_use_by_five_points_and_says_why():
    step = review(USE, week([31, 35, 30, 20, 33, 40, 10]), [])
    assert (step.target, step.reason) == (
        35,
        "The goal of 30% was met on 5 of 7 days last week. It goes up to 35%.",
    )


def test_only_repeated_misses_lower_a_goal():
    missed = week([20] * 7)
    assert review(USE, missed, []).target == review(USE, missed, [Outcome.PARTLY]).target == 30
    assert review(USE, missed, [Outcome.MISSED, Outcome.UNKNOWN]).target == 25


def test_a_week_without_data_is_no_miss():
    for goal in (USE, RANGE, Goal(GoalKind.REPETITIONS, None, 20, 10)):
        step = review(goal, week([20, 20, *[None] * 5]), [Outcome.MISSED])
        assert (step.outcome, step.target) == (Outcome.UNKNOWN, goal.target)


def test_days_of_rest_are_not_held_against_repetitions():
    facts = week(reps=[20, 0, 20, 0, 20, 0, 0], prescribed=[20, 0, 20, 0, 20, 0, 0])
    assert review(Goal(GoalKind.REPETITIONS, None, 20, 10), facts, []).target == 30


@given(st.floats(5, 180), st.floats(0.5, 50), st.floats(0, 40), st.floats(0, 300))
def test_no_step_passes_the_safe_limit(target, step, room, reached):
    goal = replace(RANGE, target=target, step=step, safe_limit=target + room)
    assert 0 < review(goal, ranges(reached, reached), [Outcome.MISSED]).target <= goal.safe_limit


def test_a_range_that_starts_from_a_bent_joint_has_that_much_less_room():
    facts = Facts(MONDAY, latest={"lift": Latest(start_deg=30, taught_limit_deg=100)})
    assert safe_range_deg("lift", None, facts) == 70


def test_overextension_holds_a_goal_back():
    assert review(RANGE, replace(ranges(99, 99), overextended_lately={"lift": 2}), []).target == 90


def test_a_goal_is_reached_at_its_aim():
    assert not review(replace(RANGE, aim=93), ranges(95, 96), []).reached
    assert review(replace(RANGE, aim=90), ranges(95, 96), []).reached
