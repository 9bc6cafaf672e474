import pytest

from homereach.motion import stars
from homereach.motion.repetitions.ranges import Repetition

X, Y, UP = (1, 0, 0), (0, 1, 0), (0, 0, 1)


def repetition(range_deg=90, duration_s=3, axis=X, start_up=UP):
    return Repetition(0, duration_s / 2, duration_s, range_deg, axis=axis, start_up=start_up)


@pytest.mark.parametrize(
    ("proper_s", "earned"), [(0, 0), (9.5, 0), (9.6, 1), (28.8, 3), (47.9, 4), (48, 5), (200, 5)]
)
def test_full_marks_come_at_four_fifths_of_the_planned_time(proper_s, earned):
    assert stars.of_time(stars.StarBasis.ACTIVITY, proper_s, 200, planned_s=60).stars == earned


def test_without_a_plan_a_brief_session_does_not_earn_full_marks():
    assert stars.of_repetitions([True] * 2, None).stars == 1
    assert stars.of_time(stars.StarBasis.ACTIVITY, 8, 8, None).stars == 1


def test_repetitions_that_are_unlike_the_rest_do_not_count():
    odd = [repetition(40), repetition(duration_s=8), repetition(axis=Y), repetition(start_up=Y)]
    usual = [repetition(deg) for deg in (70, 80, 90, 95, 100)]
    assert stars.alike(odd + usual).tolist() == [False] * 4 + [True] * 5
    assert not stars.alike(odd + usual[:4]).any()
