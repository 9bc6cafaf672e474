"""From labelled recordings to a model."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from homereach.errors import HomereachError
from homereach.learn import channels, two_sums, variations, windows
from homereach.learn.choices import STEPS, WINDOW_S
from homereach.learn.examples import MOST_EXERCISES, Example, shared_layout
from homereach.learn.model import LARGEST_INPUT, Card, Model, Scaling, version_of
from homereach.motion.units import Floats
from homereach.times import utc_now

OnProgress = Callable[[float], None]  # is told the share of a training that is done

_WINDOWS_A_STEP = 20  # how many varied windows are made, so each is seen about twice
_STRANGERS_SHARE = 0.4


@dataclass(frozen=True)
class Recipe:
    window_s: float = WINDOW_S
    without: tuple[str, ...] = ()  # groups of channels
    steps: int = STEPS
    seed: int = 0


@dataclass(frozen=True, eq=False)
class _Material:
    """All that comes from one recording. It depends on no other, so folds can share it."""

    inputs: Any
    strangers: Any
    sums: Floats


class Trainer:
    """Trains models on any part of the examples. Those without a moving window are left out."""

    def __init__(self, examples: Sequence[Example], recipe: Recipe) -> None:
        self.recipe, self.layout = recipe, shared_layout(examples).without(recipe.without)
        self.window_s = windows.samples_in(recipe.window_s) / windows.RATE_HZ
        if not self.layout.groups:
            raise HomereachError("No channels are left to learn from.")
        self.examples = [each for each in examples if not windows.at_rest(self.cut(each)).all()]
        self.warnings = [
            f"{each.name} was left out: it holds no {self.window_s:g} s of unbroken movement."
            for each in examples
            if each not in self.examples
        ]
        self.exercises = tuple(sorted({each.exercise for each in self.examples}))
        if not 2 <= len(self.exercises) <= MOST_EXERCISES:
            raise HomereachError(
                f"A model needs from 2 to {MOST_EXERCISES} exercises that have {recipe.window_s:g} "
                f"s of unbroken movement, and there are {len(self.exercises)}."
            )
        self._materials: dict[tuple[Example, bool], _Material] = {}

    def cut(self, example: Example) -> Floats:
        return windows.cut(example.stretches(self.layout), self.window_s)

    def train(
        self,
        examples: Sequence[Example],
        name: str = "model",
        on_progress: OnProgress | None = None,
    ) -> Model:
        from homereach.learn.training import network

        judges_proper = {True, False} <= {each.proper for each in examples}
        materials = [self._material(each, judges_proper) for each in examples]
        numbers = [self.exercises.index(each.exercise) for each in examples]
        own = np.concatenate([each.inputs for each in materials])
        inputs = np.concatenate([own, *(each.strangers for each in materials)])
        scaling = _scale(inputs, like=own)

        untold = network.UNTOLD
        verdicts = [untold if each.proper is None else each.proper for each in examples]
        targets = np.tile(np.array([untold, 0, untold], dtype=np.float32), (len(inputs), 1))
        told = np.c_[numbers, np.ones(len(numbers)), verdicts]
        targets[: len(own)] = told.repeat([len(each.inputs) for each in materials], axis=0)
        networks = network.fit(
            inputs, targets, len(self.exercises), self.recipe.steps, self.recipe.seed, on_progress
        )
        sums = [each.sums for each in materials]
        card = Card(
            name=name,
            version=version_of(networks, self.exercises, scaling),
            trained_at=utc_now(),
            front_end=channels.VERSION,
            layout=self.layout,
            window_s=self.window_s,
            exercises=self.exercises,
            judges_proper=judges_proper,
            trained_on=self._account_of(examples),
            scores=None,
            two_sum_tree=two_sums.grow(np.vstack(sums), np.repeat(numbers, list(map(len, sums)))),
            scaling=scaling,
        )
        return Model(card, networks)

    def _material(self, example: Example, judges_proper: bool) -> _Material:
        if (example, judges_proper) not in self._materials:
            rng = np.random.default_rng([self.recipe.seed, self.examples.index(example)])
            count = max(20, self.recipe.steps * _WINDOWS_A_STEP // len(self.examples))
            paces = variations.LIKE_PACES if judges_proper else variations.PACES
            stretches, window_s = example.stretches(self.layout), self.window_s
            varied = variations.varied(stretches, window_s, count, paces, rng)
            strangers = variations.strangers(varied[: round(count * _STRANGERS_SHARE)], rng)
            self._materials[example, judges_proper] = _Material(
                channels.channels_of(varied)[~windows.at_rest(varied)].astype(np.float32),
                channels.channels_of(strangers).astype(np.float32),
                two_sums.sums_of(self.cut(example)),
            )
        return self._materials[example, judges_proper]

    def _account_of(self, examples: Sequence[Example]) -> dict[str, Any]:
        return {
            "people": len({each.person for each in examples}),
            "recordings": dict(sorted(Counter(each.exercise for each in examples).items())),
            "minutes": round(sum(len(self.cut(e)) for e in examples) * self.window_s / 60, 1),
            "steps": self.recipe.steps,
            "seed": self.recipe.seed,
        }


def _scale(inputs: Any, like: Any) -> Scaling:
    """In place, since the inputs are large."""
    centre, spread = like.mean(axis=(0, 1), dtype=float), like.std(axis=(0, 1), dtype=float)
    centre, spread = centre.round(4), np.maximum(spread, 0.01).round(4)
    inputs -= centre
    inputs /= spread
    inputs.clip(-LARGEST_INPUT, LARGEST_INPUT, out=inputs)
    return Scaling(centre=centre.tolist(), spread=spread.tolist())
