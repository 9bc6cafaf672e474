"""How well models name what they were not trained on."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from homereach.errors import HomereachError
from homereach.learn import two_sums
from homereach.learn.choices import Split
from homereach.learn.examples import Example
from homereach.learn.model import Model, Outputs
from homereach.learn.recognition import by_model
from homereach.learn.training.trainer import OnProgress, Trainer
from homereach.motion.units import Indices

RECORDING_FOLDS = 5
MOST_PERSON_FOLDS = 20  # past this, several people are held out at a time


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording, before a model that never saw it."""

    example: Example
    outputs: Outputs
    by_int8: Indices
    by_tree: Indices
    named: str | None  # as in use, where "unknown" and "rest" are answers too
    judges_proper: bool


def folds(examples: Sequence[Example], split: Split) -> list[list[Example]]:
    """What is held out in turn: always whole recordings."""
    if split is Split.PERSON:
        people = list(dict.fromkeys(each.person for each in examples))
        if len(people) < 2:
            raise HomereachError("Holding a person out needs two people. Split by recording.")
        groups = [people[at::MOST_PERSON_FOLDS] for at in range(MOST_PERSON_FOLDS)]
        return [[each for each in examples if each.person in group] for group in groups if group]
    order = np.random.default_rng(0).permutation(len(examples))
    dealt = sorted((examples[at] for at in order), key=lambda each: each.exercise)
    return [dealt[at::RECORDING_FOLDS] for at in range(min(RECORDING_FOLDS, len(dealt)))]


def trials_of(
    trainer: Trainer, held_out: Sequence[Example], on_progress: OnProgress | None = None
) -> tuple[Model, list[Trial]]:
    others = [each for each in trainer.examples if each not in held_out]
    model = trainer.train(others, on_progress=on_progress)
    return model, list(_trials(trainer, model, held_out))


def _trials(trainer: Trainer, model: Model, held_out: Sequence[Example]) -> Iterator[Trial]:
    for example in held_out:
        cut = trainer.cut(example)
        found = by_model(model, example.recording, example.side)
        yield Trial(
            example,
            model.run(cut),
            model.run(cut, "int8").exercises.argmax(axis=1),
            two_sums.decide(model.card.two_sum_tree, cut),
            found.exercise,
            model.card.judges_proper,
        )


def report(trainer: Trainer, split: Split, trials: Sequence[Trial]) -> dict[str, Any]:
    """The accuracies are of a forced choice among the exercises, as published ones are."""
    from sklearn.metrics import confusion_matrix, precision_recall_fscore_support

    names, counts = trainer.exercises, [len(each.by_tree) for each in trials]
    truths = np.array([names.index(each.example.exercise) for each in trials])
    truth, people = truths.repeat(counts), np.repeat([t.example.person for t in trials], counts)
    chosen = np.concatenate([each.outputs.exercises.argmax(axis=1) for each in trials])
    right, numbers = chosen == truth, range(len(names))
    by_exercise = precision_recall_fscore_support(truth, chosen, labels=numbers, zero_division=0)
    in_use = Counter(
        "unnamed" if not t.named else "right" if t.named == t.example.exercise else "wrong"
        for t in trials
    )
    return {
        "split": split,
        "window_s": trainer.window_s,
        "channels": trainer.layout.groups,
        "people": len(set(people)),
        "recordings": len(trials),
        "windows": len(truth),
        "window_accuracy": _share(right),
        "recording_accuracy": _share(
            truths == [each.outputs.exercises.mean(axis=0).argmax() for each in trials]
        ),
        "int8_window_accuracy": _share(np.concatenate([t.by_int8 for t in trials]) == truth),
        "tree_window_accuracy": _share(np.concatenate([t.by_tree for t in trials]) == truth),
        "recordings_in_use": {key: in_use[key] for key in ("right", "wrong", "unnamed")},
        "proper": _second_output(trials),
        "by_person": {str(who): _share(right[people == who]) for who in dict.fromkeys(people)},
        "by_exercise": {
            name: {"precision": _round(p), "recall": _round(r), "f1": _round(f1), "windows": int(n)}
            for name, p, r, f1, n in zip(names, *by_exercise, strict=True)
        },
        "confusion": confusion_matrix(truth, chosen, labels=numbers).tolist(),
    }


def _second_output(trials: Sequence[Trial]) -> dict[str, float] | None:
    judged = [
        (each.outputs.proper, each.example.proper)
        for each in trials
        if each.judges_proper and each.example.proper is not None
    ]
    if not judged:
        return None
    truth = np.concatenate([np.full(len(found), proper) for found, proper in judged])
    right = (np.concatenate([found for found, _ in judged]) >= 0.5) == truth
    return {
        "window_accuracy": _share(right),
        "recording_accuracy": _share((found.mean() >= 0.5) == proper for found, proper in judged),
        "always_the_commoner": max(_share(truth), _share(~truth)),
    }


def _share(flags: Iterable[Any]) -> float:
    return _round(np.mean(list(flags)))


def _round(value: Any) -> float:
    return round(float(value), 4)
