"""How the sensors sit on the arm, found from a still pose and a few simple movements."""

from homereach.motion.body.segments import Movement, Pose, Side
from homereach.motion.calibration.result import Calibration, Quality, Verdict
from homereach.motion.calibration.separate import calibrate
from homereach.motion.calibration.unmarked import find_calibration

__all__ = [
    "Calibration",
    "Movement",
    "Pose",
    "Quality",
    "Side",
    "Verdict",
    "calibrate",
    "find_calibration",
]
