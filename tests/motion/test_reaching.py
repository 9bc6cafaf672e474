import json
from dataclasses import asdict, astuple
from functools import cache

import numpy as np
import pytest

from homereach.motion.calibration import find_calibration
from homereach.motion.joints import joint_angles
from homereach.motion.reaching.measure import measure_reaching
from homereach.motion.reaching.results import Task
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.simulate.arm import SEATED, Person, Posture, Script, Wear, scripts, simulate

ARM = ("upper_arm", "forearm")
BODY = ("trunk", "shoulder", *ARM)
TARGET = Posture(shoulder_flexion=70, elbow_flexion=20, forearm_pronation=60)
SLOW_END_SHARE = 0.0594  # of a minimum-jerk move's time, at each end, is below 5% of its peak speed
WEAK = Person(slowness=3, tremor_deg=2, tremor_hz=4, trunk_compensation_deg=20, shrug_deg=15)


@cache
def calibration(sensors, side):
    run = simulate(scripts.calibration(), Person(side=side), Wear(sensors=sensors))
    return find_calibration(run.recording, side)


def measure(script, task=Task.REACH_AND_TOUCH, person=None, sensors=ARM, spoil=lambda r: r):
    person = person or Person()
    run = simulate(script, person, Wear(sensors=sensors), seed=1)
    recording = spoil(run.recording)
    joints = joint_angles(recording, calibration(sensors, person.side))
    return run, measure_reaching(recording, joints, task)


def bounds_s(phases, name):
    return [(phase.start_s, phase.end_s) for phase in phases if phase.name == name]


def all_phases(found):
    return [phase for trial in found.trials for phase in trial.phases]


def assert_same_movements(run, found, within_s=0.1):
    for name in ("reach", "lift", "lower", "return"):
        true_s = np.reshape(bounds_s(run.phases, name), (-1, 2))
        true_s += np.diff(true_s) * [SLOW_END_SHARE, -SLOW_END_SHARE]
        found_s = np.reshape(bounds_s(all_phases(found), name), (-1, 2))
        np.testing.assert_allclose(found_s, true_s, atol=within_s)


def without(start_s, end_s, sensor):
    def spoil(recording):
        track = recording.tracks[sensor]
        kept = (track.time_s < start_s) | (track.time_s > end_s)
        signals = {name: values[kept] for name, values in track.signals.items()}
        cut = Track.from_samples(track.time_s[kept], track.rate_hz, **signals)
        return Recording(recording.tracks | {sensor: cut})

    return spoil


def halting(script):
    """Each move stops twice on its way."""
    halted = Script(script.start)
    for step in script.steps:
        start, end = np.array(astuple(halted.end)), np.array(astuple(step.posture))
        if step.posture != halted.end:
            for share in (0.35, 0.7):
                on_the_way = Posture(*(start + share * (end - start)))
                halted = halted.move(on_the_way, 0.8, step.name, carrying=step.carrying)
                halted = halted.hold(0.3, step.name, carrying=step.carrying)
        halted = halted.move(step.posture, 0.8, step.name, carrying=step.carrying)
    return halted


@pytest.mark.parametrize("task", Task)
@pytest.mark.parametrize("person", [Person(side="left", slowness=0.5), Person(), WEAK])
def test_each_movement_is_found_from_5_percent_of_its_peak_speed(task, person):
    run, found = measure(getattr(scripts, task)(3), task, person)
    assert_same_movements(run, found)
    assert [phase.name for phase in all_phases(found)] == [
        phase.name for phase in run.phases if phase.name != "rest"
    ]
    assert found.warnings == ()


def test_a_reach_has_the_angles_and_speed_that_it_was_made_with():
    (trial,) = measure(scripts.reach_and_touch())[1].trials
    elbow, shoulder = (trial.reach.angles[n] for n in ("elbow_flexion", "shoulder_elevation"))
    assert astuple(elbow)[:5] == pytest.approx((20, 90, 55, 55, 70), abs=3)
    assert elbow.peak_speed_deg_s == pytest.approx(1.875 * 70 / 1.2, rel=0.05)
    assert trial.reach.peak_speed_deg_s == pytest.approx(1.875 * 70 / 1.2, rel=0.05)
    assert trial.reach.duration_s == pytest.approx(1.2 * (1 - 2 * SLOW_END_SHARE), abs=0.06)
    assert (elbow.time_to_greatest_s, shoulder.time_to_greatest_s) == (
        pytest.approx(0, abs=0.05),
        pytest.approx(trial.reach.duration_s, abs=0.05),
    )
    assert (trial.reach.movement_units, trial.metrics.movement_units) == (1, 2)
    assert trial.reach.sparc == pytest.approx(-1.4, abs=0.05)


@pytest.mark.parametrize("sensors", [ARM, (*ARM, "object")])
@pytest.mark.parametrize("task", Task)
def test_a_hesitation_makes_a_movement_less_smooth_but_does_not_end_it(task, sensors):
    run, found = measure(halting(getattr(scripts, task)(2)), task, sensors=sensors)
    for name in ("reach", "return"):
        true_s = np.reshape(bounds_s(run.phases, name), (2, -1))[:, [0, -1]]
        np.testing.assert_allclose(bounds_s(all_phases(found), name), true_s, atol=0.15)
    assert {phase.metrics.movement_units for phase in all_phases(found) if phase.metrics} == {3}
    assert found.trials[0].reach.sparc < -2.5


@pytest.mark.parametrize("person", [Person(), Person(trunk_compensation_deg=25, shrug_deg=15)])
def test_leaning_and_shrugging_are_measured(person):
    run, found = measure(scripts.reach_and_touch(), person=person, sensors=BODY)
    reach = found.trials[0].reach
    assert (reach.trunk_compensation_deg, reach.shoulder_girdle_compensation_deg) == pytest.approx(
        [np.ptp(run.angles_deg[name]) for name in ("trunk_flexion", "shoulder_girdle_elevation")],
        abs=1.5,
    )


def test_compensation_is_unknown_and_not_zero_without_its_sensor():
    reach = measure(scripts.reach_and_touch(), person=WEAK)[1].trials[0].reach
    assert (reach.trunk_compensation_deg, reach.shoulder_girdle_compensation_deg) == (None, None)


def test_the_object_shows_the_grasp_where_the_arm_alone_does_not():
    at_cup = Posture(shoulder_flexion=35, elbow_flexion=55)
    once = (
        Script(SEATED)
        .move(SEATED.but(shoulder_abduction=30), 1, "detour")
        .move(at_cup, 1, "reach")
        .move(TARGET, 1, "lift", carrying=True)
        .hold(1, carrying=True)
        .move(at_cup, 1, "lower", carrying=True)
        .move(SEATED, 1, "return")
    )
    script = scripts.still(2, SEATED) + once.hold(2, "rest")
    _, found = measure(script, Task.REACH_LIFT_AND_HOLD, sensors=(*ARM, "object"))
    assert bounds_s(all_phases(found), "lift") == [pytest.approx((4, 5), abs=0.1)]


@pytest.mark.parametrize("sensors", [ARM, (*ARM, "object")])
def test_an_attempt_that_lifts_nothing_is_told_and_not_measured(sensors):
    script = scripts.drinking() + scripts.reach_and_touch()
    _, found = measure(script, Task.DRINKING, sensors=sensors)
    assert len(found.trials) == 1
    assert "nothing was seen to be picked up" in found.warnings[0]


def test_the_arm_alone_serves_while_the_objects_sensor_has_a_gap():
    spoil = without(3, 5, "object")
    assert_same_movements(
        *measure(scripts.drinking(2), Task.DRINKING, None, (*ARM, "object"), spoil)
    )


def test_getting_into_position_and_fidgeting_are_no_trials():
    fidgets = scripts.repetitions(SEATED.but(elbow_flexion=103), 4, start=SEATED, move_s=0.6)
    run, found = measure(scripts.still(3) + scripts.reach_and_touch(2) + fidgets + scripts.still(3))
    assert_same_movements(run, found)


def test_a_trial_with_a_gap_in_it_is_told_and_not_measured():
    run, found = measure(scripts.reach_and_touch(3), spoil=without(8, 8.5, "forearm"))
    true_s = np.array(bounds_s(run.phases, "reach"))[[0, 2]]
    np.testing.assert_allclose(bounds_s(all_phases(found), "reach"), true_s, atol=0.15)
    assert "not measured" in found.warnings[0]


def test_a_gap_at_the_hand_costs_only_the_wrists_figures():
    _, found = measure(
        scripts.reach_and_touch(2), sensors=(*ARM, "hand"), spoil=without(2.4, 2.8, "hand")
    )
    cut, whole = (set(trial.reach.angles) for trial in found.trials)
    assert whole - cut == {"wrist_flexion", "wrist_deviation"}


def test_any_movement_gives_phases_in_order_and_plain_numbers():
    rng, trials = np.random.default_rng(0), 0
    for _ in range(20):
        script = scripts.still(rng.uniform(0.1, 2), SEATED)
        for _ in range(12):
            flexion, elbow = rng.uniform([0, 0], [120, 140])
            to = (
                SEATED
                if rng.random() < 0.4
                else Posture(shoulder_flexion=flexion, elbow_flexion=elbow)
            )
            script = script.move(to, rng.uniform(0.3, 2), carrying=rng.random() < 0.3)
        start_s, sensors = rng.uniform(2, 12), (*ARM, "object")[: rng.integers(2, 4)]
        spoil = without(start_s, start_s + rng.uniform(0, 1), rng.choice(sensors))
        _, found = measure(script, list(Task)[rng.integers(4)], sensors=sensors, spoil=spoil)
        assert np.all(np.diff([(p.start_s, p.end_s) for p in all_phases(found)]) >= 0)
        assert np.all(np.diff([phase.start_s for phase in all_phases(found)]) >= 0)
        json.dumps(asdict(found), allow_nan=False)
        trials += len(found.trials)
    assert trials > 10


@pytest.mark.parametrize("task", [Task.REACH_AND_TOUCH, Task.DRINKING])
def test_a_trembling_rest_is_no_trial(task):
    _, found = measure(scripts.still(10, SEATED), task, WEAK)
    assert found.trials == ()
    assert "No whole trial" in found.warnings[0]


def test_the_upper_arm_alone_is_not_enough():
    recording = simulate(scripts.reach_and_touch(), wear=Wear(sensors=("upper_arm",))).recording
    joints = joint_angles(recording, calibration(ARM, "right"))
    with pytest.raises(UnusableRecordingError, match="upper arm and the forearm"):
        measure_reaching(recording, joints, Task.REACH_AND_TOUCH)
