"""Adapting to one patient from half a minute of each exercise, without TensorFlow."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from homereach.errors import HomereachError
from homereach.learn import channels, variations, windows
from homereach.learn.adaptation import Adaptation, base_for, distances_to, traits
from homereach.learn.choices import WINDOW_S
from homereach.learn.examples import Example, shared_layout
from homereach.learn.model import Model
from homereach.learn.recognition import most_familiar
from homereach.learn.windows import Layout
from homereach.motion.units import Floats

LEAST_MOVING_S = 12
VARIED_WINDOWS = 300  # of each exercise
PACES = (0.7, 1.4)
_SHRINKAGE = 0.1
_RADIUS_MARGIN = 1.5
_MISTAKEN_SHARE = 0.1


def enrol(examples: Sequence[Example], models: Sequence[Model]) -> Adaptation:
    layout = shared_layout(examples)
    base = base_for(layout, models)
    if base:
        layout = replace(layout, groups=base.card.layout.groups)
    window_s = base.card.window_s if base else WINDOW_S
    shown = _by_exercise(examples, layout, window_s, base)
    rng, found, mistaken_for = np.random.default_rng(0), [], set(shown)
    for stretches in shown.values():
        varied = variations.varied(stretches, window_s, VARIED_WINDOWS, PACES, rng)
        varied = varied[~windows.at_rest(varied)]
        outputs = base.run(varied) if base else None
        found.append(traits(varied, outputs))
        if base and outputs:
            shares = np.bincount(outputs.exercises.argmax(axis=1)) / len(varied)
            often = np.flatnonzero(shares >= _MISTAKEN_SHARE)
            mistaken_for |= {base.card.exercises[at] for at in often}
    whitening = _whitening(found)
    points = [each @ whitening for each in found]
    centres = np.array([each.mean(axis=0) for each in points])
    radii = [
        _RADIUS_MARGIN * np.quantile(distances_to(centre[None], own), 0.95)
        for centre, own in zip(centres, points, strict=True)
    ]
    return Adaptation(
        base=base.id if base else None,
        front_end=channels.VERSION,
        layout=layout,
        window_s=window_s,
        exercises=tuple(shown),
        left_to_base=tuple(sorted(set(base.card.exercises) - mistaken_for)) if base else (),
        whitening=whitening.tolist(),
        centres=centres.tolist(),
        radii=radii,
    )


def _by_exercise(
    examples: Sequence[Example], layout: Layout, window_s: float, base: Model | None
) -> dict[str, list[Floats]]:
    shown: dict[str, list[Floats]] = defaultdict(list)
    moving_s: dict[str, float] = defaultdict(float)
    for example in examples:
        stretches = example.stretches(layout)
        cut = windows.cut(stretches, window_s)
        cut = cut[~windows.at_rest(cut)]
        if not len(cut):
            raise HomereachError(f"{example.name} holds no {window_s:g} s of unbroken movement.")
        moving_s[example.exercise] += len(cut) * window_s
        way = most_familiar(base, cut, windows.ways_worn(layout, "right"))[0] if base else None
        shown[example.exercise] += [way(each) if way else each for each in stretches]
    for exercise, seconds in moving_s.items():
        if seconds < LEAST_MOVING_S:
            raise HomereachError(
                f"There are only {seconds:g} s of movement in {exercise}. Record half a minute."
            )
    return dict(sorted(shown.items()))


def _whitening(by_exercise: Sequence[Floats]) -> Floats:
    """It evens out the ways in which windows of one exercise differ."""
    residuals = np.concatenate([each - each.mean(axis=0) for each in by_exercise])
    spread = np.maximum(residuals.std(axis=0), 0.01)
    covariance = np.cov(residuals / spread, rowvar=False)
    values, vectors = np.linalg.eigh(covariance + _SHRINKAGE * np.eye(len(spread)))
    return np.asarray((vectors / np.sqrt(values) / spread[:, None]).round(4))
