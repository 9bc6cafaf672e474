"""The rule for what a pass of the safe limit is, and the mending of knocks before it."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from homereach.motion.knocks import LiveKnocks, without_knocks
from homereach.motion.limit_passes import PassFinder, find_passes
from homereach.motion.recording import Recording, Track
from tests.support.past_the_limit import USUAL, changed, lifts, run_of

LIMIT_DEG = 100
quick = settings(max_examples=40, derandomize=True, deadline=None)
rates_hz = st.sampled_from([10, 25, 50, 120])
peaks_deg = st.lists(st.floats(20, 90) | st.floats(110, 170), min_size=1, max_size=6)


def bumps(peaks_deg, rate_hz, each_s=4.0):
    time_s = np.arange(round(len(peaks_deg) * each_s * rate_hz)) / rate_hz
    heights_deg = np.array(peaks_deg)[(time_s // each_s).astype(int)]
    return time_s, heights_deg * np.sin(np.pi * time_s / each_s) ** 2


@quick
@given(peaks_deg, rates_hz, st.floats(0, 6), st.floats(3.5, 8))
def test_each_excursion_is_one_pass_whatever_the_tremor(peaks_deg, rate_hz, tremor_deg, tremor_hz):
    time_s, angle_deg = bumps(peaks_deg, rate_hz)
    angle_deg += tremor_deg * np.sin(2 * np.pi * tremor_hz * time_s)
    found = [each.peak_deg for each in find_passes(time_s, angle_deg, LIMIT_DEG)]
    too_far = [each for each in peaks_deg if each > LIMIT_DEG]
    assert found == pytest.approx(too_far, abs=2 + tremor_deg)


@quick
@given(rates_hz, st.floats(1, 8), st.floats(0.5, 8))
def test_trembling_at_the_limit_is_one_pass(rate_hz, tremor_deg, tremor_hz):
    time_s = np.arange(20 * rate_hz) / rate_hz
    angle_deg = LIMIT_DEG + 1 + tremor_deg * np.sin(2 * np.pi * tremor_hz * time_s)
    assert len(find_passes(time_s, angle_deg, LIMIT_DEG)) == 1


@quick
@given(rates_hz, st.floats(0, 1), st.floats(0, 0.1), st.floats(-1000, 1000))
def test_a_knock_neither_makes_a_pass_nor_splits_one(rate_hz, where, lasts_s, by_deg):
    time_s, angle_deg = bumps([85, 140], rate_hz)
    first = round(where * (len(time_s) - 1))
    angle_deg[first : first + max(1, int(lasts_s * rate_hz))] += by_deg
    (only,) = find_passes(time_s, angle_deg, LIMIT_DEG)
    assert only.peak_deg == pytest.approx(140, abs=4)


@quick
@given(peaks_deg, st.lists(st.integers(0, 600), max_size=30), st.booleans())
def test_how_the_angle_is_cut_into_pieces_changes_nothing(peaks_deg, cuts, starts_in_position):
    time_s, angle_deg = (each[50:] for each in bumps(peaks_deg, 25))
    finder = PassFinder(LIMIT_DEG, 25, starts_in_position=starts_in_position)
    for rows in (slice(*each) for each in pairwise(sorted([0, *cuts, 600]))):
        finder.feed(time_s[rows], angle_deg[rows])
    assert finder.passes == find_passes(
        time_s, angle_deg, LIMIT_DEG, starts_in_position=starts_in_position
    )


def test_a_pass_goes_on_across_a_gap_and_is_seen_on_either_side_of_one():
    time_s, angle_deg = bumps([150], 25, each_s=10)
    for from_s, until_s in ((4.5, 5.5), (1, 5), (5, 9)):
        gapped_deg = np.where((time_s > from_s) & (time_s < until_s), np.nan, angle_deg)
        assert len(find_passes(time_s, gapped_deg, LIMIT_DEG)) == 1


def test_an_arm_that_comes_from_beyond_the_limit_is_getting_into_position():
    time_s, angle_deg = (each[50:] for each in bumps([150, 120], 25))
    assert len(find_passes(time_s, angle_deg, LIMIT_DEG, starts_in_position=False)) == 1
    assert len(find_passes(time_s, angle_deg, LIMIT_DEG)) == 2


def test_quick_and_trembling_movement_is_no_knock():
    recording = run_of(lifts(3, 170), slowness=0.4, tremor_deg=6).recording
    assert without_knocks(recording) is recording


@quick
@given(st.integers(5, 200), st.integers(1, 2), st.integers(1, 12))
def test_a_knock_is_mended_live_as_it_is_on_record(first, length, piece_length):
    def knock(_, signals):
        signals["gyr"][first : first + length] += 25

    sound = run_of(USUAL).recording
    (track,) = changed(sound, knock).tracks.values()
    live, given_on = LiveKnocks(), []
    for at in range(0, len(track), piece_length):
        rows = slice(at, at + piece_length)
        given_on.append(
            live.update(Track(track.time_s[rows], 25, track.acc[rows], track.gyr[rows]))
        )
    stored = without_knocks(Recording({"forearm": track})).tracks["forearm"]
    assert stored.gyr == pytest.approx(sound.tracks["forearm"].gyr, abs=1)
    live_gyr = np.vstack([each.gyr for each in given_on if each])
    assert live_gyr == pytest.approx(stored.gyr, abs=0.5)
