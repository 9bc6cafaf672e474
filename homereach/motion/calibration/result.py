"""A calibration: how each sensor sits on its segment, and how far that can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.errors import HomereachError
from homereach.motion.body.segments import SEGMENTS, Movement, Pose, Side
from homereach.motion.units import Floats

FORMAT_VERSION = 1


class Verdict(StrEnum):
    GOOD = "good"
    FAIR = "fair"  # usable, and the advice would make it better
    REDO = "redo"  # some angles are missing or not to be trusted


@dataclass(frozen=True)
class Quality:
    verdict: Verdict
    advice: tuple[str, ...] = ()  # for the patient


@dataclass(frozen=True)
class Mounting:
    quat: tuple[float, ...]  # w, x, y, z, from segment to sensor; mirrored in y for a left arm
    knows_forward: bool  # otherwise only the segment's long axis is known

    @property
    def frame(self) -> Floats:
        """The segment's axes, as columns in the sensor's."""
        return Rotation.from_quat(self.quat, scalar_first=True).as_matrix()


@dataclass(frozen=True)
class Calibration:
    """It holds for as long as the sensors stay strapped on."""

    side: Side
    pose: Pose
    mountings: Mapping[str, Mounting]
    movements: tuple[Movement, ...]  # those that were used
    quality: Quality
    carrying_angle_deg: float = 0.0
    resting_rotation_deg: float = 0.0  # of the shoulder, when the arm is left to itself
    span_s: tuple[float, float] | None = None  # where it was found, if within a session

    def to_json(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "side": self.side.value,
            "pose": self.pose.value,
            "mountings": {
                sensor: {"quat": list(each.quat), "knows_forward": each.knows_forward}
                for sensor, each in self.mountings.items()
            },
            "movements": [movement.value for movement in self.movements],
            "verdict": self.quality.verdict.value,
            "advice": list(self.quality.advice),
            "carrying_angle_deg": self.carrying_angle_deg,
            "resting_rotation_deg": self.resting_rotation_deg,
            "span_s": self.span_s and list(self.span_s),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        try:
            if stored["version"] != FORMAT_VERSION:
                raise ValueError(f"its version is {stored['version']}, not {FORMAT_VERSION}")
            span_s = stored["span_s"]
            return cls(
                Side(stored["side"]),
                Pose(stored["pose"]),
                {name: _mounting(name, each) for name, each in stored["mountings"].items()},
                tuple(map(Movement, stored["movements"])),
                Quality(Verdict(stored["verdict"]), tuple(map(str, stored["advice"]))),
                _finite(stored["carrying_angle_deg"]),
                _finite(stored["resting_rotation_deg"]),
                None if span_s is None else (_finite(span_s[0]), _finite(span_s[1])),
            )
        except KeyError as error:
            raise HomereachError(f"The stored calibration lacks {error}.") from None
        except (AttributeError, IndexError, OverflowError, TypeError, ValueError) as error:
            raise HomereachError(f"The stored calibration cannot be used: {error}.") from None


def _mounting(sensor: str, stored: Mapping[str, Any]) -> Mounting:
    quat = tuple(map(_finite, stored["quat"]))
    if sensor not in SEGMENTS:
        raise ValueError(f"{sensor!r} is no place on the arm")
    if len(quat) != 4 or abs(np.linalg.norm(quat) - 1) > 1e-3:
        raise ValueError(f"the mounting of {sensor!r} is no unit quaternion")
    return Mounting(quat, bool(stored["knows_forward"]))


def _finite(value: Any) -> float:
    if not np.isfinite(number := float(value)):
        raise ValueError(f"{value} is no finite number")
    return number
