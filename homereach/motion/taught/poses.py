"""The poses of the moving sensor and the chest's, on one clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from homereach.motion.exercise import Orientations
from homereach.motion.orientation import orient_stretches
from homereach.motion.plausibility import is_inertial
from homereach.motion.quaternions import continuous
from homereach.motion.recording import Recording, Track, UnusableRecordingError, longest_bridge_s
from homereach.motion.sampling import resample
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

Timed = tuple[Floats, Floats]  # times, and a row for each


@dataclass(frozen=True)
class Sensors:
    """Which sensors can be used, and what the therapist should know about that."""

    names: tuple[str, ...]  # the moving one first
    use_magnetometer: bool
    warnings: tuple[str, ...]

    @classmethod
    def choose(
        cls, exercise: TaughtExercise, wearing: Wearing, tracks: Mapping[str, Track]
    ) -> Self:
        arm, chest = exercise.sensor, exercise.reference_sensor
        if arm not in tracks:
            raise UnusableRecordingError(
                f"The exercise was taught with the sensor '{arm}', which is not in the recording."
            )
        warnings = () if wearing.aligned else (_NO_PLANE,)
        if chest is None:
            return cls((arm,), False, warnings)
        if chest not in tracks:
            return cls((arm,), False, (*warnings, _NO_CHEST + "it sent nothing."))
        if wearing.knows_facing:
            return cls((arm, chest), False, warnings)
        if all(
            tracks[name].mag is not None or not is_inertial(tracks[name]) for name in (arm, chest)
        ):
            return cls((arm, chest), True, warnings)
        why = "without a magnetometer or a calibration, its heading is not known."
        return cls((arm,), False, (*warnings, _NO_CHEST + why))


_NO_PLANE = (
    "The plane of movement cannot be judged: that takes a good calibration both when teaching and "
    "today, or a strap that has not been moved."
)
_NO_CHEST = "Leaning counts as movement of the arm, since the chest sensor was not used: "


def stored_poses(
    recording: Recording, sensors: Sensors, orientations: Orientations | None
) -> Timed:
    known = {} if sensors.use_magnetometer else orientations or {}
    series = []
    for name in sensors.names:
        stretches = known.get(name) or orient_stretches(
            recording.tracks[name], use_magnetometer=sensors.use_magnetometer
        )
        times = np.concatenate([each.time_s for each in stretches])
        series.append((times, np.vstack([each.quat for each in stretches])))
    if len(series) == 1:
        return series[0]
    return with_chest(series[0], series[1], recording.tracks[sensors.names[1]].period_s)


def with_chest(arm: Timed, chest: Timed, chest_period_s: float) -> Timed:
    """The arm's poses that the chest's surround without a gap, each with the chest's beside it."""
    (time_s, quat), (chest_s, chest_quat) = arm, chest
    edges_s = np.concatenate([[-np.inf], chest_s, [np.inf]])
    before_s = edges_s[np.searchsorted(edges_s, time_s, "right") - 1]
    after_s = edges_s[np.searchsorted(edges_s, time_s, "left")]
    covered = after_s - before_s <= longest_bridge_s(chest_period_s)
    if not covered.any():
        return np.empty(0), np.empty((0, 8))
    beside = resample(continuous(chest_quat), chest_s, time_s[covered])
    return time_s[covered], np.hstack([quat[covered], beside])
