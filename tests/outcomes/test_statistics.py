import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from homereach.motion.arm_use.pairs import Pairs
from homereach.outcomes.statistics import delta
from homereach.outcomes.statistics.agreement import agreement
from homereach.outcomes.statistics.reliability import grade, minimal_detectable_change, reliability
from homereach.outcomes.statistics.samples import Correlation, TooLittleDataError

# Shrout and Fleiss (1979): six targets, four judges.
RATINGS = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
)


def table(*columns):
    return np.array(columns, float).T


def test_the_textbook_ratings_give_the_textbook_icc():
    found = reliability(RATINGS)
    assert (found.icc, found.sem, found.mdc) == pytest.approx((0.2898, 2.2841, 6.3313), abs=1e-4)
    assert found.icc_interval == pytest.approx((0.019, 0.761), abs=1e-3)
    assert found.grade == "poor"
    assert minimal_detectable_change(43.73) == pytest.approx(121.21, abs=0.005)


def test_the_interval_holds_the_true_icc_about_95_times_in_100():
    random = np.random.default_rng(1)
    tables = (random.normal(0, 2, (15, 1)) + random.normal(0, 1, (15, 2)) for _ in range(150))
    intervals = [reliability(each).icc_interval for each in tables]
    assert 0.9 <= np.mean([low <= 4 / 5 <= high for low, high in intervals]) < 1


def test_grades_change_at_their_bounds():
    grades = [grade(icc) for icc in (0.49, 0.5, 0.75, 0.76, 0.9, 0.91)]
    assert grades == ["poor", "moderate", "moderate", "good", "good", "excellent"]


def test_a_constant_offset_spoils_absolute_agreement_but_not_correlation():
    first = np.array([10.1, 20.2, 30.3, 40.4])
    assert reliability(table(first, first + 20)).icc < 0.5
    found = agreement(table(first, first + 20))
    assert (found.pearson_r, found.bias) == pytest.approx((1, -20))
    assert found.t_test_p is None  # not a p-value made of rounding errors


def test_agreement_of_a_table_worked_by_hand():
    found = agreement(table([11, 22, 33, 44, 55, 66], [10, 20, 30, 40, 50, 60]))
    sd = 3.5**0.5
    assert found.limits_of_agreement == pytest.approx((3.5 - 1.96 * sd, 3.5 + 1.96 * sd))
    assert found.bias_interval[1] == pytest.approx(3.5 + 2.5706 * sd / 6**0.5, abs=1e-4)
    assert (found.variance_ratio, found.wilcoxon_p) == pytest.approx((1.21, 2 / 2**6))
    assert (found.second.median, found.second.iqr) == (35, 25)
    assert found.spearman_p == pytest.approx(2 / 720)


def test_wilcoxon_needs_six_people_who_differ():
    found = agreement(table([1, 2, 3, 4, 5, 6], [2, 4, 6, 8, 10, 6]))
    assert found.wilcoxon_p is None
    assert "Too few people for Wilcoxon" in found.warnings[0]


def test_perfect_repeats_have_no_error_and_no_interval():
    found = reliability(table([0.1, 0.7, 0.3], [0.1, 0.7, 0.3]))
    assert (found.icc, found.mdc) == pytest.approx((1, 0), abs=1e-6)
    assert found.icc_interval is None


@pytest.mark.parametrize(
    ("columns", "cause"),
    [(([1, 2, 3], [1, 2, np.nan]), "Too few people"), (([4, 4, 4], [5, 5, 5]), "same values")],
)
def test_a_table_without_an_answer_says_why(columns, cause):
    with pytest.raises(TooLittleDataError, match=cause):
        reliability(table(*columns))


@pytest.mark.filterwarnings("error")
@given(arrays(float, st.tuples(st.integers(3, 7), st.just(2)), elements=st.integers(0, 4)))
def test_any_table_gives_finite_figures_that_do_not_depend_on_the_unit(values):
    json.dumps(asdict(agreement(values)), allow_nan=False)
    if np.ptp(values, axis=0).any():
        found, scaled = reliability(values), reliability(values * 0.1 + 7)
        json.dumps(asdict(found), allow_nan=False)
        assert (scaled.icc, scaled.sem) == pytest.approx((found.icc, found.sem / 10), abs=1e-6)


def test_a_column_that_never_varies_has_no_correlation():
    assert Correlation.of(np.arange(5.0), np.full(5, 0.1)) == Correlation()


def shares_of_people(count, random):
    """Each spends a share of their own in every band of the arms' ratio."""
    rows = []
    for _ in range(count):
        log_ratio = random.choice([0.1, 0.7, 0.97, 1.03, 3], 500, p=random.dirichlet(np.ones(5)))
        ones = np.ones(500)
        rows.append(
            delta.shares_of(Pairs(np.arange(500), np.exp(-log_ratio), ones, ones, ones), 0.1)
        )
    return np.array(rows)


def test_the_refit_finds_the_delta_that_made_the_scores():
    shares = shares_of_people(20, np.random.default_rng(2))
    found = delta.refit(shares, 5 * shares[:, list(delta.CANDIDATES).index(1.0)])
    assert (found.delta, found.better_than_default) == (1.0, True)
    assert found.refitted.mean_error < 1e-9 < found.default.mean_error


def test_scores_that_are_noise_gain_nothing_from_a_refit():
    random = np.random.default_rng(3)
    found = [delta.refit(shares_of_people(12, random), random.uniform(0, 5, 12)) for _ in range(40)]
    assert np.mean([each.better_than_default for each in found]) <= 0.1
    # Had each person helped to choose their own delta and line, this would be well above zero.
    assert np.mean([each.refitted.pearson_r for each in found]) < 0
