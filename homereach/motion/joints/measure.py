"""From a recording and a calibration to every angle that its sensors can give."""

import numpy as np

from homereach.motion.body.arm import Orientations, follow_arm
from homereach.motion.body.segments import FOREARM, GIRDLE, HAND, TRUNK, UPPER_ARM, in_words
from homereach.motion.calibration import Calibration, Verdict
from homereach.motion.joints import angles
from homereach.motion.joints.chain import Chain, link
from homereach.motion.joints.result import JointAngles
from homereach.motion.recording import Recording
from homereach.motion.units import Floats

_UNSIGNED_ELBOW = (
    "The calibration did not show the elbow's hinge, so any bend between upper arm and forearm is "
    "taken as flexion."
)
_POOR_CALIBRATION = "The calibration should be done again."
_SLIPPED = "The {} moves in a way that it cannot. A sensor may have slipped since the calibration."
_MORE_THAN_SOFT_TISSUE_RAD = np.radians(30)


def joint_angles(
    recording: Recording, calibration: Calibration, orientations: Orientations | None = None
) -> JointAngles:
    """`orientations` saves filtering again; they must be made without the magnetometer."""
    arm = follow_arm(recording, calibration.side, orientations)
    time_s = recording.tracks[arm.clock_sensor].time_s
    chain = link(arm, calibration, time_s)
    warnings = [*arm.left_out]
    warnings += [
        f"The {in_words(name)} sensor was left out, because the calibration does not cover it."
        for name in arm.motions
        if name not in calibration.mountings
    ]
    if calibration.quality.verdict is Verdict.REDO:
        warnings.append(_POOR_CALIBRATION)
    found = _upper_body(chain) | _lower_arm(chain, warnings)
    angles_deg = {name: np.degrees(rad) for name, rad in found.items() if np.isfinite(rad).any()}
    if apart := [name.replace("_", " ") for name in found if name not in angles_deg]:
        warnings.append(f"The sensors needed for {', '.join(apart)} never recorded together.")
    return JointAngles(
        calibration.side,
        time_s,
        arm.clock_sensor,
        angles_deg,
        tuple(chain.assumptions),
        tuple(warnings),
        {name: rotation for name, rotation in chain.rotations.items() if name in chain.facing},
    )


def _upper_body(chain: Chain) -> dict[str, Floats]:
    found = {}
    if (shoulder := chain.rotations.get(UPPER_ARM)) is not None:
        found["shoulder_elevation"] = angles.long_axis_angle(shoulder)
        if UPPER_ARM in chain.facing:
            found |= angles.shoulder_angles(shoulder)
    if GIRDLE in chain.facing:
        found["shoulder_girdle_elevation"] = angles.girdle_elevation(chain.rotations[GIRDLE])
    if (trunk := chain.rotations.get(TRUNK)) is not None:
        lean = angles.trunk_flexion if TRUNK in chain.facing else angles.long_axis_angle
        found["trunk_flexion"] = lean(trunk)
    return found


def _lower_arm(chain: Chain, warnings: list[str]) -> dict[str, Floats]:
    found, impossible = {}, {}
    elbow, wrist = chain.rotations.get(FOREARM), chain.rotations.get(HAND)
    if elbow is not None and UPPER_ARM in chain.facing:
        found["elbow_flexion"], impossible["elbow"], pronation = angles.elbow_angles(elbow)
        if FOREARM in chain.facing:
            found["forearm_pronation"] = pronation
    elif elbow is not None:
        found["elbow_flexion"] = angles.long_axis_angle(elbow)
        chain.assumptions.append(_UNSIGNED_ELBOW)
    if wrist is not None and {FOREARM, HAND} <= chain.facing:
        found["wrist_flexion"], found["wrist_deviation"], impossible["wrist"] = angles.wrist_angles(
            wrist
        )
    for joint, angle_rad in impossible.items():
        if np.mean(np.abs(angle_rad) > _MORE_THAN_SOFT_TISSUE_RAD) > 0.25:
            warnings.append(_SLIPPED.format(joint))
    return found
