"""The tasks, and what is reported of them. Free of heavy imports, for the command line's help."""

from dataclasses import dataclass
from enum import StrEnum


class Task(StrEnum):
    REACH_AND_TOUCH = "reach_and_touch"
    REACH_LIFT_AND_HOLD = "reach_lift_and_hold"
    HAND_TO_BACK_OF_HEAD = "hand_to_back_of_head"
    DRINKING = "drinking"

    @property
    def carries(self) -> bool:
        """Whether something is picked up and put down again."""
        return self in (Task.REACH_LIFT_AND_HOLD, Task.DRINKING)


@dataclass(frozen=True)
class AngleMetrics:
    least_deg: float
    greatest_deg: float
    mean_deg: float
    median_deg: float
    range_deg: float
    time_to_greatest_s: float
    peak_speed_deg_s: float


@dataclass(frozen=True)
class Metrics:
    """Of one movement, or of a whole trial."""

    duration_s: float
    angles: dict[str, AngleMetrics]  # without those that have a gap in this time
    peak_speed_deg_s: float  # of upper arm and forearm together
    movement_units: int
    sparc: float | None  # of a trial: the mean over its movements
    trunk_compensation_deg: float | None  # the greatest lean from the start; None without a sensor
    shoulder_girdle_compensation_deg: float | None  # likewise, the greatest rise


@dataclass(frozen=True)
class Phase:
    name: str  # reach, hold, return; or reach, grasp, lift, hold, lower, release, return
    start_s: float
    end_s: float
    metrics: Metrics | None  # None for the pauses between movements


@dataclass(frozen=True)
class Trial:
    phases: tuple[Phase, ...]
    metrics: Metrics  # from the start of the reach to the end of the return

    @property
    def reach(self) -> Metrics:
        assert self.phases[0].metrics is not None  # a trial begins with a movement
        return self.phases[0].metrics


@dataclass(frozen=True)
class ReachingMeasures:
    task: Task
    trials: tuple[Trial, ...]
    warnings: tuple[str, ...]
