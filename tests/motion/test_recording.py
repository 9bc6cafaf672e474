import numpy as np
import pytest

from homereach.motion.recording import Omission, Track, UnusableRecordingError


def resting(count):
    return np.arange(count) / 50, np.tile([0.0, 0.0, 9.8], (count, 1)), np.zeros((count, 3))


def test_every_row_is_kept_or_accounted_for():
    time_s, acc, gyr = resting(10)
    acc[1], acc[3], gyr[5], time_s[7] = np.nan, 0, 1e6, time_s[6]
    track = Track.from_samples(time_s, 50, acc, gyr)
    assert track.source_rows.tolist() == [0, 2, 4, 6, 8, 9]
    assert {reason: rows.tolist() for reason, rows in track.omitted.items()} == {
        Omission.MISSING: [1],
        Omission.ZEROS: [3],
        Omission.IMPOSSIBLE: [5],
        Omission.REPEATED: [7],
    }


def test_results_go_back_to_the_rows_they_came_from():
    time_s, acc, gyr = resting(200)
    rng = np.random.default_rng(0)
    time_s, lost = rng.permutation(time_s), rng.random(200) < 0.2
    acc[lost] = np.nan
    track = Track.from_samples(time_s, 50, acc, gyr)
    np.testing.assert_array_equal(track.per_input_row(track.time_s), np.where(lost, np.nan, time_s))


@pytest.mark.parametrize(("lost", "gaps"), [(4, ()), (5, ((0.98, 1.1),))])
def test_a_hole_longer_than_a_tenth_of_a_second_is_a_gap(lost, gaps):
    time_s, acc, gyr = resting(100)
    acc[50 : 50 + lost] = np.nan
    assert Track.from_samples(time_s, 50, acc, gyr).gaps == gaps


def test_a_missing_magnetometer_reading_costs_no_sample():
    time_s, acc, gyr = resting(10)
    mag = np.ones((10, 3))
    mag[::2] = np.nan
    assert len(Track.from_samples(time_s, 50, acc, gyr, mag)) == 10


def test_the_callers_samples_are_not_changed():
    time_s, acc, gyr = resting(10)
    mag = np.eye(10, 3)
    Track.from_samples(time_s, 50, acc, gyr, mag)
    np.testing.assert_array_equal(mag, np.eye(10, 3))


def test_signals_of_another_length_are_refused():
    time_s, acc, gyr = resting(10)
    with pytest.raises(UnusableRecordingError, match="'gyr' has the shape"):
        Track.from_samples(time_s, 50, acc, gyr[1:])
