import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from homereach.errors import HomereachError
from homereach.motion.body.segments import Side
from homereach.motion.taught import TaughtExercise
from homereach.motion.taught.published import plane_error_deg
from homereach.motion.taught.split import split
from homereach.motion.taught.start import Start
from homereach.motion.taught.turns import product, shortest, size_rad, turn_about, turned
from homereach.motion.taught.wearing import Wearing

FRONT, UP, OUT = np.eye(3)
HANGING = Wearing(OUT, UP, aligned=True, limb=-UP, forward=FRONT, side=Side.RIGHT, chest_front=None)
STORED = {"sensor": "forearm", "arc": {"range_deg": 90, "axis": [0, 0, 1], "start_up": [0, 1, 0]}}


def about(axis, angle_deg):
    return turn_about(axis, np.radians([angle_deg]))


@pytest.mark.parametrize(
    ("start", "target", "arc", "angle_rad"),
    [
        (
            [0.464817, -0.50072, 0.47328, -0.55608],
            [0.133715, -0.64014, 0.75487, 0.049944],
            [0.71217, -0.67400, -0.09338, 0.17258],
            1.55638,
        ),
        (
            [0.429571, -0.52844, 0.492536, -0.54186],
            [0.118421, -0.66594, 0.736212, 0.020789],
            [0.75413, -0.63266, -0.11391, 0.13414],
            1.43286,
        ),
        (
            [-0.46456, 0.658893, -0.31479, 0.500842],
            [0.296332, 0.573052, -0.11203, 0.755777],
            [0.65371, -0.27966, 0.35630, -0.60609],
            1.71651,
        ),
    ],
)
def test_arcs_match_the_reference_values(start, target, arc, angle_rad):
    found = Start.at(np.array(start), HANGING).turns_to(np.array(target))
    assert found == pytest.approx(arc, abs=1e-4)
    assert size_rad(found) == pytest.approx(angle_rad, abs=1e-4)


def test_the_arithmetic_agrees_with_scipy():
    first, second = Rotation.random(50, rng=1), Rotation.random(50, rng=2)
    a, b = first.as_quat(scalar_first=True), second.as_quat(scalar_first=True)
    expected = (first * second).as_quat(canonical=True, scalar_first=True)
    assert shortest(product(a, b)) == pytest.approx(expected)
    assert turned(UP, a) == pytest.approx(first.apply(UP))


@pytest.mark.parametrize("seed", range(25))
def test_travel_swing_and_twist_are_told_apart(seed):
    travel, swing, twist = np.random.default_rng(seed).uniform([-60, -50, -80], [250, 50, 80])
    found = split(product(about(OUT, travel), about(FRONT, swing), about(UP, twist)), HANGING)
    angles_deg = np.concatenate([found.travel_deg, found.swing_deg, found.twist_deg])
    assert angles_deg == pytest.approx([travel, abs(swing), twist])


def test_the_published_plane_error_counts_an_overshoot_twice_and_ours_not_at_all():
    assert plane_error_deg(about(OUT, 50), about(OUT, 90)) == pytest.approx([0], abs=1e-6)
    assert plane_error_deg(about(OUT, 100), about(OUT, 90)) == pytest.approx([20])
    assert split(about(OUT, 100), HANGING).swing_deg == pytest.approx([0], abs=1e-6)


def test_a_prescription_survives_json():
    exercise = TaughtExercise.from_json(STORED).prescribe(sets=3, start_hold_s=2, range_deg=70)
    assert TaughtExercise.from_json(json.loads(json.dumps(exercise.to_json()))) == exercise
    assert (exercise.sets, exercise.safe_limit_deg) == (3, 77)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"repetitions": 0}, "repetitions"),
        ({"target_hold_s": float("nan")}, "target_hold_s"),
        ({"safe_limit_percent": 80}, "safe_limit_percent"),
        ({"range_deg": 1}, "range_deg"),
        ({"repititions": 5}, "repititions"),
        ({"version": 2}, "version"),
        ({"reference_sensor": "forearm"}, "reference sensor"),
        ({"arc": STORED["arc"] | {"axis": [0, 0, 0]}}, "axis"),
        ({"arc": STORED["arc"] | {"segment_front": [1, 0, 0]}}, "segment_up"),
        ({"arc": None}, "arc"),
    ],
)
def test_a_wrong_definition_is_refused_by_name(changes, named):
    with pytest.raises(HomereachError, match=named):
        TaughtExercise.from_json(STORED).prescribe(**changes)
