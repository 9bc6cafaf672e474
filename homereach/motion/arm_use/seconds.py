"""One sensor's samples, reduced to a few numbers for each second of clock time."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from homereach.motion.arm_use import gmac
from homereach.motion.arm_use.correction import Correction
from homereach.motion.sampling import lengths
from homereach.motion.units import GRAVITY_MS2, Floats, Indices, Mask

Epochs = NDArray[np.int64]

LEAST_SHARE_OF_SAMPLES = 0.5
# No arm falls or is flung for a whole second: outside this, gravity is missing or the unit wrong.
USUAL_SIZE_G = (0.3, 8.0)
# About twice the noise of a poor accelerometer, and a turn of two degrees.
STILL_SPREAD_G, STILL_STEP_G = 0.02, 0.035
LARGEST_MS2 = 2000.0

_ROUNDING_S = 1e-4  # a sample meant for the full second may be stamped just before it
_SECONDS_AT_ONCE = 600  # keeps the intermediate arrays in the processor's cache


@dataclass(frozen=True, eq=False)
class Seconds:
    """A row for each second that has enough samples."""

    second: Epochs  # increasing
    intensity_g: Floats
    mean_g: Floats  # the mean acceleration, (n, 3)
    stirred: Mask  # whether it did anything but lie still
    moving_share: Floats  # of its samples that pass GMAC's test of movement, if that was asked

    @classmethod
    def none(cls) -> Self:
        return cls(
            np.empty(0, np.int64), np.empty(0), np.empty((0, 3)), np.empty(0, bool), np.empty(0)
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Of the parts that have the same second, the first gives it."""
        parts = [cls.none(), *parts]
        whole = cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))
        if np.all(whole.second[1:] > whole.second[:-1]):
            return whole
        return whole[np.unique(whole.second, return_index=True)[1]]

    def __len__(self) -> int:
        return len(self.second)

    def __getitem__(self, rows: slice | Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def between(self, from_s: float, until_s: float) -> Self:
        return self[slice(*np.searchsorted(self.second, [from_s, until_s]))]


def sound_samples(time_s: Floats, acc: Floats) -> tuple[Floats, Floats]:
    """In order of time, without repeats and without rows that are missing, zero or corrupt."""
    with np.errstate(over="ignore", invalid="ignore"):
        size_ms2 = lengths(acc)
    sound = (size_ms2 > 0) & (size_ms2 < LARGEST_MS2) & (np.abs(time_s) < 1e11)
    if not sound.all():
        time_s, acc = time_s[sound], acc[sound]
    if np.all(time_s[1:] > time_s[:-1]):
        return time_s, acc
    time_s, first = np.unique(time_s, return_index=True)
    return time_s, acc[first]


def seconds_of(
    time_s: Floats,
    acc: Floats,
    rate_hz: float,
    correction: Correction | None = None,
    *,
    with_gmac: bool = False,
    gmac_state: Floats | None = None,
) -> Seconds:
    """From sound samples in m/s². GMAC needs `gmac.WARM_UP_S` more, or a state and one second."""
    if not len(time_s):
        return Seconds.none()
    second, edges = _second_edges(time_s)
    counts = np.diff(edges)
    cuts = [*range(0, len(second), _SECONDS_AT_ONCE), len(second)]
    means = np.concatenate([_means(acc, edges[a : b + 1], correction) for a, b in pairwise(cuts)])
    intensity_g, size_g, squared_g2, mean_g = *means[:, :3].T, means[:, 3:]
    moving_share = np.zeros(len(second))
    if with_gmac:
        corrected = correction.of(acc) if correction else acc
        moving = gmac.is_moving(time_s, corrected, rate_hz, gmac_state)
        moving_share = np.add.reduceat(moving, edges[:-1], dtype=np.int64) / counts
    stirred = squared_g2 - size_g**2 > STILL_SPREAD_G**2
    stirred[1:] |= (np.diff(second) == 1) & (lengths(np.diff(mean_g, axis=0)) > STILL_STEP_G)
    usable = counts >= LEAST_SHARE_OF_SAMPLES * rate_hz - 1e-3
    usable &= (size_g > USUAL_SIZE_G[0]) & (size_g < USUAL_SIZE_G[1])
    return Seconds(second, intensity_g, mean_g, stirred, moving_share)[usable]


def whole_second(time_s: float) -> int:
    return int(np.floor(time_s + _ROUNDING_S))


def first_row_of(second: int, time_s: Floats) -> int:
    return int(np.searchsorted(time_s, second - _ROUNDING_S))


def _second_edges(time_s: Floats) -> tuple[Epochs, Indices]:
    """The seconds that have samples, and the row at which each begins, with the end after them."""
    first, last = whole_second(time_s[0]), whole_second(time_s[-1])
    if last - first < len(time_s):
        second = np.arange(first, last + 1)
    else:
        second = np.unique(np.floor(time_s + _ROUNDING_S)).astype(np.int64)
    edges = np.r_[0, np.searchsorted(time_s, second[1:] - _ROUNDING_S), len(time_s)]
    filled = np.diff(edges) > 0
    return second[filled], edges[np.r_[filled, True]]


def _means(acc: Floats, edges: Indices, correction: Correction | None) -> Floats:
    """For each second, in g: of | |acc| - 1 |, |acc|, |acc|², and the three axes."""
    values = np.empty((6, edges[-1] - edges[0]))
    intensity, size, squared, axes = *values[:3], values[3:]
    np.multiply(acc[edges[0] : edges[-1]].T, 1 / GRAVITY_MS2, out=axes)
    if correction:
        axes -= np.array(correction.offset_g)[:, None]
        axes *= np.array(correction.gain)[:, None]
    np.einsum("ij,ij->j", axes, axes, out=squared)
    np.sqrt(squared, out=size)
    np.abs(np.subtract(size, 1, out=intensity), out=intensity)
    return np.asarray((np.add.reduceat(values, edges[:-1] - edges[0], axis=1) / np.diff(edges)).T)
