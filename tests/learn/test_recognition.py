import shutil
from dataclasses import replace

import numpy as np
import pytest

from homereach.errors import HomereachError
from homereach.learn import activity, enrolment, scoring, variations, windows
from homereach.learn.choices import Split
from homereach.learn.examples import Example
from homereach.learn.model import SHIPPED, InUse, Model, installed
from homereach.learn.recognition import by_best, by_model
from homereach.learn.windows import Layout
from homereach.motion.catalogue import GLOVE_EXERCISES
from homereach.motion.recording import Recording, Track
from homereach.simulate import glove
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate
from homereach.simulate.watch_recordings import EXERCISES, watch_recording

ABDUCTION, ROW = "shoulder_abduction", "bent_over_row"
(MODEL,) = installed()
WATCH = MODEL.card.layout


def rows_of(exercise, side="right"):
    return windows.even_stretches(watch_recording(3, side, exercise), WATCH)[0]


def worn(rows, rate_hz=50, sensor="forearm", time_s=None):
    time_s = np.arange(len(rows)) / rate_hz if time_s is None else time_s
    flex = rows[:, 6:] if rows.shape[1] > 6 else None
    track = Track.from_samples(time_s, rate_hz, rows[:, :3], rows[:, 3:6], flex=flex)
    return Recording({sensor: track})


def wandering(seconds):
    """Invented movement in which nothing repeats."""
    rng = np.random.default_rng(5)
    return np.concatenate(variations._invented((seconds // 10, 500, 3), False, rng))


@pytest.mark.parametrize("exercise", EXERCISES.values())
def test_the_shipped_model_names_its_exercises_however_the_watch_is_worn(exercise):
    rows = rows_of(exercise, "left")
    ways = [
        worn(rows),
        worn(windows.upside_down(rows)),
        worn(rows[::2], rate_hz=25, sensor="left_wrist"),
        worn(rows.repeat(2, axis=0), rate_hz=100, sensor="sensor"),
    ]
    assert [by_best([MODEL], each).exercise for each in ways] == [exercise] * 4


def test_the_int8_network_is_small_and_agrees_with_the_float_one():
    cut = windows.cut([rows_of(each) for each in EXERCISES.values()], 4)
    in_float, in_int8 = (MODEL.run(cut, each).exercises.argmax(axis=1) for each in MODEL.networks)
    assert np.mean(in_float == in_int8) >= 0.99
    assert len(MODEL.networks["int8"]) <= 32_000


def test_rest_and_unknown_movement_are_answers():
    still = simulate(scripts.still(20), Person(), Wear(sensors=("forearm",))).recording
    recordings = still, worn(wandering(60)), worn(rows_of(ROW)[:100])
    answers = [by_model(MODEL, each).summary()["answer"] for each in recordings]
    assert answers == ["rest", "unknown", "unknown"]


def test_two_exercises_in_one_recording_leave_it_unsure():
    found = by_model(MODEL, worn(np.r_[rows_of(ABDUCTION)[:800], rows_of(ROW)[:800]]))
    assert (found.exercise, found.summary()["answer"]) == (None, "unsure")


@pytest.mark.parametrize(
    ("split", "right", "wrong", "answer"),
    [
        (Split.PERSON, 19, 1, "exercise"),
        (Split.PERSON, 18, 2, "unsure"),
        (Split.PERSON, 6, 0, "unsure"),
        (Split.RECORDING, 100, 0, "unsure"),
    ],
)
def test_a_model_only_suggests_until_it_has_proved_itself(split, right, wrong, answer):
    in_use = InUse(right=right, wrong=wrong, unnamed=0)
    scores = MODEL.card.scores.model_copy(update={"split": split, "recordings_in_use": in_use})
    model = replace(MODEL, card=MODEL.card.model_copy(update={"scores": scores}))
    assert by_best([model], worn(rows_of(ROW))).summary()["answer"] == answer


def test_no_window_spans_a_gap():
    time_s = np.arange(600) / 50 + 5 * (np.arange(600) >= 300)
    assert len(by_model(MODEL, worn(rows_of(ROW)[:600], time_s=time_s)).answers) == 2


def test_a_model_reads_only_its_own_kit():
    script = scripts.repetitions(Posture(elbow_flexion=90))
    others = [
        simulate(script, wear=Wear(sensors=each)).recording
        for each in [("upper_arm",), ("trunk", "forearm")]
    ]
    for recording in (*others, glove.resting(10, Person())):
        assert by_best([MODEL], recording) is None


def test_a_damaged_model_is_refused(tmp_path):
    (shipped,) = SHIPPED.iterdir()
    folder = shutil.copytree(shipped, tmp_path / "model")
    (folder / "int8.tflite").write_bytes(b"TFL3")
    with pytest.raises(HomereachError, match="damaged"):
        Model.load(folder)


def test_enrolment_adds_an_exercise_and_leaves_the_others_to_the_model():
    rows = rows_of(ABDUCTION)
    adapted = enrolment.enrol([Example("", worn(rows[:600]), "", "Wall slide", "right")], [MODEL])
    later = worn(rows[600:]), worn(rows_of(ROW)), worn(wandering(30))
    named = [by_best([MODEL], each, "right", adapted).exercise for each in later]
    assert named == ["Wall slide", ROW, None]
    assert (adapted.is_current([MODEL]), adapted.is_current([])) == (True, False)


def test_an_enrolled_glove_tells_the_six_exercises_apart_when_it_is_put_on_again():
    person = Person("left", tremor_deg=0.5)
    shown = [
        Example(name, glove.exercising(name, 30, person), "", name, "left")
        for name in GLOVE_EXERCISES
    ]
    adapted = enrolment.enrol(shown, [MODEL])
    for name in GLOVE_EXERCISES:
        assert by_best([], glove.exercising(name, 30, person, 1), "left", adapted).exercise == name


@pytest.mark.parametrize("exercise", GLOVE_EXERCISES)
def test_the_activity_rule_counts_a_slow_glove_exercise(exercise):
    recording = glove.exercising(exercise, 40, Person(slowness=2, tremor_deg=1))
    stretches = windows.even_stretches(recording, Layout.of(recording))
    assert activity.active_s(stretches) >= 36


def test_a_glove_earns_nothing_for_rest_tremor_or_movement_that_does_not_repeat():
    idle = [glove.resting(40, Person(tremor_deg=deg)) for deg in (0, 3)]
    for recording in (*idle, worn(wandering(100), sensor="glove")):
        assert scoring.by_time(recording, None, None).stars == 0
