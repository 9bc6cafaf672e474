"""More windows than were recorded: the same exercise done otherwise, and what is no exercise."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from homereach.learn.channels import turned_by, upwards
from homereach.learn.windows import ACC, FLEX, GYR, RATE_HZ, mirrored, samples_in, upside_down
from homereach.motion.sampling import unit
from homereach.motion.units import GRAVITY_MS2, Floats

STRAP_SLIP_DEG = (15, 6, 6)  # standard deviations; a strap turns round the arm most easily
PACES = (0.55, 1.35)  # patients are slower than the healthy people who make most recordings
LIKE_PACES = (0.9, 1.1)  # where the pace is part of what is judged
TREMORS_DEG = (0.1, 2.0)
_TREMOR_HZ, _TREMBLING_SHARE, _LIMB_M = (3.5, 8.0), 0.25, 0.2
_FLEX_FIT = 0.1  # how much a glove's readings stretch and shift when it is put on again


def varied(
    stretches: list[Floats], window_s: float, count: int, paces: tuple[float, float], rng: Generator
) -> Floats:
    """Windows from anywhere, with another pace, strap and steadiness. One must fit as it is."""
    length = samples_in(window_s)
    long_enough = [each for each in stretches if len(each) >= length]
    sizes = np.array([len(each) for each in long_enough])
    chosen = rng.choice(len(sizes), count, p=sizes / sizes.sum())
    last = sizes[chosen] - 1
    pace = np.minimum(
        np.exp(rng.uniform(np.log(paces[0]), np.log(paces[1]), count)), last / (length - 1)
    )
    first = np.cumsum(sizes)[chosen] - sizes[chosen]
    start = first + rng.random(count) * np.maximum(last - pace * (length - 1), 0)
    at = start[:, None] + pace[:, None] * np.arange(length)
    columns = np.concatenate(long_enough).T
    windows = np.stack([np.interp(at, np.arange(len(each)), each) for each in columns], axis=-1)

    factor = pace[:, None, None]
    windows[..., GYR] *= factor
    # Gravity stays, and the rest goes with the square of the pace.
    if windows[..., GYR].any():
        gravity = GRAVITY_MS2 * upwards(windows)
    else:
        gravity = GRAVITY_MS2 * unit(gaussian_filter1d(windows[..., ACC], 0.2 * RATE_HZ, axis=1))
    windows[..., ACC] = gravity + (windows[..., ACC] - gravity) * factor**2

    flex = windows[..., FLEX]
    stretch, shift = rng.normal(0, _FLEX_FIT, (2, count, 1, flex.shape[-1]))
    flex += stretch * (flex - flex.mean(axis=1, keepdims=True))
    flex += shift * np.ptp(flex, axis=1, keepdims=True)
    slip = Rotation.from_rotvec(rng.normal(0, STRAP_SLIP_DEG, (count, 3)), degrees=True)
    trembles = rng.random(count) < _TREMBLING_SHARE
    windows[trembles] = trembling(windows[trembles], TREMORS_DEG, rng)
    return _turned(windows, slip) * columns.any(axis=1)  # what the sensor lacks stays zero


def trembling(windows: Floats, amplitudes_deg: tuple[float, float], rng: Generator) -> Floats:
    """With a tremor about any axis, of a limb whose length lies any way."""
    count, length, _ = windows.shape
    low_rad, high_rad = np.radians(amplitudes_deg)
    amplitude_rad = np.exp(rng.uniform(np.log(low_rad), np.log(high_rad), (count, 1, 1)))
    cycle_rads = 2 * np.pi * rng.uniform(*_TREMOR_HZ, size=(count, 1, 1))
    phase = cycle_rads * np.arange(length)[:, None] / RATE_HZ + rng.uniform(0, 7, (count, 1, 1))
    axis, limb = unit(rng.normal(size=(2, count, 1, 3)))
    speed_rads, shaken = amplitude_rad * cycle_rads, windows.copy()
    shaken[..., GYR] += speed_rads * np.cos(phase) * axis
    shaken[..., ACC] -= speed_rads * cycle_rads * np.sin(phase) * np.cross(axis, _LIMB_M * limb)
    return shaken


def strangers(exercises: Floats, rng: Generator) -> Floats:
    """As many windows that a model should not claim to know, made to lie all around its own."""
    kinds = rng.choice(4, len(exercises), p=[0.15, 0.2, 0.35, 0.3])
    windows = exercises.copy()
    for wrongly in (mirrored, upside_down):
        rows = (kinds == 0) & (rng.random(len(kinds)) < 0.67)
        windows[rows] = wrongly(windows[rows])
    kinds[(kinds == 0) & (windows == exercises).all(axis=(1, 2))] = 1

    count = np.count_nonzero(kinds == 1)
    across = unit(rng.normal(size=(count, 3)) * [0, 1, 1])
    tipped = Rotation.from_rotvec(across * rng.uniform(55, 180, (count, 1)), degrees=True)
    windows[kinds == 1] = _turned(windows[kinds == 1], tipped)
    for kind, regular in ((2, True), (3, False)):
        shape = (int(np.count_nonzero(kinds == kind)), windows.shape[1], 3)
        windows[kinds == kind, :, : FLEX.start] = _invented(shape, regular, rng)
    return windows * exercises.any(axis=(0, 1))  # what the sensor lacks stays zero


def _invented(shape: tuple[int, int, int], regular: bool, rng: Generator) -> Floats:
    """A limb in any pose that swings about any axis, or that wanders as in everyday life."""
    count, length, _ = shape

    def sized(low: float, high: float) -> Floats:
        return np.exp(rng.uniform(np.log(low), np.log(high), (count, 1, 1)))

    def noise(smooth_s: float) -> Floats:
        values = gaussian_filter1d(rng.normal(size=shape), smooth_s * RATE_HZ, axis=1)
        return np.asarray(values / np.sqrt((values**2).mean(axis=(1, 2), keepdims=True)))

    def direction() -> Floats:
        near_an_axis = rng.normal(size=(count, 1, 3)) ** 3
        return unit(near_an_axis)

    time_s = np.arange(length)[:, None] / RATE_HZ
    wave = np.sin(2 * np.pi * (time_s / sized(1, 6) + rng.random((count, 1, 1))))
    if regular:
        size = sized(0.2, 4)
        gyr = size * (wave * direction() + sized(0.01, 0.2) * noise(0.15))
        push = sized(0.05, 3) * wave * direction()
    else:
        bursts = np.exp(0.7 * noise(0.4)[..., :1])
        gyr = sized(0.05, 1) * bursts * (noise(0.25) + sized(0.2, 1) * noise(0.06))
        push = sized(0.1, 1.5) * bursts * noise(0.1)
    lever_m = sized(0.02, 0.6) * direction()
    push += np.cross(np.gradient(gyr, axis=1) * RATE_HZ, lever_m)
    push += np.cross(gyr, np.cross(gyr, lever_m))
    up = np.einsum("ntji,nj->nti", turned_by(gyr, 1 / RATE_HZ), direction()[:, 0])
    acc = GRAVITY_MS2 * up + push + sized(0.02, 0.5) * noise(0.015)
    return np.concatenate([acc, gyr + sized(0.003, 0.1) * noise(0.02)], axis=-1)


def _turned(windows: Floats, turns: Rotation) -> Floats:
    matrices = turns.as_matrix()
    turned = [windows[..., ACC] @ matrices, windows[..., GYR] @ matrices, windows[..., FLEX]]
    return np.concatenate(turned, axis=-1)
