from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from seglearn.datasets import load_watch

from homereach.motion.exercise import measure_angle, measure_exercise
from homereach.motion.orientation import orient_stretches
from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.arm import HANGING, Person, Posture, Script, Wear, scripts, simulate

BENT = Posture(elbow_flexion=90)
WRIST = Wear(sensors=("forearm",), magnetometer=False, any_way_round=True)


def raises(ranges_deg, start=HANGING, joint="shoulder_abduction", move_s=1.5, hold_s=0.0):
    script = Script(start).hold(1)
    for range_deg in ranges_deg:
        target = start.but(**{joint: getattr(start, joint) + range_deg})
        script = script.move(target, move_s, "out").hold(hold_s, "top")
        script = script.move(start, move_s, "back").hold(0.5)
    return script


def fidgets():
    script = Script(HANGING).hold(2)
    for pose in (
        Posture(elbow_flexion=12),
        Posture(forearm_pronation=20),
        Posture(shoulder_abduction=8),
    ):
        script = script.move(pose, 0.4, "fidget").move(HANGING, 0.4, "fidget").hold(4)
    return script


def measured(script, wear=WRIST, **person):
    return measure_exercise(simulate(script, Person(**person), wear).recording)


def without(recording, *holes_s):
    tracks = {}
    for name, track in recording.tracks.items():
        kept = np.all([(track.time_s < a) | (track.time_s > b) for a, b in holes_s], axis=0)
        tracks[name] = Track.from_samples(track.time_s[kept], 50, track.acc[kept], track.gyr[kept])
    return Recording(tracks)


def carried(count, way_m, rocking_deg=0.0, rate_hz=25):
    """A sensor on a bar: it moves to and fro in 3 s, and tips twice in that time."""
    time_s = np.arange(0, 3 * count + 4, 1 / rate_hz)
    moving = (time_s > 2) & (time_s < 2 + 3 * count)
    phase = 2 * np.pi * (time_s - 2) / 3 * moving
    acc = np.outer(moving * np.cos(phase) * (2 * np.pi / 3) ** 2 / 2, way_m)
    acc[:, 2] += GRAVITY_MS2
    tip = np.radians(rocking_deg) * np.sin(phase) ** 2
    acc = Rotation.from_rotvec(np.outer(-tip, [1, 0, 0])).apply(acc)
    noise = np.random.default_rng(0).normal(size=(2, len(time_s), 3))
    gyr = np.outer(np.gradient(tip, time_s), [1, 0, 0]) + 0.01 * noise[0]
    return Recording({"wrist": Track.from_samples(time_s, rate_hz, acc + 0.05 * noise[1], gyr)})


@pytest.mark.parametrize("count", [1, 2, 3, 10])
@pytest.mark.parametrize(
    ("start", "joint"), [(HANGING, "shoulder_abduction"), (BENT, "shoulder_rotation")]
)
def test_few_or_many_are_counted_with_their_range(count, start, joint):
    found = measured(raises([60] * count, start, joint))
    assert found.reps == count
    assert found.rom_deg == pytest.approx(60, abs=1)


@pytest.mark.parametrize("tremor_deg", [0, 1, 3])
def test_stillness_gives_nothing(tremor_deg):
    found = measured(scripts.still(40), tremor_deg=tremor_deg, tremor_hz=3.5)
    assert (found.reps, found.rom_deg) == (0, None)


def test_fidgeting_or_a_change_of_posture_is_no_exercise():
    assert measured(fidgets()).reps == 0
    assert measured(scripts.still(3) + scripts.still(10, BENT)).reps == 0


@pytest.mark.parametrize("tremor_hz", [3, 6])
def test_a_weak_trembling_arm_is_counted_without_its_tremor(tremor_hz):
    script = raises([10] * 4, joint="elbow_flexion", move_s=7.25)
    found = measured(script, tremor_deg=2, tremor_hz=tremor_hz)
    assert found.reps == 4
    assert found.rom_deg == pytest.approx(10, abs=1)


def test_a_pause_with_fidgets_between_sets_adds_nothing():
    assert measured(raises([70] * 4) + fidgets() + scripts.still(20) + raises([70] * 4)).reps == 8


@pytest.mark.parametrize("range_deg", [40, -40])
def test_getting_into_position_along_the_same_arc_is_no_repetition(range_deg):
    exercise = raises([range_deg] * 5, Posture(shoulder_flexion=90), "shoulder_flexion")
    found = measured(scripts.still(2) + exercise + scripts.still(2))
    assert [each.range_deg for each in found.repetitions] == pytest.approx([40] * 5, abs=1.5)


def test_a_larger_movement_that_happens_once_is_not_the_exercise():
    look_at_watch = scripts.still(2, Posture(shoulder_flexion=50, elbow_flexion=100))
    found = measured(look_at_watch + raises([30] * 6) + look_at_watch)
    assert (found.reps, round(found.rom_deg)) == (6, 30)


@pytest.mark.parametrize(
    "ranges_deg", [[90, 80, 70, 60, 50, 40, 30, 22, 16], [90, 90, 90, 90, 25, 25, 25]]
)
def test_the_shrinking_repetitions_of_a_tiring_arm_still_count(ranges_deg):
    found = measured(raises(ranges_deg))
    assert [each.range_deg for each in found.repetitions] == pytest.approx(ranges_deg, abs=1)


def test_hesitations_do_not_split_a_repetition():
    script = Script(HANGING).hold(1)
    for angle_deg in [40, 30, 80, 65, 78, 0] * 4:
        script = script.move(Posture(elbow_flexion=angle_deg), 0.9, "move")
    found = measured(script.hold(1))
    assert (found.reps, round(found.rom_deg)) == (4, 80)


def test_an_arc_may_pass_180_degrees():
    found = measured(raises([215] * 3, Posture(shoulder_flexion=-45), "shoulder_flexion", 2.5))
    assert found.rom_deg == pytest.approx(215, abs=2)
    assert found.angle_deg.max() == pytest.approx(215, abs=2)


def test_a_repetition_is_timed_without_the_rests_around_it():
    run = simulate(scripts.repetitions(BENT, 3, hold_s=2, rest_s=4), Person(), WRIST)
    found = measure_exercise(run.recording).repetitions
    for each, out, back in zip(
        found, run.phases_named("out"), run.phases_named("back"), strict=True
    ):
        assert (each.start_s, each.end_s) == pytest.approx((out.start_s, back.end_s), abs=0.3)
        assert out.end_s - 0.3 < each.peak_s < back.start_s + 0.3


def test_nothing_is_invented_across_a_gap():
    run = simulate(raises([80] * 8, hold_s=2), Person(), WRIST)
    holds = run.phases_named("top")
    # The first joins the rise of one to the fall of the next; the others hide only a top.
    holes_s = [(holds[1].start_s + 1, holds[2].end_s - 1)]
    holes_s += [(hold.start_s + 0.5, hold.end_s - 0.5) for hold in (holds[4], holds[6])]
    found = measure_exercise(without(run.recording, *holes_s))
    assert [each.range_deg for each in found.repetitions] == pytest.approx([80] * 4, abs=1.5)
    assert not any(e.start_s < a < e.end_s for e in found.repetitions for a, _ in holes_s)
    assert len(found.gaps) == np.isnan(found.angle_deg).sum() == 3
    assert "3 gaps" in found.warnings[0]


def test_a_recording_that_begins_part_of_the_way_up_keeps_the_true_range():
    recording = without(simulate(raises([80] * 3), Person(), WRIST).recording, (-1, 1.65))
    found = measure_exercise(recording).repetitions
    assert [each.range_deg for each in found] == pytest.approx([80] * 3, abs=1.5)


@pytest.mark.parametrize(
    ("way_m", "rocking_deg", "movement"),
    [([0, 0, -0.4], 0, "lift"), ([0, 0, 0.5], 15, "lift"), ([0.4, 0, 0], 0, "slide")],
)
def test_movement_without_turning_is_counted_and_claims_no_range(way_m, rocking_deg, movement):
    found = measure_exercise(carried(5, way_m, rocking_deg))
    assert (found.reps, found.movement) == (5, movement)
    assert found.shift_m == pytest.approx(np.linalg.norm(way_m), rel=0.2)
    assert found.rom_deg < 5
    assert "hardly turns" in found.warnings[0]


@pytest.mark.parametrize(
    ("joint", "sensor"),
    [("shoulder_flexion", "upper_arm"), ("elbow_flexion", "forearm"), ("wrist_flexion", "hand")],
)
def test_the_sensor_just_beyond_the_moving_joint_is_measured(joint, sensor):
    assert measured(raises([50] * 3, joint=joint), Wear()).sensor == sensor


def test_the_arm_is_measured_even_when_the_trunk_does_most_of_the_work():
    script = scripts.repetitions(Posture(shoulder_flexion=15, trunk_flexion=-20), 4)
    assert measured(script, Wear()).sensor == "upper_arm"


def test_orientations_that_are_known_give_the_same_result():
    recording = simulate(raises([50] * 3), Person(), WRIST).recording
    known = {"forearm": orient_stretches(recording.tracks["forearm"])}
    silent = replace(recording.tracks["forearm"], gyr=None)
    found = measure_exercise(Recording({"forearm": silent}), orientations=known)
    assert found.repetitions == measure_exercise(recording).repetitions


def test_an_unusable_sensor_is_named_and_the_others_are_measured():
    track = simulate(raises([50] * 3), Person(), WRIST).recording.tracks["forearm"]
    recording = Recording({"forearm": track, "hand": replace(track, gyr=None)})
    found = measure_exercise(recording)
    assert found.reps == 3
    assert found.warnings[0].startswith("hand: The recording has no gyroscope")
    with pytest.raises(UnusableRecordingError, match="no gyroscope"):
        measure_exercise(recording, sensor="hand")
    with pytest.raises(UnusableRecordingError, match="no sensor 'foot'"):
        measure_exercise(recording, sensor="foot")


def test_a_given_angle_has_a_peak_as_well_as_a_range():
    time_s = np.arange(0, 24, 0.02)
    angle_deg = 70 - 40 * np.cos(np.pi * time_s / 2)
    angle_deg[(time_s > 9) & (time_s < 11)] = np.nan
    found = measure_angle(time_s, angle_deg)
    assert (found.reps, len(found.gaps)) == (5, 1)
    assert (found.rom_deg, found.peak_deg) == pytest.approx((80, 110), abs=0.5)
    with pytest.raises(UnusableRecordingError, match="elbow flexion"):
        measure_angle(time_s, np.nan * time_s, "elbow flexion")


@pytest.mark.parametrize("seed", range(20))
def test_any_trace_gives_ordered_repetitions_that_lie_within_it(seed):
    rng = np.random.default_rng(seed)
    time_s = np.cumsum(rng.choice([0.02, 3], 1500, p=[0.997, 0.003]))
    found = measure_angle(time_s, rng.normal(0, 10 ** rng.uniform(-1, 1.5), 1500).cumsum())
    moments_s = [t for each in found.repetitions for t in (each.start_s, each.peak_s, each.end_s)]
    assert moments_s == sorted(moments_s)
    assert all(each.range_deg > 0 for each in found.repetitions)
    assert not any(e.start_s <= a < e.end_s for e in found.repetitions for a, _ in found.gaps)


def test_real_shoulder_exercises_of_twenty_repetitions():
    counts = []
    for samples in load_watch()["X"][::5]:
        time_s = np.arange(len(samples)) / 50
        track = Track.from_samples(time_s, 50, samples[:, :3] * GRAVITY_MS2, samples[:, 3:])
        counts.append(measure_exercise(Recording({"wrist": track})).reps)
    assert np.mean(np.abs(np.subtract(counts, 20)) <= 1) >= 0.95
