"""Doubts about the joint angles: a poor calibration, and angles that no arm reaches."""

from collections.abc import Iterator

import numpy as np

from homereach.motion.calibration import Calibration, Verdict
from homereach.motion.joints import JointAngles
from homereach.motion.quality.findings import Code, Figure, Finding, Severity

# Some 20° to 40° past the usual full ranges, for lax joints and for the calibration's own zero.
_POSSIBLE_DEG = {
    "elbow_flexion": (-30, 170),
    "forearm_pronation": (-130, 130),
    "wrist_flexion": (-110, 110),
    "wrist_deviation": (-55, 70),
    "shoulder_rotation": (-150, 130),
    "shoulder_girdle_elevation": (-35, 70),
}
_LONGER_THAN_A_JOLT_S = 0.25
_JOINT_ANGLES = (Figure.JOINT_ANGLES,)


def calibration_faults(calibration: Calibration) -> Iterator[Finding]:
    quality = calibration.quality
    advice = f" Advice for the patient: {' '.join(quality.advice)}" if quality.advice else ""
    if quality.verdict is Verdict.FAIR:
        message = f"The calibration is usable, but could be better.{advice}"
        yield Finding(Code.CALIBRATION_FAIR, Severity.NOTE, message)
    elif quality.verdict is Verdict.REDO:
        message = f"The calibration did not succeed.{advice}"
        yield Finding(Code.CALIBRATION_POOR, Severity.SEVERE, message, _JOINT_ANGLES)


def angle_faults(joints: JointAngles) -> Iterator[Finding]:
    for warning in joints.warnings:
        yield Finding(Code.JOINT_ANGLES_DOUBTFUL, Severity.DOUBTFUL, warning, _JOINT_ANGLES)
    period_s = float(np.median(np.diff(joints.time_s))) if len(joints.time_s) > 1 else 0.0
    for name, (least_deg, greatest_deg) in _POSSIBLE_DEG.items():
        angle_deg = joints.angles_deg.get(name, np.empty(0))
        excess_deg = np.nan_to_num(np.abs(angle_deg - angle_deg.clip(least_deg, greatest_deg)))
        if np.count_nonzero(excess_deg) * period_s >= _LONGER_THAN_A_JOLT_S:
            message = (
                f"{name.replace('_', ' ').capitalize()} came out at "
                f"{angle_deg[excess_deg.argmax()]:.0f}°, which no arm reaches. A sensor may have "
                "slipped or been swapped, or the wrong arm was chosen."
            )
            yield Finding(Code.IMPOSSIBLE_ANGLE, Severity.SEVERE, message, _JOINT_ANGLES)
