"""From samples to the seconds that are kept of each sensor."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from homereach.motion.arm_use.seconds import Seconds, seconds_of
from homereach.store.arm_use import packing
from homereach.store.tables import SensorQuarter
from homereach.store.tables.arm_use import QUARTER_S
from homereach_analytics.everyday.profiles import Profiles
from homereach_analytics.everyday.reading import Stretch


@dataclass(frozen=True, eq=False)
class Kept:
    """One sensor's quarter."""

    device_id: str
    clock_estimated: bool
    samples_removed: bool
    seconds: Seconds

    @classmethod
    def of(cls, row: SensorQuarter) -> Self:
        seconds = packing.unpack_seconds(row.seconds, row.start_epoch_s)
        return cls(row.device_id, row.clock_estimated, row.samples_removed, seconds)

    def columns(self) -> dict[str, Any]:
        return vars(self) | {"seconds": packing.pack_seconds(self.seconds)}


Quarters = dict[tuple[int, str], Kept]
"""By start and sensor."""


def renew(
    kept: Quarters,
    starts: Sequence[int],
    stretches: Sequence[Stretch],
    origin_s: int,
    profiles: Profiles,
) -> None:
    """Replace the quarters at `starts` by what the stretches give."""
    parts = defaultdict(list)
    for start, sensor in [key for key in kept if key[0] in starts]:
        old = kept.pop((start, sensor))
        profiles.count_hanging((old.device_id, sensor), old.seconds, -1)
        if old.samples_removed:  # these seconds are all there is; a late packet can only add
            parts[start, sensor].append(old)
    for stretch in stretches:
        key = stretch.device_id, stretch.sensor
        seconds = seconds_of(
            stretch.time_s, stretch.acc, stretch.rate_hz, profiles.correction(key), with_gmac=True
        )
        seconds = replace(seconds, second=seconds.second + origin_s)
        profiles.note_poses(key, seconds.between(starts[0], starts[-1] + QUARTER_S))
        for start in starts:
            if own := seconds.between(start, start + QUARTER_S):
                part = Kept(stretch.device_id, stretch.clock_estimated, False, own)
                parts[start, stretch.sensor].append(part)
    for (start, sensor), rivals in parts.items():
        new = kept[start, sensor] = _merged(rivals, start)
        profiles.count_hanging((new.device_id, sensor), new.seconds, 1)


def _merged(parts: Sequence[Kept], start_s: int) -> Kept:
    seconds, estimated = Seconds.none(), False
    for part in parts:
        grown = Seconds.joined([seconds, part.seconds])
        estimated |= part.clock_estimated and len(grown) > len(seconds)
        seconds = grown
    # Rounded as in the database, so that summing up now or later gives the same.
    seconds = packing.unpack_seconds(packing.pack_seconds(seconds), start_s)
    main = max(parts, key=lambda part: len(part.seconds))
    return Kept(main.device_id, estimated, parts[0].samples_removed, seconds)
