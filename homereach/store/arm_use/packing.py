"""A quarter's seconds as a few bytes each. Intensities keep three significant digits."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from homereach.motion.arm_use.pairs import Pairs
from homereach.motion.arm_use.seconds import Epochs, Seconds
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats
from homereach.store.tables.arm_use import QUARTER_S

_SECOND = np.dtype(
    [("step", "<u2"), ("g", "<f2"), ("up", "i1", 3), ("stirred", "?"), ("moving", "u1")]
)
_PAIR = np.dtype([("step", "<u2"), ("g", "<f2", 2), ("use", "u1", 2)])
_WHOLE_SHARE, _WHOLE_AXIS = 250, 127


def pack_seconds(seconds: Seconds) -> bytes:
    """Of the mean acceleration, only the direction is kept."""
    rows = _rows(_SECOND, seconds.second)
    rows["g"], rows["stirred"] = seconds.intensity_g, seconds.stirred
    rows["up"] = _directions(seconds.mean_g)
    rows["moving"] = np.round(seconds.moving_share * _WHOLE_SHARE)
    return _compressed(rows)


def unpack_seconds(packed: bytes, start_epoch_s: int) -> Seconds:
    rows, second = _unpacked(_SECOND, packed, start_epoch_s)
    up, moving = rows["up"] / _WHOLE_AXIS, rows["moving"] / _WHOLE_SHARE
    return Seconds(second, rows["g"].astype(float), up, rows["stirred"], moving)


def pack_pairs(pairs: Pairs) -> bytes:
    rows = _rows(_PAIR, pairs.second)
    rows["g"] = np.column_stack([pairs.affected_g, pairs.unaffected_g])
    uses_s = np.column_stack([pairs.affected_use_s, pairs.unaffected_use_s])
    rows["use"] = np.round(uses_s * _WHOLE_SHARE)
    return _compressed(rows)


def unpack_pairs(packed: bytes, start_epoch_s: int) -> Pairs:
    rows, second = _unpacked(_PAIR, packed, start_epoch_s)
    return Pairs(second, *rows["g"].astype(float).T, *(rows["use"] / _WHOLE_SHARE).T)


def _directions(mean_g: Floats) -> Floats:
    """One that was packed before stays as it is, or it could creep with each packing."""
    scaled = mean_g * _WHOLE_AXIS
    whole = np.round(scaled)
    was_packed = (lengths(scaled - whole) < 1e-9) & (np.abs(lengths(whole) - _WHOLE_AXIS) < 1)
    return np.where(was_packed[:, None], whole, np.round(unit(mean_g) * _WHOLE_AXIS))


def _rows(layout: np.dtype[np.void], second: Epochs) -> NDArray[Any]:
    rows = np.zeros(len(second), layout)
    rows["step"] = np.diff(second % QUARTER_S, prepend=0)
    return rows


def _compressed(rows: NDArray[Any]) -> bytes:
    """Byte by byte across the rows, since neighbouring seconds are alike."""
    return zlib.compress(rows.view(np.uint8).reshape(-1, rows.itemsize).T.tobytes())


def _unpacked(
    layout: np.dtype[np.void], packed: bytes, start_epoch_s: int
) -> tuple[NDArray[Any], Epochs]:
    across = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(layout.itemsize, -1)
    rows: NDArray[Any] = np.frombuffer(across.T.tobytes(), layout)
    return rows, start_epoch_s + np.cumsum(rows["step"], dtype=np.int64)
