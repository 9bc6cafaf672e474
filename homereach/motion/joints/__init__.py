"""Joint angles of the trunk, shoulder, elbow and wrist."""

from homereach.motion.joints.measure import joint_angles
from homereach.motion.joints.result import JointAngles

__all__ = ["JointAngles", "joint_angles"]
