"""One sensor's samples at an even rate, and the windows that are cut from them.

A window has a row for each sample, and the columns acc (3), gyr (3) and any flex. A signal that
the sensor lacks is zero.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from homereach.motion.recording import Recording, Track, UnusableRecordingError
from homereach.motion.sampling import low_pass, resample
from homereach.motion.units import Floats, Mask

RATE_HZ = 50
SAMPLES_A_STEP = 4  # the network sees one step for each of these
ACC, GYR, FLEX = slice(0, 3), slice(3, 6), slice(6, None)
GROUPS = {"acc": ACC, "gyr": GYR, "flex": FLEX}

# Below all of these, as standard deviations, a hand lies, hangs or is held.
STILL_RADS, STILL_MS2, STILL_FLEX_COUNTS = 0.06, 0.25, 20.0

_UNNAMED = "sensor"
_FROM_THE_HAND = ("glove", "hand", "forearm", "upper_arm")
_PLACES = {"left_wrist": "forearm", "right_wrist": "forearm"}
_SLOWEST_RATE_HZ = 8

Way = Callable[[Floats], Floats]  # from windows as worn to those of a right arm


@dataclass(frozen=True)
class Layout:
    """What was worn, and the channels that are read from the sensor nearest the fingers."""

    worn: tuple[str, ...]
    sensor: str
    groups: tuple[str, ...]
    flex_channels: int

    @classmethod
    def of(cls, recording: Recording) -> Self:
        worn = tuple(sorted(name for name, track in recording.tracks.items() if len(track)))
        if not worn:
            raise UnusableRecordingError("The recording has no samples.")
        sensor = next((name for name in _FROM_THE_HAND if name in worn), worn[0])
        signals = recording.tracks[sensor].signals
        groups = tuple(name for name in GROUPS if name in signals)
        if not groups:
            raise UnusableRecordingError("Recognition needs acc, gyr or flex, and there is none.")
        return cls(worn, sensor, groups, signals["flex"].shape[1] if "flex" in signals else 0)

    @property
    def places(self) -> list[str]:
        return [_PLACES.get(name, name) for name in self.worn]

    @property
    def is_glove(self) -> bool:
        return self.sensor == "glove" or self.flex_channels > 0

    def reads(self, recording: Recording) -> bool:
        try:
            return self.fits(Layout.of(recording))
        except UnusableRecordingError:
            return False

    def fits(self, other: "Layout") -> bool:
        """Whether it is of the same kit. A file's one unnamed sensor is taken on trust."""
        places, others = self.places, other.places
        alone = len(places) == len(others) == 1
        same_place = places == others or (alone and _UNNAMED in places + others)
        same_flex = self.flex_channels == other.flex_channels
        return same_place and same_flex and set(self.groups) <= set(other.groups)

    def without(self, groups: tuple[str, ...]) -> Self:
        return replace(self, groups=tuple(each for each in self.groups if each not in groups))

    def __str__(self) -> str:
        flex = f"{self.flex_channels} flex"
        groups = ", ".join(flex if each == "flex" else each for each in self.groups)
        return ", ".join(f"{s} ({groups})" if s == self.sensor else s for s in self.worn)


def samples_in(window_s: float) -> int:
    return SAMPLES_A_STEP * round(window_s * RATE_HZ / SAMPLES_A_STEP)


def even_stretches(recording: Recording, layout: Layout) -> list[Floats]:
    """The runs between gaps, at `RATE_HZ`. A sensor too slow to show an exercise gives none."""
    track = recording.tracks[Layout.of(recording).sensor]
    if track.period_s > 1 / _SLOWEST_RATE_HZ:
        return []
    return [_even(track, rows, layout) for rows in track.stretches if rows.stop - rows.start > 1]


def _even(track: Track, rows: slice, layout: Layout) -> Floats:
    time_s = track.time_s[rows]
    grid_s = time_s[0] + np.arange(int((time_s[-1] - time_s[0]) * RATE_HZ + 1e-3) + 1) / RATE_HZ
    even = np.zeros((len(grid_s), FLEX.start + layout.flex_channels))
    for group in layout.groups:
        values = track.signals[group][rows]
        known = np.isfinite(values).all(axis=1)
        if known.any():
            values = values[known]
            if track.period_s < 0.75 / RATE_HZ:
                values = low_pass(values, track.period_s, 0.4 * RATE_HZ)
            even[:, GROUPS[group]] = resample(values, time_s[known], grid_s)
    return even


def cut(stretches: list[Floats], window_s: float) -> Floats:
    """Windows that follow each other without overlap, and never span a gap."""
    length = samples_in(window_s)
    whole = [
        each[: len(each) // length * length].reshape(-1, length, each.shape[1])
        for each in stretches
    ]
    return np.concatenate(whole) if whole else np.empty((0, length, FLEX.start))


def _times(windows: Floats, signs: list[int]) -> Floats:
    return np.asarray(windows * (signs + [1] * (windows.shape[-1] - len(signs))))


def mirrored(windows: Floats) -> Floats:
    """As the other arm would give them, where x runs along the forearm."""
    return _times(windows, [-1, 1, 1, 1, -1, -1])


def upside_down(windows: Floats) -> Floats:
    """As a watch would give them with its crown the other way."""
    return _times(windows, [-1, -1, 1, -1, -1, 1])


def as_right_arm(windows: Floats, side: str | None) -> Floats:
    return mirrored(windows) if side == "left" else windows


def ways_worn(layout: Layout, side: str | None) -> list[Way]:
    sides = [side] if side else ["right", "left"]
    ways: list[Way] = [partial(as_right_arm, side=each) for each in sides]
    if not layout.is_glove:
        ways += [partial(_as_right_arm_upside_down, side=each) for each in sides]
    return ways


def _as_right_arm_upside_down(windows: Floats, side: str) -> Floats:
    return upside_down(as_right_arm(windows, side))


def at_rest(windows: Floats) -> Mask:
    spread = windows.std(axis=1)
    still: Mask = (
        (np.linalg.norm(spread[:, GYR], axis=1) < STILL_RADS)
        & (np.linalg.norm(spread[:, ACC], axis=1) < STILL_MS2)
        & (spread[:, FLEX] < STILL_FLEX_COUNTS).all(axis=1)
    )
    return still
