"""Everyday movement also goes out and back, and one sensor's counter finds repetitions in it."""

from collections.abc import Iterator, Sequence

from homereach.motion.quality.findings import Code, Figure, Finding, Severity
from homereach.motion.recording import Track
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.stars import alike

_UNLIKE = "The movements are so unlike each other that they may be no exercise, or several."


def unlike_repetitions(repetitions: Sequence[Repetition], track: Track) -> Iterator[Finding]:
    # A glove's exercise may be in the fingers, while the hand goes where it will.
    if repetitions and track.flex is None and not alike(repetitions).any():
        doubts = (Figure.COUNT, Figure.RANGE)
        yield Finding(Code.UNLIKE_REPETITIONS, Severity.DOUBTFUL, _UNLIKE, doubts)
