"""What enrolment learns of one patient: where each of their exercises lies among the traits."""

from collections.abc import Sequence
from functools import cached_property
from hashlib import sha256

import numpy as np
from pydantic import BaseModel, Field

from homereach.learn import channels
from homereach.learn.model import Model, Outputs
from homereach.learn.windows import Layout
from homereach.motion.units import Floats, Indices

MOST_RECORDINGS = 40

_Rows = list[list[float]]


class Adaptation(BaseModel, frozen=True, allow_inf_nan=False):
    base: str | None = Field(description="The model that it builds on, if one fits the kit.")
    front_end: int
    layout: Layout
    window_s: float
    exercises: tuple[str, ...]
    left_to_base: tuple[str, ...] = Field(description="Not enrolled, nor like any that was.")
    # Linear discriminant analysis: after `whitening`, each exercise is a ball about its centre.
    whitening: _Rows
    centres: _Rows
    radii: list[float]

    @cached_property
    def id(self) -> str:
        version = sha256(self.model_dump_json().encode()).hexdigest()[:10]
        return "+".join(filter(None, [self.base, f"enrolled@{version}"]))

    def base_among(self, models: Sequence[Model]) -> Model | None:
        return next((each for each in models if each.id == self.base), None)

    def is_current(self, models: Sequence[Model]) -> bool:
        """Otherwise it must be learnt again."""
        base = base_for(self.layout, models)
        return self.front_end == channels.VERSION and self.base == (base and base.id)

    def nearest(self, windows: Floats, outputs: Outputs | None) -> tuple[Indices, Floats]:
        """For each window the nearest exercise, and how far away it is, in radii."""
        distances = distances_to(np.array(self.centres), traits(windows, outputs) @ self.whitening)
        nearest = distances.argmin(axis=1)
        return nearest, distances.min(axis=1) / np.take(self.radii, nearest)


def base_for(layout: Layout, models: Sequence[Model]) -> Model | None:
    return next((each for each in models if each.card.layout.fits(layout)), None)


def traits(windows: Floats, outputs: Outputs | None) -> Floats:
    """Plain statistics of the front end's channels, and all that a network sees in them."""
    plain = np.concatenate([_statistics(part) for part in channels.in_parts(windows)])
    return plain if outputs is None else np.c_[plain, outputs.traits]


def distances_to(centres: Floats, points: Floats) -> Floats:
    return np.asarray(np.linalg.norm(points[:, None] - centres, axis=-1))


def _statistics(steps: Floats) -> Floats:
    return np.hstack([steps.mean(axis=1), steps.std(axis=1)])
