"""From the kept seconds of a patient's sensors to the rows of their quarters."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple
from functools import cache
from typing import Any

import numpy as np

from homereach.motion.arm_use.choices import ALGORITHM_VERSION, Axis, Choices, Method
from homereach.motion.arm_use.pairs import Arm, Pairs
from homereach.motion.arm_use.seconds import Epochs, Seconds
from homereach.motion.arm_use.sums import Sums
from homereach.store.arm_use import packing
from homereach.store.tables.arm_use import QUARTER_S, SUM_COLUMNS
from homereach_analytics.everyday.profiles import Profiles
from homereach_analytics.everyday.sensor_seconds import Quarters

_USUAL_METHODS = {"finger": Method.THRESHOLD, "wrist": Method.GMAC}
_FULLEST_BY = ("worn_s", "recorded_s", "left_worn_s", "right_worn_s")


def rows(
    kept: Quarters, starts: Iterable[int], choices: Choices, profiles: Profiles
) -> Iterator[dict[str, Any]]:
    """`kept` must reach `pairs.CONTEXT_S` past the quarters on both sides."""

    @cache
    def arm(sensor: str, axis: Axis | None) -> Arm:
        own = [kept[key].seconds for key in sorted(kept) if key[1] == sensor]
        return Arm.of(Seconds.joined(own), choices.beta_g, axis)

    def row(start_s: int, place: str) -> dict[str, Any]:
        sensors = _sensors(place)
        axes = _axes(kept, start_s, place, choices, profiles)
        left, right = (
            arm(sensor, axis).between(start_s, start_s + QUARTER_S)
            for sensor, axis in zip(sensors, axes, strict=True)
        )
        pairs = Pairs.of(left, right)
        present = [kept[start_s, sensor] for sensor in sensors if (start_s, sensor) in kept]
        recorded = _shared([each.seconds.second for each in present])
        sums = Sums.of(pairs, choices.beta_g, choices.delta)
        return dict(zip(SUM_COLUMNS, astuple(sums), strict=True)) | {
            "start_epoch_s": start_s,
            "left_worn_s": len(left.second),
            "right_worn_s": len(right.second),
            "recorded_s": len(recorded),
            "recorded_until_epoch_s": int(recorded[-1]) + 1 if len(recorded) else None,
            "clock_estimated": any(each.clock_estimated for each in present),
            "method": Method.GMAC if all(axes) else Method.THRESHOLD,
            "algorithm_version": ALGORITHM_VERSION,
            "pairs": packing.pack_pairs(pairs),
        }

    for start_s in starts:
        # A ring is never compared with a band: fingers move more than wrists.
        places = [p for p in _USUAL_METHODS if any((start_s, s) in kept for s in _sensors(p))]
        if candidates := [row(start_s, place) for place in places]:
            yield max(candidates, key=lambda each: [each[name] for name in _FULLEST_BY])


def _sensors(place: str) -> tuple[str, str]:
    return f"left_{place}", f"right_{place}"


def _axes(
    kept: Quarters, start_s: int, place: str, choices: Choices, profiles: Profiles
) -> list[Axis | None]:
    """Both axes for GMAC, or neither: then the threshold serves, and the row says so."""
    if (choices.method or _USUAL_METHODS[place]) is not Method.GMAC:
        return [None, None]
    axes = []
    for sensor, chosen in zip(
        _sensors(place), (choices.left_axis, choices.right_axis), strict=True
    ):
        own = kept.get((start_s, sensor))
        axes.append(chosen or (profiles.axis((own.device_id, sensor)) if own else None))
    return axes if all(axes) else [None, None]


def _shared(seconds: list[Epochs]) -> Epochs:
    return np.intersect1d(seconds[0], seconds[1]) if len(seconds) == 2 else np.empty(0, np.int64)
