"""The taught arc in the axes of the sensor as it is worn today.

A calibration tells how the strap is turned round the limb, and gravity in the start pose tells the
rest. The exercise itself is never used for this, as a wrong plane would then look right.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.errors import HomereachError
from homereach.motion.body.segments import FOREARM, HAND, UPPER_ARM, Side
from homereach.motion.calibration import Calibration, Verdict
from homereach.motion.sampling import unit
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.units import Floats

LIMBS = (UPPER_ARM, FOREARM, HAND)
HANGING_DEG = 20
LEVEL_DEG = 40  # an axis nearer the vertical than this leaves gravity too little to tell


@dataclass(frozen=True, eq=False)
class Wearing:
    """Directions in the moving sensor's axes in the start pose; None where they are not known."""

    axis: Floats
    start_up: Floats
    aligned: bool  # otherwise the directions are those of the day of teaching, and only a guess
    limb: Floats | None  # towards the hand
    forward: Floats | None
    side: Side | None
    chest_front: Floats | None  # in the reference sensor's own axes

    @classmethod
    def today(
        cls, exercise: TaughtExercise, calibration: Calibration | None, strap_unmoved: bool
    ) -> Self:
        arc = exercise.arc
        if calibration and arc.side and calibration.side is not arc.side:
            raise HomereachError(
                f"The exercise was taught on the {arc.side} arm, "
                f"but the calibration is of the {calibration.side} one."
            )
        up, front = segment_axes(calibration, exercise.sensor)
        turn, aligned = Rotation.identity(), strap_unmoved
        if not aligned and up is not None and front is not None and arc.segment_front:
            taught = np.array([arc.segment_up, arc.segment_front])
            turn, aligned = Rotation.align_vectors([up, front], taught)[0], True
        has_limb = arc.segment_up and exercise.sensor in LIMBS
        return cls(
            axis=unit(turn.apply(arc.axis)),
            start_up=unit(turn.apply(arc.start_up)),
            aligned=aligned,
            limb=-unit(turn.apply(arc.segment_up)) if arc.segment_up and has_limb else None,
            forward=turn.apply(arc.body_forward) if arc.body_forward else None,
            side=arc.side,
            chest_front=segment_axes(calibration, exercise.reference_sensor)[1],
        )

    @property
    def knows_facing(self) -> bool:
        """Whether both sensors can tell where the person faces, which relates their headings."""
        return self.aligned and self.forward is not None and self.chest_front is not None

    @property
    def is_level(self) -> bool:
        return bool(abs(self.axis @ self.start_up) > np.cos(np.radians(LEVEL_DEG)))

    @property
    def knows_start(self) -> bool:
        """Whether `start_up` holds today. A strap turned round a hanging limb leaves it alone."""
        if self.aligned or self.limb is None:
            return self.aligned
        return bool(-self.limb @ self.start_up > np.cos(np.radians(HANGING_DEG)))

    def levelled(self, start_up: Floats) -> Self:
        """Tipped by the least turn that puts the vertical where it is found in the start pose."""
        tip = Rotation.align_vectors(start_up, self.start_up)[0]
        forward = None if self.forward is None else tip.apply(self.forward)
        return replace(self, axis=tip.apply(self.axis), start_up=start_up, forward=forward)


def segment_axes(
    calibration: Calibration | None, sensor: str | None
) -> tuple[Floats | None, Floats | None]:
    """The segment's up and front in its sensor's axes, as far as they can be trusted."""
    if calibration is None or sensor is None or sensor not in calibration.mountings:
        return None, None
    mounting = calibration.mountings[sensor]
    front, up, _ = mounting.frame.T * ([1, -1, 1] if calibration.side is Side.LEFT else 1)
    trusted = mounting.knows_forward and calibration.quality.verdict is not Verdict.REDO
    return up, front if trusted else None
