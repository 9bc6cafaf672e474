import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from homereach.protocol.packet import Samples, Signal
from homereach.store.clock import MAX_ANCHORS, Clock, thinned
from homereach.store.tables import Boot
from homereach.store.tracks import sample_times_s
from homereach_analytics.traces import MAX_TRACE_POINTS, trace_of

START_US = 1_800_000_000_000_000
HOUR_US = 3_600_000_000


@given(st.floats(-200, 200), st.integers(0, 2**32))
def test_drift_is_found_in_spite_of_jitter_and_a_wrong_anchor(drift_ppm, seed):
    t_us = np.arange(0, 24 * HOUR_US, HOUR_US // 20)
    true_us = START_US + t_us + np.round(t_us * drift_ppm / 1e6).astype(int)
    stated_us = true_us + np.random.default_rng(seed).integers(-30_000, 30_000, len(t_us))
    stated_us[0] += HOUR_US
    anchors = thinned(zip(t_us.tolist(), stated_us.tolist(), strict=True))
    clock = Clock.of(Boot(anchors=anchors))
    assert len(anchors) <= MAX_ANCHORS
    for at in (0, -1):
        assert abs(clock.epoch_us(int(t_us[at])) - true_us[at]) < 30_000


def test_of_two_anchors_that_disagree_the_later_wins():
    anchors = [[0, START_US + HOUR_US], [5_000_000, START_US + 5_000_000]]
    assert Clock.of(Boot(anchors=anchors)).epoch_us(0) == START_US


def blocks(count, size=50):
    return [Samples("hand", 50, {"acc": Signal(np.ones((size, 3)))})] * count


@pytest.mark.parametrize("true_hz", [46, 50, 51, 100])
def test_samples_follow_the_clock_and_not_the_nominal_rate(true_hz):
    jitter_s = np.random.default_rng(0).uniform(-0.004, 0.004, 10)
    times_s = sample_times_s(np.arange(10) * 50 / true_hz + jitter_s, blocks(10))
    assert np.all(np.diff(times_s) > 0)
    assert times_s == pytest.approx(np.arange(500) / true_hz, abs=0.01)


def test_lost_packets_are_not_smoothed_over():
    times_s = sample_times_s(np.array([0.0, 2, 4, 6, 8]), blocks(5))
    assert np.count_nonzero(np.diff(times_s) > 1) == 4


def test_a_thinned_trace_keeps_its_extremes_and_its_gaps():
    angle_deg = np.random.default_rng(0).normal(size=100_001)
    angle_deg[[5, 70_000, 90_000]] = 170, -30, np.nan
    thin = trace_of(np.arange(len(angle_deg)) / 50, angle_deg)["angle_deg"]
    assert len(thin) <= MAX_TRACE_POINTS + 1
    assert {170, -30, None} <= set(thin)
