"""What a therapist may choose about the measures. Light to import, for the command line."""

from dataclasses import dataclass
from enum import StrEnum

ALGORITHM_VERSION = "1"

BETA_G = 0.10
DELTA = 0.62
LEAST_WEAR_H = 8.0


class Method(StrEnum):
    """How a second is found to be one of use."""

    THRESHOLD = "threshold"
    GMAC = "gmac"


class Axis(StrEnum):
    """The sensor's axis that points from the elbow to the hand."""

    X = "+x"
    Y = "+y"
    Z = "+z"
    MINUS_X = "-x"
    MINUS_Y = "-y"
    MINUS_Z = "-z"


@dataclass(frozen=True)
class Choices:
    method: Method | None = None  # None: the threshold for fingers, and GMAC for wrists
    beta_g: float = BETA_G
    delta: float = DELTA
    least_wear_h: float = LEAST_WEAR_H
    left_axis: Axis | None = None  # None: found from the hanging arm
    right_axis: Axis | None = None
