import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from homereach.motion.classic_filters import complementary
from homereach.motion.filters import Filter
from homereach.motion.live_orientation import LiveOrientation
from homereach.motion.orientation import estimate_orientation
from homereach.motion.recording import Track, UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2

EVEN_S = np.arange(1500) / 50


def swaying(time_s=EVEN_S, size_rad=1.0, start=(0.4, -0.9, 2.0)):
    """The true poses and the signals of a sensor that rests for 3 s, then sways about all axes."""

    def poses(at_s):
        sway = 1 - np.cos(np.outer(np.maximum(at_s - 3, 0), [1.1, 0.7, 0.5]))
        return Rotation.from_rotvec(start) * Rotation.from_rotvec(size_rad / 2 * sway)

    true = poses(time_s)
    return true, {
        "acc": true.inv().apply([0, 0, GRAVITY_MS2]),
        "gyr": (poses(time_s - 0.02).inv() * true).as_rotvec() / 0.02,
        "mag": true.inv().apply([0, 20, -45]),
    }


def track_of(signals, time_s=EVEN_S, rows=slice(None)):
    return Track.from_samples(time_s[rows], 50, **{k: v[rows] for k, v in signals.items()})


def error_deg(quat, true):
    return np.degrees((Rotation.from_quat(quat, scalar_first=True) * true.inv()).magnitude()).max()


def tilt_error_deg(quat, true):
    error = Rotation.from_quat(quat, scalar_first=True) * true.inv()
    return np.degrees(np.arccos(error.apply([0, 0, 1])[:, 2].clip(-1, 1))).max()


@pytest.mark.parametrize("method", [Filter.VQF, Filter.VQF_ONLINE, Filter.MADGWICK])
def test_a_filter_follows_the_sensor_in_east_north_up(method):
    true, signals = swaying()
    assert error_deg(estimate_orientation(track_of(signals), method), true) < 1.5


@pytest.mark.parametrize("method", [Filter.VQF, Filter.VQF_ONLINE, Filter.MADGWICK])
def test_without_the_magnetometer_a_disturbed_field_does_no_harm(method):
    true, signals = swaying()
    disturbed = track_of(signals | {"mag": signals["mag"] + 80})
    found = estimate_orientation(disturbed, method, use_magnetometer=False)
    del signals["mag"]
    np.testing.assert_array_equal(found, estimate_orientation(track_of(signals), method))
    assert tilt_error_deg(found, true) < 1


def test_the_complementary_filter_follows_a_sensor_near_level():
    true, signals = swaying(size_rad=0.2, start=(0, 0, 2.0))
    assert error_deg(estimate_orientation(track_of(signals), Filter.COMPLEMENTARY), true) < 1.5


def test_the_complementary_filter_forgets_with_a_time_constant_of_one_second():
    acc = np.array([[0, 0, 1.0]] + [[0, np.sin(0.5), np.cos(0.5)]] * 50)
    last = complementary(np.zeros_like(acc), acc, None, 0.02)[-1]
    assert 2 * np.arcsin(last[1]) == pytest.approx(0.5 * (1 - (1 / 1.02) ** 50))


def test_uneven_and_lost_samples_keep_their_true_times():
    rng = np.random.default_rng(0)
    time_s = (EVEN_S + rng.uniform(-0.004, 0.004, 1500))[rng.random(1500) > 0.1]
    true, signals = swaying(time_s)
    track = track_of(signals, time_s)
    assert error_deg(estimate_orientation(track), true) < 1.5
    assert error_deg(LiveOrientation(50, use_magnetometer=True).update(track), true) < 1.5


def test_what_happened_in_a_gap_does_not_spoil_what_follows():
    true, signals = swaying()
    rows = np.r_[0:400, 600:1500]
    track, live = track_of(signals, rows=rows), LiveOrientation(50)
    assert error_deg(estimate_orientation(track), true[rows]) < 1.5
    assert tilt_error_deg(live.update(track), true[rows]) < 1.5
    assert live.gaps == 1


def test_a_stretch_too_short_to_filter_has_no_orientation():
    found = estimate_orientation(track_of(swaying()[1], rows=np.r_[0:400, 600:610]))
    assert np.isnan(found[:, 0]).tolist() == [False] * 400 + [True] * 10


def test_a_slower_magnetometer_still_gives_the_heading():
    true, signals = swaying()
    signals["mag"][np.arange(1500) % 5 > 0] = np.nan
    assert error_deg(estimate_orientation(track_of(signals)), true) < 1.5


def test_the_live_filter_gives_what_the_online_filter_gives_on_the_whole():
    track = track_of(swaying()[1])
    live = LiveOrientation(50, use_magnetometer=True).update(track)
    whole = Rotation.from_quat(estimate_orientation(track, Filter.VQF_ONLINE), scalar_first=True)
    assert error_deg(live, whole) < 1e-6


def test_how_live_samples_are_cut_into_pieces_changes_nothing():
    signals, rng = swaying()[1], np.random.default_rng(1)
    rows = np.r_[0:400, 403:700, 800:1500]
    live = LiveOrientation(50)
    pieces = np.split(rows, np.sort([400, 697, *rng.integers(0, len(rows), 80)]))
    found = np.vstack([live.update(track_of(signals, rows=piece)) for piece in pieces])
    np.testing.assert_allclose(found, LiveOrientation(50).update(track_of(signals, rows=rows)))


def test_live_samples_that_come_again_are_not_counted_again():
    true, signals = swaying()
    live = LiveOrientation(50, use_magnetometer=True)
    live.update(track_of(signals, rows=slice(500)))
    found = live.update(track_of(signals, rows=slice(400, None)))
    assert np.isnan(found[:100]).all()
    assert error_deg(found[100:], true[500:]) < 1.5


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("no gyroscope", lambda s: track_of({"acc": s["acc"]})),
        ("no accelerometer", lambda s: track_of({"gyr": s["gyr"]})),
        ("no gravity", lambda s: track_of(s | {"acc": s["gyr"]})),
        ("deg/s", lambda s: track_of(s | {"gyr": np.degrees(s["gyr"])})),
        ("too short", lambda s: track_of(s, rows=slice(20))),
        ("time is in seconds", lambda s: track_of(s, EVEN_S * 1000)),
    ],
)
def test_samples_that_give_no_orientation_are_refused_with_the_cause(cause, spoil):
    with pytest.raises(UnusableRecordingError, match=cause):
        estimate_orientation(spoil(swaying()[1]))
