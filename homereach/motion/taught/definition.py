"""What is kept of a taught exercise: the movement that was shown, and the prescription."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, TypeAdapter, ValidationError, with_config

from homereach.errors import HomereachError
from homereach.motion.body.segments import Side

SMALLEST_RANGE_DEG, LARGEST_RANGE_DEG = 5, 300
HIGHEST_LIMIT_PERCENT = 1000
NO_LIMIT_PERCENT = 1e6  # of the stand-in for an exercise that was never taught


def _of_unit_length(vector: tuple[float, ...]) -> tuple[float, ...]:
    if abs(math.hypot(*vector) - 1) > 0.01:
        raise ValueError("a direction must have the length 1")
    return vector


def _are_across(first: tuple[float, ...], second: tuple[float, ...]) -> bool:
    return abs(sum(a * b for a, b in zip(first, second, strict=True))) < 0.5


Direction = Annotated[
    tuple[float, ...], Field(min_length=3, max_length=3), AfterValidator(_of_unit_length)
]
Name = Annotated[str, Field(min_length=1, max_length=64)]
HoldSeconds = Annotated[float, Field(ge=0, le=120)]
ToleranceDegrees = Annotated[float, Field(gt=0, le=180)]
_STRICT = ConfigDict(extra="forbid", allow_inf_nan=False)


@with_config(_STRICT)
@dataclass(frozen=True)
class Arc:
    """The turn from the start pose to the target.

    Directions are in the sensor's axes, as it was worn when the exercise was taught. The last four
    are known only from a calibration.
    """

    range_deg: Annotated[float, Field(ge=SMALLEST_RANGE_DEG, le=LARGEST_RANGE_DEG)]
    axis: Direction
    start_up: Direction  # the vertical, in the start pose
    side: Side | None = None
    segment_up: Direction | None = None  # along the limb, away from the hand
    segment_front: Direction | None = None
    body_forward: Direction | None = None  # where the person faces, in the start pose

    def __post_init__(self) -> None:
        if self.segment_front and not (
            self.segment_up and _are_across(self.segment_up, self.segment_front)
        ):
            raise ValueError("segment_front needs a segment_up at right angles to it")
        if self.body_forward and not _are_across(self.body_forward, self.start_up):
            raise ValueError("body_forward must be level")


@with_config(_STRICT)
@dataclass(frozen=True)
class TaughtExercise:
    sensor: Name
    arc: Arc
    reference_sensor: Name | None = None  # on the chest
    stroke_s: Annotated[float, Field(ge=0.1, le=60)] = 1.5  # the time for one way
    repetitions: Annotated[int, Field(ge=1, le=1000)] = 10  # in each set
    sets: Annotated[int, Field(ge=1, le=100)] = 1
    target_hold_s: HoldSeconds = 0.0
    start_hold_s: HoldSeconds = 0.0
    range_tolerance_percent: Annotated[float, Field(gt=0, lt=50)] = 10.0
    safe_limit_percent: Annotated[float, Field(ge=100, le=HIGHEST_LIMIT_PERCENT)] = 110.0
    plane_tolerance_deg: ToleranceDegrees = 15.0
    twist_tolerance_deg: ToleranceDegrees = 45.0
    pace_factor: Annotated[float, Field(gt=1, le=100)] = 2.0  # quicker or slower than shown
    version: Literal[1] = 1

    @property
    def tolerance_deg(self) -> float:
        return self.arc.range_deg * self.range_tolerance_percent / 100

    @property
    def safe_limit_deg(self) -> float:
        return self.arc.range_deg * self.safe_limit_percent / 100

    @property
    def has_limit(self) -> bool:
        return self.safe_limit_percent < NO_LIMIT_PERCENT

    @property
    def least_range_deg(self) -> float:
        """Anything smaller is no attempt at the exercise."""
        return max(4.0, 0.2 * self.arc.range_deg)

    def prescribe(self, **changes: object) -> Self:
        """A copy with other values, which are checked. `range_deg` moves the target on its arc."""
        stored = self.to_json()
        if "range_deg" in changes:
            stored["arc"]["range_deg"] = changes.pop("range_deg")
        return self.from_json(stored | changes)

    def limited_to(self, limit_deg: float, range_deg: float | None = None) -> Self:
        """With that safe limit, and a target that is no further."""
        range_deg = min(range_deg or self.arc.range_deg, limit_deg)
        percent = min(max(100 * limit_deg / range_deg, 100), HIGHEST_LIMIT_PERCENT)
        return self.prescribe(range_deg=range_deg, safe_limit_percent=percent)

    def to_json(self) -> dict[str, Any]:
        return dict(_ADAPTER.dump_python(self, mode="json"))

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        try:
            exercise = _ADAPTER.validate_python(stored)
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"])) or "definition"
            raise HomereachError(f"The exercise's {where} is wrong. {fault['msg']}.") from None
        if exercise.reference_sensor == exercise.sensor:
            raise HomereachError("The exercise's reference sensor cannot be the one that moves.")
        return cls(**vars(exercise))


_ADAPTER = TypeAdapter(TaughtExercise)
