"""A stand-in for an exercise that nobody has shown: a turn from the start pose, and back."""

from collections.abc import Collection
from dataclasses import replace

from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM
from homereach.motion.catalogue import MOTIONS
from homereach.motion.quaternions import vertical
from homereach.motion.recording import Track
from homereach.motion.sampling import unit
from homereach.motion.taught.definition import NO_LIMIT_PERCENT, Arc, TaughtExercise
from homereach.motion.units import Floats

# Without a target it only sets the scale: a fifth of it is the least that counts.
USUAL_RANGE_DEG = 60.0
START_SHOWN_S = 0.7
_ANY_AXIS = (1.0, 0.0, 0.0)  # until the tracker has found it
_NEVER_OFF_DEG = 360


def moving_sensor(exercise: str | None, worn: Collection[str] = (FOREARM,)) -> str:
    """The place that the exercise moves; of those worn, the next best."""
    motion = MOTIONS.get(exercise or "")
    wanted = [*reversed(motion.sensors if motion else ()), "glove", FOREARM, HAND, UPPER_ARM]
    return next((name for name in wanted if name in worn), min(worn))


def starts_hanging(exercise: str | None) -> bool:
    """Whether it rises from a hanging arm, so that no pose on its arc is lower than its start."""
    motion = MOTIONS.get(exercise or "")
    return motion is not None and motion.starts_hanging and motion.sign > 0


def stand_in(
    sensor: str,
    first: Track,
    target_deg: float | None = None,
    safe_limit_deg: float | None = None,
    target_hold_s: float | None = None,
    start_hold_s: float | None = None,
) -> TaughtExercise:
    """`first` are the sensor's first samples, which are taken to show the start pose."""
    if first.acc is not None:
        up = unit(first.acc[first.time_s <= first.time_s[0] + START_SHOWN_S].mean(axis=0))
    else:
        assert first.quat is not None  # a track has one or the other
        up = vertical(unit(first.quat))[0]
    hold_s = (target_deg and target_hold_s) or 0.0
    exercise = at_pose(sensor, up, target_deg, safe_limit_deg)
    return replace(exercise, target_hold_s=hold_s, start_hold_s=start_hold_s or 0.0)


def at_pose(
    sensor: str,
    start_up: Floats,
    target_deg: float | None,
    safe_limit_deg: float | None,
) -> TaughtExercise:
    range_deg = target_deg or min(USUAL_RANGE_DEG, safe_limit_deg or USUAL_RANGE_DEG)
    return TaughtExercise(
        sensor,
        Arc(range_deg, _ANY_AXIS, tuple(start_up.tolist())),
        plane_tolerance_deg=_NEVER_OFF_DEG,
        safe_limit_percent=100 * safe_limit_deg / range_deg if safe_limit_deg else NO_LIMIT_PERCENT,
    )
