"""What a user may choose in training. It imports little, so that `--help` stays quick."""

from enum import StrEnum

WINDOW_S = 4.0
SHORTEST_WINDOW_S, LONGEST_WINDOW_S = 0.4, 10.0
STEPS, FEWEST_STEPS, MOST_STEPS = 2000, 10, 10_000


class Split(StrEnum):
    PERSON = "person"
    RECORDING = "recording"


class Group(StrEnum):
    ACC = "acc"
    GYR = "gyr"
    FLEX = "flex"
