"""The material of a calibration: the pose and the movements, cut out of their recordings."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.body.segments import Movement
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

Take = Mapping[str, Motion]  # the same moments, by sensor


@dataclass(frozen=True, eq=False)
class Takes:
    pose: Take
    movements: Mapping[Movement, Take]
    # Unbroken takes that hold the movements; within each, the sensors keep their headings.
    wholes: list[Take] = field(default_factory=list)

    def up(self, sensor: str) -> Floats:
        """The vertical in the pose, in the sensor's axes."""
        return unit(self.pose[sensor].up.mean(axis=0))

    def of(self, sensor: str, movement: Movement) -> Motion | None:
        return self.movements.get(movement, {}).get(sensor)


@dataclass(frozen=True, eq=False)
class Turning:
    """How a sensor turned during a movement."""

    axis: Floats  # in the sensor's axes; its sign means nothing
    range_deg: float
    purity: float  # the share of the squared angular speed that is about the axis


def cut(take: Take, rows: slice) -> dict[str, Motion]:
    """Those rows, of the sensors that recorded most of them."""
    parts = {sensor: motion[rows] for sensor, motion in take.items()}
    return {sensor: part for sensor, part in parts.items() if np.mean(part.stretch >= 0) > 0.5}


def turning(motion: Motion) -> Turning:
    powers, axes = np.linalg.eigh(motion.spin_rads.T @ motion.spin_rads)
    angle_rad = np.cumsum(motion.spin_rads @ axes[:, -1]) * STEP_S
    purity = float(powers[-1] / max(powers.sum(), 1e-12))
    return Turning(axes[:, -1], float(np.degrees(np.ptp(angle_rad))), purity)


def mean_up(motion: Motion) -> Floats:
    return np.asarray(motion.up[motion.stretch >= 0].mean(axis=0))


def way_to_pivot_m(motion: Motion) -> Floats:
    """From the sensor to the nearest point that stayed in place; short when it cannot be told."""
    design, seen = motion.swing.reshape(-1, 3), -motion.acc_ms2.ravel()
    normal = design.T @ design
    damping = 0.02 * np.trace(normal) + 1e-3 * len(motion.swing)
    return np.linalg.solve(normal + damping * np.eye(3), design.T @ seen)
