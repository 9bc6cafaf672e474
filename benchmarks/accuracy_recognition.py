"""Recognition for people held out in turn: under changes of wear and pace, and after enrolment.

The recordings are those of the `seglearn` package. With --data DIR, every recording table in
DIR/wrists is also scored; they are to hold everyday movement, and no exercise.
"""

import argparse
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.formats import read_recording
from homereach.learn import channels, enrolment, variations, windows
from homereach.learn.choices import WINDOW_S, Split
from homereach.learn.datasets import of_seglearn
from homereach.learn.model import installed
from homereach.learn.recognition import UNKNOWN, by_enrolment, by_model
from homereach.learn.training import evaluation
from homereach.learn.training.trainer import Recipe, Trainer
from homereach.motion import stars
from homereach.motion.exercise import measure_exercise
from homereach.motion.recording import Recording, Track
from homereach.motion.session.calibrating import between
from homereach.motion.units import GRAVITY_MS2

GAP_S = 4  # between what is enrolled and what is tested


def as_recording(rows, pace=1.0):
    time_s = np.arange(len(rows)) / windows.RATE_HZ / pace
    track = Track.from_samples(time_s, windows.RATE_HZ * pace, rows[:, :3], rows[:, 3:])
    return Recording({"forearm": track})


def turned(rows, degrees):
    turn = Rotation.from_euler("x", degrees, degrees=True)
    return as_recording(np.c_[turn.apply(rows[:, :3]), turn.apply(rows[:, 3:])])


def paced(rows, pace):
    cut = windows.cut([rows], WINDOW_S)
    gravity = GRAVITY_MS2 * channels.upwards(cut)
    acc = gravity + (cut[..., :3] - gravity) * pace**2
    return as_recording(np.concatenate([acc, cut[..., 3:] * pace], axis=-1).reshape(-1, 6), pace)


def changed(example, rng):
    """Each as a recording, and the side that the model is told."""
    track, side = example.recording.tracks["forearm"], example.side
    rows = np.c_[track.acc, track.gyr]
    return {
        "as recorded": (example.recording, side),
        "side not given": (example.recording, None),
        "crown the other way": (as_recording(windows.upside_down(rows)), side),
        "strap turned by 20°": (turned(rows, rng.choice([-20, 20])), side),
        "strap turned by 40°": (turned(rows, rng.choice([-40, 40])), side),
        "0.6 of the pace": (paced(rows, 0.6), side),
        "1° of tremor": (as_recording(variations.trembling(rows[None], (1, 1), rng)[0]), side),
    }


def outcome(found, exercise):
    right = found.answers == found.exercises.index(exercise)
    named = found.exercise == exercise, found.exercise not in (None, exercise)
    return right.sum(), len(right), *named, 1


def halves(example):
    middle_s = example.recording.tracks["forearm"].time_s[-1] / 2
    first = between(example.recording, 0, middle_s)
    return replace(example, recording=first), between(example.recording, middle_s + GAP_S, np.inf)


def after_enrolment(model, own, rows, seconds):
    first, later = zip(*map(halves, own), strict=True)
    began = time.process_time()
    adapted = enrolment.enrol(first, [model])
    seconds.append(time.process_time() - began)
    alone = enrolment.enrol(first, [])
    for each, rest in zip(own, later, strict=True):
        for name, found in {
            "later part, not enrolled": by_model(model, rest, each.side),
            "later part, enrolled": by_enrolment(adapted, model, rest, each.side),
            "later part, enrolled without a network": by_enrolment(alone, None, rest, each.side),
        }.items():
            rows[name].append(outcome(found, each.exercise))
    adapted = enrolment.enrol([each for each in own if each.side == "right"], [model])
    for each in (each for each in own if each.side == "left"):
        found = by_enrolment(adapted, model, each.recording, each.side)
        rows["left arm, enrolled on the right"].append(outcome(found, each.exercise))


def everyday(folder):
    (model,), earned, answers, named = installed(), [], [], 0
    for file in sorted(folder.glob("*.parquet")):
        recording = read_recording(file)
        found, done = by_model(model, recording), measure_exercise(recording).repetitions
        earned.append(stars.of_repetitions(list(stars.alike(done)), None).stars)
        answers += found.answers.tolist()
        named += found.exercise is not None
    print(f"everyday movement: stars {earned}; {named} recordings named; of {len(answers)} windows")
    print(f"  {answers.count(UNKNOWN)} unknown, {sum(a >= 0 for a in answers)} taken for exercise")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    if data := parser.parse_args().data:
        everyday(data / "wrists")
    trainer, rng = Trainer(of_seglearn().examples, Recipe()), np.random.default_rng(0)
    rows, seconds = defaultdict(list), []
    for own in evaluation.folds(trainer.examples, Split.PERSON):
        model, _ = evaluation.trials_of(trainer, own)
        for each in own:
            for name, (recording, side) in changed(each, rng).items():
                rows[name].append(outcome(by_model(model, recording, side), each.exercise))
        after_enrolment(model, own, rows, seconds)
    print("| | windows | right | recordings | named rightly | named wrongly |")
    for name, outcomes in rows.items():
        right, count, named, wrong, recordings = np.sum(outcomes, axis=0)
        print(f"| {name} | {count} | {right / count:.1%} | {recordings} | {named} | {wrong} |")
    print(f"enrolling seven exercises took {np.median(seconds):.1f} s of processor time")


if __name__ == "__main__":
    main()
