"""These really train, though briefly and on few recordings."""

import json
from pathlib import Path

import numpy as np
import pytest
from pyarrow import parquet
from typer.testing import CliRunner

from homereach.cli.main import app
from homereach.errors import HomereachError
from homereach.formats.writing import own_table
from homereach.learn import datasets, two_sums
from homereach.learn.choices import Split
from homereach.learn.examples import Example
from homereach.learn.recognition import by_model
from homereach.learn.training import evaluation
from homereach.learn.training.trainer import Recipe, Trainer
from homereach.simulate import glove
from homereach.simulate.arm import Person
from homereach.simulate.watch_recordings import watch_recording

THREE = ("pendulum", "shoulder_abduction", "shoulder_external_rotation")
HEADER = "file,subject,exercise,side,verdict\n"


def run(*words):
    done = CliRunner().invoke(app, [*words], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture
def index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = []
    for person, side in ((3, "left"), (4, "right")):
        for name in THREE:
            file = f"{person} {name}.parquet"
            parquet.write_table(own_table(watch_recording(person, side, name)), file)
            lines.append(f"{file},Person {person},{name},{side},\n")
    Path("index.csv").write_text(HEADER + "".join(lines))
    return Path("index.csv")


def test_evaluating_holds_out_each_person_and_draws_the_confusion(index):
    report = json.loads(run("model", "evaluate", "index.csv", "--steps=120", "--plot=.", "--json"))
    assert [*report["by_person"]] == ["Person 3", "Person 4"]
    assert report["window_accuracy"] >= 0.9
    assert report["int8_window_accuracy"] == pytest.approx(report["window_accuracy"], abs=0.03)
    assert np.trace(report["confusion"]) == round(report["window_accuracy"] * report["windows"])
    assert Path(report["plot"]).read_bytes().startswith(b"\x89PNG")


def test_a_trained_model_has_a_card_and_names_a_new_persons_exercise(index):
    words = ["index.csv", "--out=models", "--name=three", "--steps=200", "--window=2"]
    assert "not evaluated" in run("model", "train", *words, "--no-score")
    own, shipped = map(json.loads, run("model", "list", "--models=models", "--json").splitlines())
    assert (own["exercises"], own["trained_on"]["people"]) == ([*THREE], 2)
    assert shipped["scores"]["split"] == "person"
    parquet.write_table(own_table(watch_recording(9, "right", THREE[1])), "new.parquet")
    said = run("analyze", "exercise", "new.parquet", "--models=models")
    assert "perhaps shoulder abduction in" in said
    assert f"({own['id']}); 5 of 5 stars" in said


def test_the_second_output_learns_what_is_proper_from_a_gloves_channels():
    def done(name, proper, seed):
        recording = glove.exercising(name, 30, Person(slowness=1.5 if proper else 0.5), seed)
        return Example(name, recording, "one", name, "right", proper)

    kinds = [(name, proper) for name in ("glove_kneading", "glove_rolling") for proper in (1, 0)]
    trainer = Trainer([done(*kind, seed=0) for kind in kinds], Recipe(steps=150))
    model = trainer.train(trainer.examples)
    for name, proper in kinds:
        later = done(name, proper, seed=1)
        found = by_model(model, later.recording, "right")
        assert (found.exercise, found.seconds_of(name, properly=True) > 14) == (name, proper)
        by_tree = two_sums.decide(model.card.two_sum_tree, trainer.cut(later))
        assert set(by_tree) == {model.card.exercises.index(name)}


@pytest.mark.parametrize(("split", "count"), [(Split.PERSON, 10), (Split.RECORDING, 5)])
def test_every_recording_is_held_out_whole_and_once(split, count):
    examples = datasets.of_seglearn().examples
    folds = evaluation.folds(examples, split)
    assert sorted(each.name for fold in folds for each in fold) == sorted(e.name for e in examples)
    assert [len(fold) for fold in folds] == [140 // count] * count
    assert all(len({each.person for each in fold}) == 1 for fold in folds) == (count == 10)


def test_nothing_of_a_held_out_person_reaches_the_training(monkeypatch):
    class Seen(Exception):
        pass

    def fit(inputs, targets, *_):
        raise Seen(inputs, targets)

    def given_to_the_network(held_out_person):
        examples = [
            Example("", watch_recording(who, "right", name), str(who), name, "right")
            for who in (1, held_out_person)
            for name in THREE
        ]
        with pytest.raises(Seen) as seen:
            evaluation.trials_of(Trainer(examples, Recipe(steps=10)), examples[3:])
        return seen.value.args

    monkeypatch.setattr("homereach.learn.training.network.fit", fit)
    np.testing.assert_equal(given_to_the_network(2), given_to_the_network(3))


def test_an_index_is_read_as_a_spreadsheet_saves_it(index):
    lines = [
        "sep=;",
        "Our recordings, spring",
        "Exercise ; File;Side;Subject;Verdict",
        "",
        "Arm\xa0swing;3 pendulum.parquet;L;Zoë;too_fast",
        "arm swing;4 pendulum.parquet;;ZOË",
    ]
    index.write_text("\r\n".join(lines), "utf-16")
    read = [(e.exercise, e.side, e.person, e.proper) for e in datasets.of_index(index).examples]
    assert read == [("Arm swing", "left", "Zoë", False), ("Arm swing", None, "Zoë", None)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,exercise\n", "lacks these columns: subject"),
        (HEADER, "no recordings"),
        (HEADER + "absent.csv,1,a", "Line 2, absent.csv: The file cannot be read"),
        (HEADER + "a.csv,1,a\nb/../a.csv,2,a", "Line 3 repeats line 2"),
        (HEADER + "a.csv,1,Élévation", "Line 2 has unreadable characters"),
        (HEADER + "a.csv,1,,", "Line 2 has no exercise"),
        (HEADER + "a.csv,1,a,both", "the side must be"),
        (HEADER + "a.csv,1,a,,fine", "the verdict must be"),
    ],
)
def test_a_faulty_index_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "index.csv").write_text(text, "cp1252")
    with pytest.raises(HomereachError, match=cause):
        datasets.of_index(tmp_path / "index.csv")
