"""The fixed front end: from a window's samples to channels that show the shape of a movement.

Most are divided by their own size, so that pace and strength hardly change them. Nothing from
outside the window is used.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from homereach.learn.windows import ACC, FLEX, GYR, RATE_HZ, SAMPLES_A_STEP
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import GRAVITY_MS2, Floats

VERSION = 1  # a model fits only the front end that it was trained behind
STEP_S = SAMPLES_A_STEP / RATE_HZ
_SHAKE_SAMPLES = 9  # what is quicker than their mean is shake, as of muscles against a band
_AT_A_TIME = 256  # windows, which bounds the memory that a long session takes


def in_parts(windows: Floats) -> Iterator[Floats]:
    return map(channels_of, np.split(windows, range(_AT_A_TIME, len(windows), _AT_A_TIME)))


def channels_of(windows: Floats) -> Floats:
    """(windows, steps, channels)"""
    steps = _by_step(windows)
    acc, gyr, flex = steps[..., ACC], steps[..., GYR], steps[..., FLEX]
    axes, vertical = _poses(acc, gyr)
    up = np.einsum("ntji,nj->nti", axes, vertical)
    push = acc - GRAVITY_MS2 * up
    velocity = _without_drift(np.cumsum(np.einsum("ntij,ntj->nti", axes, push), axis=1) * STEP_S)
    spin = _relative(gyr, 0.02)
    return np.concatenate(
        [
            up,  # in place of roll and pitch, which jump
            spin,
            _relative(np.einsum("ntji,ntj->nti", axes, velocity), 0.005),
            _relative(push, 0.05),
            _centred(np.cumsum(gyr, axis=1) * STEP_S),
            (spin * up).sum(axis=-1, keepdims=True),
            _shake(windows),
            np.log(lengths(gyr)[..., None] + 0.1),
            flex,
            _centred(flex),
        ],
        axis=-1,
    )


def upwards(windows: Floats) -> Floats:
    """Where up is in the sensor's axes, at each sample."""
    steps = _by_step(windows)
    up = np.einsum("ntji,nj->nti", *_poses(steps[..., ACC], steps[..., GYR]))
    return np.asarray(uniform_filter1d(up.repeat(SAMPLES_A_STEP, axis=1), SAMPLES_A_STEP, axis=1))


def turned_by(gyr: Floats, period_s: float) -> Floats:
    """The sensor's axes in the middle of each period, seen from where they were at first."""
    count, periods, _ = gyr.shape
    halves = Rotation.from_rotvec(gyr.reshape(-1, 3) * period_s / 2).as_matrix()
    halves = halves.reshape(count, periods, 3, 3)
    axes, so_far = np.empty_like(halves), np.eye(3)
    for period in range(periods):
        axes[:, period] = so_far @ halves[:, period]
        so_far = axes[:, period] @ halves[:, period]
    return np.asarray(axes)


def _poses(acc: Floats, gyr: Floats) -> tuple[Floats, Floats]:
    """An arm goes nowhere for long, so in fixed axes its mean acceleration is gravity's."""
    axes = turned_by(gyr, STEP_S)
    taper = np.hanning(acc.shape[1] + 2)[1:-1]
    return axes, unit(taper @ np.einsum("ntij,ntj->nti", axes, acc))


def _shake(windows: Floats) -> Floats:
    motion = windows[..., : FLEX.start]
    power = _by_step((motion - uniform_filter1d(motion, _SHAKE_SAMPLES, axis=1)) ** 2)
    shake = np.sqrt(np.stack([power[..., ACC].sum(axis=-1), power[..., GYR].sum(axis=-1)], -1))
    return np.asarray(shake / (shake.mean(axis=1, keepdims=True) + 1e-3))


def _by_step(windows: Floats) -> Floats:
    total = sum(windows[:, at::SAMPLES_A_STEP] for at in range(SAMPLES_A_STEP))
    return np.asarray(total / SAMPLES_A_STEP)


def _relative(vectors: Floats, noise: float) -> Floats:
    size = np.sqrt((lengths(vectors) ** 2).mean(axis=1))
    return np.asarray(vectors / (size + noise)[:, None, None])


def _centred(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=1, keepdims=True))


def _without_drift(values: Floats) -> Floats:
    ramp = unit(np.linspace(-1, 1, values.shape[1]))
    return np.asarray(_centred(values) - ramp[:, None] * (ramp @ values)[:, None])
