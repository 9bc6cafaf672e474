"""From samples to the seconds that are kept of each sensor."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from homereach.motion.arm_use import gmac
from homereach.motion.arm_use.correction import Correction
from homereach.motion.arm_use.seconds import Seconds, first_row_of, seconds_of, whole_second
from homereach.store.arm_use import packing
from homereach.store.tables import SensorQuarter
from homereach.store.tables.arm_use import QUARTER_S
from homereach_analytics.everyday.profiles import Profiles
from homereach_analytics.everyday.reading import Bookmark, Stretch, Wanted


@dataclass(frozen=True, eq=False)
class Kept:
    """One sensor's quarter."""

    device_id: str
    clock_estimated: bool
    samples_removed: bool
    seconds: Seconds
    bookmark: Bookmark | None = None

    @classmethod
    def of(cls, row: SensorQuarter) -> Self:
        seconds = packing.unpack_seconds(row.seconds, row.start_epoch_s)
        bookmark = Bookmark(**row.bookmark) if row.bookmark and not row.samples_removed else None
        return cls(row.device_id, row.clock_estimated, row.samples_removed, seconds, bookmark)

    def columns(self) -> dict[str, Any]:
        bookmark = self.bookmark and vars(self.bookmark)
        return vars(self) | {"seconds": packing.pack_seconds(self.seconds), "bookmark": bookmark}


Quarters = dict[tuple[int, str], Kept]
"""By start and sensor."""


def bookmarks(kept: Quarters, from_epoch_s: int, before_epoch_s: int) -> dict[str, Bookmark]:
    """Each sensor's latest in that time."""
    return {
        sensor: mark
        for start, sensor in sorted(kept)
        if (mark := kept[start, sensor].bookmark) and from_epoch_s <= mark.epoch_s < before_epoch_s
    }


def renew(
    kept: Quarters,
    starts: Sequence[int],
    wanted: Wanted,
    stretches: Sequence[Stretch],
    profiles: Profiles,
) -> None:
    """Replace the quarters at `starts` by what the stretches give, or go on from bookmarks."""
    parts, origin_s = defaultdict(list), wanted.from_epoch_s
    done_s = {each.sensor: each.bookmark.epoch_s for each in stretches if each.bookmark}
    for start, sensor in [key for key in kept if key[0] in starts]:
        if wanted.bookmarks and sensor not in done_s:
            continue
        old = kept.pop((start, sensor))
        profiles.count_hanging((old.device_id, sensor), old.seconds, -1)
        if old.samples_removed:  # these seconds are all there is; a late packet can only add
            parts[start, sensor].append(old)
        elif done := old.seconds.between(start, done_s.get(sensor, 0) + 1):
            parts[start, sensor].append(replace(old, seconds=done))
    new_marks = {}
    for stretch in stretches:
        key, first_s = (stretch.device_id, stretch.sensor), done_s.get(stretch.sensor, 0) + 1
        seconds, mark = _seconds(stretch, origin_s, profiles.correction(key))
        profiles.note_poses(key, seconds.between(starts[0], starts[-1] + QUARTER_S))
        if mark:
            new_marks[mark.epoch_s - mark.epoch_s % QUARTER_S, stretch.sensor] = mark
        for start in starts:
            if own := seconds.between(max(start, first_s), start + QUARTER_S):
                part = Kept(stretch.device_id, stretch.clock_estimated, False, own)
                parts[start, stretch.sensor].append(part)
    for (start, sensor), rivals in parts.items():
        new = _merged(rivals, start)
        # Where two stretches meet, only reading both again tells whose quarter it is.
        is_alone = len(rivals) == 1 or sensor in done_s
        mark = new_marks.get((start, sensor)) if is_alone else None
        kept[start, sensor] = replace(new, bookmark=mark)
        profiles.count_hanging((new.device_id, sensor), new.seconds, 1)


def _seconds(
    stretch: Stretch, origin_s: int, correction: Correction | None
) -> tuple[Seconds, Bookmark | None]:
    time_s, acc, rate_hz = stretch.time_s, stretch.acc, stretch.rate_hz
    state = np.array(stretch.bookmark.gmac_state) if stretch.bookmark else None
    seconds = seconds_of(time_s, acc, rate_hz, correction, with_gmac=True, gmac_state=state)
    settled, mark = seconds.second[seconds.second < whole_second(stretch.last_packet_s)], None
    if len(settled):
        row, last_s = first_row_of(settled[-1], time_s), int(settled[-1]) + origin_s
        corrected = correction.of(acc) if correction else acc
        state = gmac.state_before(row, time_s, corrected, rate_hz, state)
        source = stretch.device_id, stretch.boot, rate_hz
        mark = Bookmark(*source, last_s, stretch.was_in_g, state.tolist())
    return replace(seconds, second=seconds.second + origin_s), mark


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
