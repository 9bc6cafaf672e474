"""A stand-in for an exercise that nobody has shown: a turn from the start pose, and back."""

from collections.abc import Collection

from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM
from homereach.motion.catalogue import MOTIONS
from homereach.motion.quaternions import vertical
from homereach.motion.recording import Track
from homereach.motion.sampling import unit
from homereach.motion.taught.definition import Arc, TaughtExercise

# Without a target it only sets the scale: a fifth of it is the least that counts.
USUAL_RANGE_DEG = 60.0
NO_LIMIT_PERCENT = 1e6
_ANY_AXIS = (1.0, 0.0, 0.0)  # until the tracker has found it
_NEVER_OFF_DEG = 360


def moving_sensor(exercise: str | None, worn: Collection[str] = (FOREARM,)) -> str:
    """The place that the exercise moves; of those worn, the next best."""
    motion = MOTIONS.get(exercise or "")
    wanted = [*reversed(motion.sensors if motion else ()), "glove", FOREARM, HAND, UPPER_ARM]
    return next((name for name in wanted if name in worn), min(worn))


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
        up = unit(first.acc.mean(axis=0))
    else:
        assert first.quat is not None  # a track has one or the other
        up = vertical(unit(first.quat))[0]
    range_deg = target_deg or min(USUAL_RANGE_DEG, safe_limit_deg or USUAL_RANGE_DEG)
    return TaughtExercise(
        sensor,
        Arc(range_deg, _ANY_AXIS, tuple(up.tolist())),
        target_hold_s=(target_deg and target_hold_s) or 0.0,
        plane_tolerance_deg=_NEVER_OFF_DEG,
        start_hold_s=start_hold_s or 0.0,
        safe_limit_percent=100 * safe_limit_deg / range_deg if safe_limit_deg else NO_LIMIT_PERCENT,
    )
