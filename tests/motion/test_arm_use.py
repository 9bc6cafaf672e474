import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, lfilter

from homereach.motion.arm_use import forearm, gmac, stillness
from homereach.motion.arm_use.choices import BETA_G, DELTA, Axis
from homereach.motion.arm_use.correction import Correction, better_correction
from homereach.motion.arm_use.pairs import CONTEXT_S, Arm, Pairs
from homereach.motion.arm_use.recordings import reduce_recording
from homereach.motion.arm_use.seconds import Seconds, seconds_of
from homereach.motion.arm_use.sums import Sums
from homereach.motion.sampling import unit
from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.everyday import arms, lying_still


def seconds(acc, rate_hz=1, **options):
    return seconds_of(np.arange(len(acc)) / rate_hz, acc, rate_hz, **options)


def paired(a, u):
    a, u = np.array(a, float), np.array(u, float)
    return Pairs(np.arange(len(a)), a, u, 1.0 * (a > BETA_G), 1.0 * (u > BETA_G))


def measures(pairs):
    return asdict(Sums.of(pairs, BETA_G, DELTA).measures)


def test_the_six_measures_of_four_seconds_worked_out_by_hand():
    assert measures(paired([0.2, 0.05, 0.15, 0], [0.3, 0.4, 0.45, 0.05])) == pytest.approx(
        {
            "bilateral_intensity_g": 0.4,
            "affected_intensity_g": 0.1,
            "affected_use_share": 0.5,
            "log_intensity_ratio": math.log(2 / 3 * 1 / 8 * 1 / 3) / 3,
            "log_use_ratio": math.log(2 / 3),
            "bilateral_use_share": 0.25,
        }
    )


def test_what_cannot_be_computed_is_none():
    assert set(measures(paired([], [])).values()) == {None}
    unused = measures(paired([0], [0.3]))
    assert (unused["log_use_ratio"], unused["log_intensity_ratio"]) == (None, None)


@given(st.lists(st.tuples(*[st.floats(0, 3, width=16)] * 2), min_size=1), st.integers(0, 20))
def test_sums_add_up_and_mirror_as_their_seconds_do(rows, cut):
    pairs = paired(*zip(*rows, strict=True))
    before, after = (
        Sums.of(pairs.between(*span), BETA_G, DELTA) for span in ((0, cut), (cut, 1e9))
    )
    assert asdict((before + after).measures) == pytest.approx(measures(pairs))
    assert asdict((before + after).mirrored().measures) == pytest.approx(measures(pairs.mirrored()))
    assert pairs.density()[0].sum() == (before + after).ratio_s


def test_a_second_is_one_of_clock_time_and_needs_half_its_samples():
    time_s = np.r_[np.arange(10.7, 13, 0.1), np.arange(1e9, 1e9 + 1, 0.1)]
    acc = np.outer(np.where(time_s < 11.95, 1.2, 0.7), [0, 0, GRAVITY_MS2])
    found = seconds_of(time_s, acc, 10)
    assert found.second.tolist() == [11, 12, 10**9]
    assert found.intensity_g == pytest.approx([0.2, 0.3, 0.3])


def test_samples_without_gravity_or_in_another_unit_are_missing_and_not_use():
    assert [len(seconds(lying_still(9) * factor)) for factor in (0.1, 1, 100)] == [0, 9, 0]


@pytest.mark.parametrize(("still_s", "unworn_s"), [(1500, 0), (2000, 2000)])
def test_a_rest_is_worn_and_a_nightstand_is_not(still_s, unworn_s):
    busy = arms(300, 1, seed=0, rate_hz=10)[0]
    worn = stillness.is_worn(seconds(np.vstack([busy, lying_still(still_s, 10), busy]), 10))
    assert np.count_nonzero(~worn) == pytest.approx(unworn_s, abs=1)


def test_stillness_at_the_end_of_the_samples_is_soon_taken_as_unworn():
    busy = arms(300, 1, seed=0)[0]
    for still_s, worn_s in ((200, 500), (400, 301)):
        assert stillness.is_worn(seconds(np.vstack([busy, lying_still(still_s)]))).sum() == worn_s


@given(st.integers(0, 2**32))
def test_nothing_beyond_the_context_bears_on_a_second(seed):
    chance, count = np.random.default_rng(seed), 12_000
    present = np.repeat(chance.random(count // 200) < 0.5, 200)
    pitch = np.where(chance.random(count) < 4e-4, chance.choice([-1, 1], count), 0)
    up = np.column_stack([pitch, np.zeros(count), np.ones(count)])
    ones = np.ones(count)
    whole = Seconds(np.arange(count), ones, up, chance.random(count) < 7e-4, ones)[present]
    near = whole.between(5000 - CONTEXT_S, 5900 + CONTEXT_S)
    one, other = (Arm.of(each, BETA_G, Axis.X).between(5000, 5900) for each in (whole, near))
    assert (one.second.tolist(), one.use_s.tolist()) == (
        other.second.tolist(),
        other.use_s.tolist(),
    )


def test_the_pitch_test_keeps_its_state_between_its_two_limits():
    pitch = np.radians([0, 15, 0, -25, -35, 0, 9, 11])
    acc = GRAVITY_MS2 * np.column_stack([np.cos(pitch), -np.sin(pitch), 0 * pitch])
    assert forearm.is_raised(seconds(acc), Axis.MINUS_Y).tolist() == [0, 1, 1, 1, 0, 0, 0, 1]


def test_gmac_calls_a_still_sensor_still_from_its_first_sample_and_after_a_gap():
    acc = np.vstack([lying_still(60, 50), lying_still(60, 50)[:, ::-1]])
    time_s = np.arange(len(acc)) / 50 + np.repeat([0, 100], 3000)
    assert not gmac.is_moving(time_s, acc, 50).any()


def test_gmac_is_the_plain_filter_once_that_has_warmed_up():
    acc = arms(900, 0.4, seed=1, place="wrist", rate_hz=50)[0]
    size_g = np.linalg.norm(lfilter(*butter(2, 0.01, "high", fs=50), acc, axis=0), axis=1)
    plain = lfilter(np.ones(25) / 25, 1, size_g / GRAVITY_MS2) > 0.1
    found = gmac.is_moving(np.arange(len(acc)) / 50, acc, 50)
    assert 0.1 < plain[15_000:].mean() < 0.99
    assert np.count_nonzero(found[15_000:] != plain[15_000:]) <= 1


@pytest.mark.parametrize("row", [0, 10, 1500, 3000, 3010, 5000])
def test_gmac_goes_on_from_its_state_as_if_it_had_never_stopped(row):
    acc = arms(120, 0.4, seed=1, place="wrist", rate_hz=50)[0]
    time_s = np.arange(len(acc)) / 50 + np.repeat([0, 100], 3000)
    state = gmac.state_before(row, time_s, acc, 50)
    rest = gmac.is_moving(time_s[row:], acc[row:], 50, state)
    assert rest[25:].tolist() == gmac.is_moving(time_s, acc, 50)[row + 25 :].tolist()


def test_the_forearms_axis_is_found_from_walking_and_not_without():
    acc = arms(3600, 0.3, seed=2, place="wrist")[0][:, [2, 0, 1]] * [-1, -1, 1]
    assert forearm.found_axis(forearm.hanging_s(seconds(acc))) is Axis.MINUS_Y
    assert forearm.found_axis(forearm.hanging_s(seconds(lying_still(3600)))) is None


@given(st.integers(0, 2**32))
def test_gain_and_offset_are_found_from_poses_all_round(seed):
    chance = np.random.default_rng(seed)
    gain, offset_g = 1 + chance.uniform(-0.08, 0.08, 3), chance.uniform(-0.1, 0.1, 3)
    poses_g = unit(chance.normal(size=(40, 3))) / gain + offset_g + chance.normal(0, 1e-3, (40, 3))
    poses_g[0] *= 1.1  # still, but in a lift
    fitted = Correction.fitted(poses_g)
    assert [*fitted.gain, *fitted.offset_g] == pytest.approx([*gain, *offset_g], abs=0.008)
    assert better_correction(poses_g, fitted) is None


def test_too_few_poses_or_poses_on_one_side_or_in_one_plane_correct_nothing():
    poses_g = 1.05 * unit(np.random.default_rng(0).normal(size=(40, 3)))
    tilted_circle_g = 1.05 * unit(poses_g - poses_g.mean(axis=1, keepdims=True))
    for unfit in (poses_g[:6], np.abs(poses_g), tilted_circle_g):
        assert Correction.fitted(unfit) is None


@pytest.mark.parametrize("rows", [777, 9001])
def test_a_recording_in_pieces_gives_the_same_seconds(rows):
    acc = arms(2000, 0.4, seed=3, place="wrist", rate_hz=10)[0]
    time_s = 1e6 + np.arange(len(acc)) / 10
    time_s[[rows - 1, rows]] = time_s[[rows, rows - 1]]
    time_s[2 * rows - 1] = 1e10
    cuts = range(rows, len(acc), rows)
    pieces = list(zip(np.split(time_s, cuts), np.split(acc, cuts), strict=True))
    whole, cut = (
        reduce_recording(lambda given=given: given, with_gmac=True).seconds
        for given in ([(time_s, acc)], pieces)
    )
    assert len(whole) == 2000
    for name, values in vars(whole).items():
        assert getattr(cut, name) == pytest.approx(values), name
