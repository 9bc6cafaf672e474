from dataclasses import asdict
from types import SimpleNamespace

import numpy as np
import pytest

from homereach.motion.exercise import measure_exercise
from homereach.motion.metrics_vector import metrics_vector
from homereach.simulate.arm import Posture, Wear, scripts, simulate

TIME_S = np.arange(3001) / 50


def session(rest_s=0.0):
    """A minute of raising from 10° to 90° and back, once every 4 s."""
    move_s = 4 - rest_s
    share = np.clip((TIME_S % 4 - rest_s / 2) / move_s, 0, 1)
    starts_s = np.arange(15) * 4 + rest_s / 2
    cycles = [SimpleNamespace(start_s=s, end_s=s + move_s, range_deg=80.0) for s in starts_s]
    return 50 - 40 * np.cos(2 * np.pi * share), cycles


def test_the_eight_values_of_a_cosine():
    assert asdict(metrics_vector(TIME_S, *session())) == pytest.approx(
        {
            "sd_deg": 40 / np.sqrt(2),
            "mean_deg": 50,
            "reps_per_min": 15,
            "top_median_deg": 50 + 40 * np.cos(np.arccos(22 / 40) / 2),
            "rms_deg": np.sqrt(50**2 + 40**2 / 2),
            "period_s": 4,
            "velocity_deg_s": 40,
            "amplitude_deg": 80,
        },
        rel=0.003,
    )


@pytest.mark.parametrize("rest_s", [0.0, 1.0])
@pytest.mark.parametrize("as_nan", [False, True])
def test_gaps_do_not_distort_it(rest_s, as_nan):
    angle_deg, cycles = session(rest_s)
    whole, rng = asdict(metrics_vector(TIME_S, angle_deg, cycles)), np.random.default_rng(0)
    for _ in range(30):
        lost = np.zeros(len(TIME_S), dtype=bool)
        for start, length in rng.integers([100, 10], [2500, 400], (3, 2)):
            lost[start : start + length] = True
        trace = TIME_S[~lost], angle_deg[~lost]
        if as_nan:
            trace = TIME_S, np.where(lost, np.nan, angle_deg)
        assert asdict(metrics_vector(*trace, cycles)) == pytest.approx(whole, rel=0.03)


def test_it_takes_an_exercise_as_it_is_measured():
    script = scripts.repetitions(Posture(shoulder_abduction=90), 10, move_s=2, rest_s=1)
    measured = measure_exercise(simulate(script, wear=Wear(sensors=("upper_arm",))).recording)
    found = metrics_vector(measured.time_s, measured.angle_deg, measured.repetitions)
    assert (found.amplitude_deg, found.reps_per_min, found.velocity_deg_s) == pytest.approx(
        (90, 10 * 60 / 51, 10 * 180 / 51), rel=0.03
    )


def test_a_trace_below_zero_still_has_a_top():
    angle_deg, cycles = session()
    assert -12 < metrics_vector(TIME_S, angle_deg - 100, cycles).top_median_deg < -10


def test_there_is_none_without_a_whole_repetition():
    angle_deg, cycles = session()
    assert metrics_vector(TIME_S, angle_deg, []) is None
    assert metrics_vector(TIME_S[:150], angle_deg[:150], cycles) is None
    assert metrics_vector(TIME_S, angle_deg * np.nan, cycles) is None
