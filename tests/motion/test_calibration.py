import json
import re
from dataclasses import replace

import numpy as np
import pytest

from homereach.errors import HomereachError
from homereach.motion.calibration import Calibration, Movement, calibrate, find_calibration
from homereach.motion.joints import joint_angles
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.simulate.arm import HANGING, SEATED, Person, Posture, Script, Wear, scripts, simulate

USUAL = ("shoulder_flexion", "elbow_flexion", "forearm_pronation")
WEAR = Wear(any_way_round=True)
RIGHT = Person()
ANGLES = ["shoulder_elevation", "elbow_flexion", "forearm_pronation", "wrist_flexion"]


def record(script, person=RIGHT, wear=WEAR):
    return simulate(script, person, wear).recording


def from_files(names=USUAL, pose=HANGING, person=RIGHT, wear=WEAR, **instead):
    wanted = {name: scripts.calibration_movement(name, pose=pose) for name in names} | instead
    movements = {name: record(script, person, wear) for name, script in wanted.items()}
    return calibrate(record(scripts.still(4, pose), person, wear), movements, person.side)


def worst_rmse_deg(calibration, person=RIGHT, wear=WEAR):
    run = simulate(scripts.drinking(1), person, wear, seed=5)
    found = joint_angles(run.recording, calibration).angles_deg
    return max(np.sqrt(np.mean((found[name] - run.angles_deg[name]) ** 2)) for name in ANGLES)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(("pose", "kind"), [(HANGING, "hanging"), (SEATED, "seated")])
def test_sensors_may_be_strapped_on_any_way_round(pose, kind, side, seed):
    person, wear = Person(side), replace(WEAR, seed=seed, magnetometer=seed != 0)
    session = record(scripts.calibration(pose=pose), person, wear)
    for found in (from_files(USUAL, pose, person, wear), find_calibration(session, side)):
        assert (found.pose, found.movements) == (kind, USUAL)
        assert worst_rmse_deg(found, person, wear) < 2.5


@pytest.mark.parametrize("name", scripts.CALIBRATION_MOVEMENTS)
def test_any_one_movement_gives_the_angles(name):
    assert worst_rmse_deg(from_files([name])) < 3


@pytest.mark.parametrize(
    "person",
    [
        Person(slowness=4),
        Person(tremor_deg=2),
        Person(trunk_compensation_deg=20),
        Person(carrying_angle_deg=12),
    ],
    ids=["slow", "trembling", "leaning", "carrying angle"],
)
def test_an_impaired_arm_can_be_calibrated(person):
    found = find_calibration(record(scripts.calibration(), person), "right")
    assert found.quality.verdict == "good"
    assert found.carrying_angle_deg == pytest.approx(person.carrying_angle_deg, abs=2)
    assert worst_rmse_deg(found, person) < 4


def test_an_arm_that_does_not_hang_straight_is_not_taken_as_straight():
    crooked = Posture(shoulder_flexion=-10, elbow_flexion=30)
    raising = scripts.repetitions(crooked.but(shoulder_flexion=80), 3, start=crooked, move_s=1)
    movements = {name: record(scripts.calibration_movement(name)) for name in USUAL[1:]}
    movements["shoulder_flexion"] = record(raising)
    found = calibrate(record(scripts.still(4, crooked)), movements, "right")
    assert found.pose == "hanging"
    assert worst_rmse_deg(found) < 3


def test_a_calibration_is_found_amid_other_activity():
    before = scripts.reach_and_touch(1)
    run = simulate(before + scripts.calibration() + scripts.drinking(2), wear=WEAR)
    found = find_calibration(run.recording, "right")
    _, *moves = run.phases_named("back")
    assert found.span_s[0] == pytest.approx(run.phases_named("transition")[0].end_s, abs=0.5)
    assert found.span_s[1] == pytest.approx(moves[-1].end_s, abs=2)
    assert worst_rmse_deg(found) < 2


def test_hesitating_half_way_does_not_break_a_movement():
    halting = Script()
    for degrees in (35, 70, 35, 0):
        halting = halting.move(Posture(shoulder_flexion=degrees), 1).hold(0.4)
    rest = sum(map(scripts.calibration_movement, USUAL[1:]), Script())
    found = find_calibration(record(scripts.still(4) + halting * 3 + rest), "right")
    assert found.movements == USUAL


def test_an_exercise_after_the_movements_that_were_asked_for_is_not_one_of_them():
    exercise = scripts.calibration_movement("wrist_flexion", 8)
    session = record(scripts.calibration() + exercise)
    found = find_calibration(session, "right", movements=[Movement(name) for name in USUAL])
    assert found.movements == USUAL


ABDUCTION = scripts.repetitions(Posture(shoulder_abduction=90), 4, move_s=1)


@pytest.mark.parametrize("magnetometer", [True, False])
@pytest.mark.parametrize(
    "script",
    [
        scripts.still(20),
        scripts.still(4) + ABDUCTION,
        scripts.still(4) + ABDUCTION + scripts.calibration_movement("elbow_flexion"),
        scripts.drinking(3) + scripts.reach_and_touch(3),
        scripts.still(4, SEATED) + sum(map(scripts.calibration_movement, USUAL[:2]), Script()),
        sum(map(scripts.calibration_movement, USUAL), Script()),
    ],
    ids=["rest", "one exercise", "two exercises", "tasks", "rest in another posture", "no pose"],
)
def test_a_session_without_a_calibration_gives_none(script, magnetometer):
    session = record(script, wear=replace(WEAR, magnetometer=magnetometer))
    assert find_calibration(session, "right") is None


def test_an_announced_calibration_says_what_is_missing():
    quality = find_calibration(record(scripts.still(6)), "right", announced=True).quality
    assert quality.verdict == "redo"
    assert any("lift your arm straight in front" in sentence for sentence in quality.advice)


@pytest.mark.parametrize(
    ("name", "done", "advice"),
    [
        (
            "elbow_flexion",
            scripts.repetitions(Posture(elbow_flexion=8), 3),
            "bend your elbow.*further",
        ),
        ("elbow_flexion", scripts.calibration_movement("forearm_pronation"), "bend your elbow"),
        ("forearm_pronation", scripts.calibration_movement("elbow_flexion"), "turn your palm"),
        ("shoulder_flexion", ABDUCTION, "not out to the side"),
        ("shoulder_flexion", scripts.still(5), "lift your arm.*further"),
    ],
)
def test_a_movement_done_wrongly_is_named_in_the_advice(name, done, advice):
    quality = from_files(**{name: done}).quality
    assert quality.verdict != "good"
    assert len(quality.advice) == 1
    assert re.search(advice, quality.advice[0])


def test_a_pose_that_was_not_still_is_refused():
    with pytest.raises(UnusableRecordingError, match="pose was not still"):
        calibrate(record(ABDUCTION), {}, "right")


def test_getting_into_the_pose_does_no_harm():
    pose = record(Script(SEATED).move(HANGING, 2).hold(3).move(SEATED, 2))
    movements = {name: record(scripts.calibration_movement(name)) for name in USUAL}
    assert worst_rmse_deg(calibrate(pose, movements, "right")) < 2.5


def test_a_movement_recorded_without_its_sensor_is_asked_for_again():
    elbow = record(scripts.calibration_movement("elbow_flexion"))
    without = Recording({name: elbow.tracks[name] for name in ("trunk", "upper_arm")})
    found = calibrate(record(scripts.still()), {"elbow_flexion": without}, "right")
    assert any("forearm sensor is switched on" in sentence for sentence in found.quality.advice)


def test_a_calibration_survives_json():
    found = find_calibration(record(scripts.calibration(), Person("left")), "left")
    stored = json.dumps(found.to_json(), allow_nan=False)
    assert Calibration.from_json(json.loads(stored)) == found


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 2},
        {"side": "both"},
        {"mountings": {"knee": {"quat": [1, 0, 0, 0], "knows_forward": True}}},
        {"mountings": {"hand": {"quat": [0, 0, 0, 0], "knows_forward": True}}},
        {"mountings": {"hand": {}}},
        {"mountings": []},
        {"carrying_angle_deg": float("nan")},
        {"span_s": []},
    ],
)
def test_a_damaged_calibration_is_refused(damage):
    stored = calibrate(record(scripts.still(3)), {}, "right").to_json()
    with pytest.raises(HomereachError, match="stored calibration"):
        Calibration.from_json(stored | damage)
