"""From a model's view of each window to what was done in a session."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from homereach.learn import windows
from homereach.learn.adaptation import Adaptation
from homereach.learn.model import Model, Outputs
from homereach.learn.windows import Layout, Way
from homereach.motion.recording import Recording
from homereach.motion.units import Floats, Indices, Mask

REST, UNKNOWN = -1, -2  # a window's answer, where it is not the number of an exercise
# It is sure only on this much evidence, and on this share of the time in movement.
LEAST_SURE_S, LEAST_SURE_SHARE = 12.0, 0.6
LEAST_LIKELY_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Recognition:
    model: str
    exercises: tuple[str, ...]  # all that the model knows
    window_s: float
    answers: Indices
    proper: Mask
    judged: tuple[str, ...]  # the exercises for which `proper` means something
    only_suggested: tuple[str, ...] = ()  # those of which it can never be sure

    @property
    def moving_s(self) -> float:
        return self.window_s * int(np.count_nonzero(self.answers != REST))

    @property
    def likeliest(self) -> str | None:
        for answer, count in Counter(self.answers[self.answers >= 0].tolist()).most_common(1):
            if count * self.window_s >= LEAST_LIKELY_SHARE * self.moving_s:
                return self.exercises[int(answer)]
        return None

    @property
    def exercise(self) -> str | None:
        """The likeliest, if it is sure."""
        least_s = max(LEAST_SURE_S, LEAST_SURE_SHARE * self.moving_s)
        sure = self.seconds_of(self.likeliest) >= least_s
        return self.likeliest if sure and self.likeliest not in self.only_suggested else None

    def other_than(self, named: str | None) -> str | None:
        """What it surely is instead. A model cannot rule out an exercise that it does not know."""
        return self.exercise if named in self.exercises and self.exercise != named else None

    def seconds_of(self, exercise: str | None, *, properly: bool = False) -> float:
        if exercise is None:
            return 0
        shown = (self.answers == self.exercises.index(exercise)) & (self.proper | (not properly))
        return self.window_s * int(np.count_nonzero(shown))

    def summary(self) -> dict[str, Any]:
        if self.likeliest:
            answer = "exercise" if self.exercise else "unsure"
        else:
            answer = "rest" if len(self.answers) and not self.moving_s else "unknown"
        share = round(self.seconds_of(self.likeliest) / (self.moving_s or 1), 3)
        return {"answer": answer, "exercise": self.likeliest, "share": share, "model": self.model}


def by_best(
    models: Sequence[Model],
    recording: Recording,
    side: str | None = None,
    adaptation: Adaptation | None = None,
) -> Recognition | None:
    """By the enrolment, or else the first model, that is for these sensors, if there is one."""
    if adaptation and adaptation.layout.reads(recording):
        model, enrolled = adaptation.base_among(models), adaptation.exercises
        found = by_enrolment(adaptation, model, recording, side)
    elif model := next((each for each in models if each.card.layout.reads(recording)), None):
        found, enrolled = by_model(model, recording, side), ()
    else:
        return None
    if model and not model.card.may_name:
        return replace(found, only_suggested=tuple(set(found.exercises) - set(enrolled)))
    return found


def by_model(model: Model, recording: Recording, side: str | None = None) -> Recognition:
    card = model.card
    cut, moving, answers, proper = _begin(recording, card.layout, card.window_s)
    if moving.any():
        _, outputs = most_familiar(model, cut[moving], windows.ways_worn(card.layout, side))
        answers[moving], proper[moving] = _answers(outputs), outputs.proper >= 0.5
    judged = card.exercises if card.judges_proper else ()
    return Recognition(model.id, card.exercises, card.window_s, answers, proper, judged)


def by_enrolment(
    adaptation: Adaptation, base: Model | None, recording: Recording, side: str | None
) -> Recognition:
    """What is like nothing that was enrolled is left to the model that it builds on."""
    own, of_base = adaptation.exercises, base.card.exercises if base else ()
    exercises = (*own, *(each for each in of_base if each not in own))
    cut, moving, answers, proper = _begin(recording, adaptation.layout, adaptation.window_s)
    if moving.any():
        readings = []
        for way in windows.ways_worn(adaptation.layout, side):
            seen = way(cut[moving])
            outputs = base.run(seen) if base else None
            readings.append((*adaptation.nearest(seen, outputs), outputs))
        nearest, radii, outputs = max(readings, key=lambda each: _familiarity(*each[1:]))
        found = np.where(radii <= 1, nearest, UNKNOWN)
        if outputs:
            for number, name in enumerate(of_base):
                free = (found == UNKNOWN) | (name in adaptation.left_to_base)
                trusted = name in own or name in adaptation.left_to_base
                found[(_answers(outputs) == number) & free & trusted] = exercises.index(name)
            proper[moving] = outputs.proper >= 0.5
        answers[moving] = found
    judged = of_base if base and base.card.judges_proper else ()
    return Recognition(adaptation.id, exercises, adaptation.window_s, answers, proper, judged)


def most_familiar(model: Model, cut: Floats, ways: Sequence[Way]) -> tuple[Way, Outputs]:
    """A watch's crown may point either way, and the side may be unknown."""
    readings = [(way, model.run(way(cut))) for way in ways]
    return max(readings, key=lambda reading: float(reading[1].familiar.mean()))


def _begin(
    recording: Recording, layout: Layout, window_s: float
) -> tuple[Floats, Mask, Indices, Mask]:
    cut = windows.cut(windows.even_stretches(recording, layout), window_s)
    return cut, ~windows.at_rest(cut), np.full(len(cut), REST), np.zeros(len(cut), dtype=bool)


def _answers(outputs: Outputs) -> Indices:
    return np.where(outputs.familiar >= 0.5, outputs.exercises.argmax(axis=1), UNKNOWN)


def _familiarity(radii: Floats, outputs: Outputs | None) -> float:
    return float(np.maximum(radii <= 1, outputs.familiar if outputs else 0).mean())
