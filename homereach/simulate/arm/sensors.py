"""What a sensor reads, given how it moves: the physics, then its faults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from zlib import crc32

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.units import Floats
from homereach.simulate.arm.skeleton import Placement, Y, turn

STEP_S = 1e-3  # of the central differences that give speed and acceleration
_GRAVITY_MS2 = np.array([0, 0, 9.80665])
_EARTH_FIELD_UT = np.array([0, 20.0, -44.0])
_IRON_AHEAD_M, _IRON_HEIGHT_M, _IRON_REACH_M = 0.35, 0.15, 0.3
_IRON_DIRECTION = np.array([0.8, -0.6, 0.0])


@dataclass(frozen=True)
class Wear:
    """The sensors, and how they were put on. The defaults are those of a cheap, sound device.

    Strapped on as meant, a sensor on the hanging arm has x forward, y up and z to the right.
    """

    sensors: tuple[str, ...] = ("trunk", "upper_arm", "forearm", "hand")
    rate_hz: float = 50.0
    magnetometer: bool = True
    iron: float = 0.0  # the field of a steel table in front of the person; 1 equals the earth's
    mounting_error_deg: float = 10.0  # about a random axis
    strap_turn_deg: float = 0.0  # round the limb
    any_way_round: bool = False
    acc_noise_ms2: float = 0.03
    acc_bias_ms2: float = 0.03
    gyr_noise_rads: float = 0.003
    gyr_bias_rads: float = 0.005
    gyr_bias_walk_rads: float = 0.0002  # after a minute
    gyr_scale_error: float = 0.003
    mag_noise_ut: float = 0.4
    clock_offset_s: Mapping[str, float] = field(default_factory=dict)  # how far a clock is ahead
    clock_drift_ppm: Mapping[str, float] = field(default_factory=dict)  # how fast it runs
    seed: int = 0  # of the mounting and the biases, which last as long as the wear


PERFECT = Wear(
    mounting_error_deg=0,
    acc_noise_ms2=0,
    acc_bias_ms2=0,
    gyr_noise_rads=0,
    gyr_bias_rads=0,
    gyr_bias_walk_rads=0,
    gyr_scale_error=0,
    mag_noise_ut=0,
)


class Sensor:
    def __init__(self, name: str, wear: Wear, seed: int) -> None:
        self._name, self._wear = name, wear
        self._noise = np.random.default_rng([seed, wear.seed, crc32(name.encode()), 1])
        lasting = np.random.default_rng([wear.seed, crc32(name.encode())])
        self._acc_bias_ms2 = wear.acc_bias_ms2 * lasting.normal(size=3)
        self._gyr_bias_rads = wear.gyr_bias_rads * lasting.normal(size=3)
        self._gyr_scale = 1 + wear.gyr_scale_error * lasting.normal(size=3)
        axis = lasting.normal(size=3)
        slip = Rotation.from_rotvec(wear.mounting_error_deg * axis / np.linalg.norm(axis), True)
        way = Rotation.random(rng=lasting) if wear.any_way_round else Rotation.identity()
        self.mounting: Floats = turn(Y, wear.strap_turn_deg) @ (slip * way).as_matrix()

    def true_time_s(self, clock_s: Floats) -> Floats:
        offset_s = self._wear.clock_offset_s.get(self._name, 0.0)
        return (clock_s - offset_s) / (1 + 1e-6 * self._wear.clock_drift_ppm.get(self._name, 0.0))

    def read(
        self, before: Placement, now: Placement, after: Placement, facing_deg: float
    ) -> dict[str, Floats]:
        """The signals, from the segment's placements `STEP_S` apart."""
        wear, axes = self._wear, now.axes @ self.mounting
        acc = (before.sensor_m - 2 * now.sensor_m + after.sensor_m) / STEP_S**2 + _GRAVITY_MS2
        spin = now.axes.mT @ (after.axes - before.axes) / (2 * STEP_S)
        gyr = spin[:, [2, 0, 1], [1, 2, 0]] @ self.mounting * self._gyr_scale
        walk = self._white(wear.gyr_bias_walk_rads / np.sqrt(60 * wear.rate_hz), acc).cumsum(axis=0)
        signals = {
            "acc": _seen(acc, axes) + self._acc_bias_ms2 + self._white(wear.acc_noise_ms2, acc),
            "gyr": gyr + self._gyr_bias_rads + walk + self._white(wear.gyr_noise_rads, gyr),
        }
        if wear.magnetometer:
            field_ut = _field_ut(now.sensor_m, wear.iron, facing_deg)
            signals["mag"] = _seen(field_ut, axes) + self._white(wear.mag_noise_ut, field_ut)
        return signals

    def _white(self, deviation: float, like: Floats) -> Floats:
        return deviation * self._noise.normal(size=like.shape)


def _seen(world_vectors: Floats, axes: Floats) -> Floats:
    seen: Floats = np.einsum("nij,ni->nj", axes, world_vectors)
    return seen


def _field_ut(position_m: Floats, iron: float, facing_deg: float) -> Floats:
    facing = np.radians(facing_deg)
    iron_m = [_IRON_AHEAD_M * np.cos(facing), _IRON_AHEAD_M * np.sin(facing), _IRON_HEIGHT_M]
    distance = np.linalg.norm(position_m - iron_m, axis=1, keepdims=True) / _IRON_REACH_M
    strength_ut = iron * np.linalg.norm(_EARTH_FIELD_UT) / (1 + distance**3)
    field_ut: Floats = _EARTH_FIELD_UT + strength_ut * _IRON_DIRECTION
    return field_ut
