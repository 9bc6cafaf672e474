"""Labelled recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

from homereach.errors import HomereachError
from homereach.learn import windows
from homereach.learn.windows import Layout
from homereach.motion.recording import Recording
from homereach.motion.units import Floats

MOST_RECORDINGS, MOST_EXERCISES = 2000, 40


@dataclass(frozen=True, eq=False)
class Example:
    name: str  # by which a message points to it
    recording: Recording
    person: str
    exercise: str
    side: str | None = None
    proper: bool | None = None

    def stretches(self, layout: Layout) -> list[Floats]:
        even = windows.even_stretches(self.recording, layout)
        return [windows.as_right_arm(each, self.side) for each in even]


@dataclass(frozen=True)
class Dataset:
    examples: Sequence[Example]
    description: str  # for a model's card
    clinic_id: str | None = None  # whose patients they are


def shared_layout(examples: Sequence[Example]) -> Layout:
    layout = None
    for each in examples:
        try:
            own = Layout.of(each.recording)
        except HomereachError as error:
            raise HomereachError(f"{each.name}: {error}") from None
        layout = layout or own
        if not (layout.reads(each.recording) and own.groups == layout.groups):
            raise HomereachError(
                f"One model is for one kit. {examples[0].name} "
                f"is of {layout}. {each.name} is of {own}."
            )
    if layout is None:
        raise HomereachError("There are no recordings.")
    return layout
