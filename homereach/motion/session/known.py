from dataclasses import dataclass

from homereach.motion.calibration import Calibration
from homereach.motion.catalogue import MOTIONS, JointMotion
from homereach.motion.taught import TaughtExercise


@dataclass(frozen=True)
class Known:
    """What is known of a session besides its samples."""

    side: str
    exercise: str | None = None  # a motion of the catalogue, a reaching task, or any name
    taught: TaughtExercise | None = None
    strap_unmoved: bool = False  # since the exercise was taught
    calibration_announced: bool = False
    earlier_calibration: Calibration | None = None  # from this same wear
    starts_s: tuple[float, ...] = ()  # when the start pose was set again
    begins_s: float | None = None  # where it is said that all before was getting ready
    span_s: tuple[float, float] | None = None  # given where samples may be lost at either end
    safe_limit_deg: float | None = None  # of an exercise that was not taught
    is_guided: bool = False  # by the app, which marks where the exercise begins

    @property
    def limit_deg(self) -> float | None:
        return self.taught.safe_limit_deg if self.taught else self.safe_limit_deg

    @property
    def motion(self) -> JointMotion | None:
        return MOTIONS.get(self.exercise or "")
