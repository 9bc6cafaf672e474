"""One patient's run of stale quarters: what must be read for it, and the rows that it gives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from homereach.motion.arm_use.choices import Choices
from homereach.motion.arm_use.gmac import WARM_UP_S
from homereach.motion.arm_use.pairs import CONTEXT_S
from homereach.store.tables import StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S
from homereach_analytics.everyday import sensor_seconds, summing
from homereach_analytics.everyday.profiles import Profiles
from homereach_analytics.everyday.reading import Stretch, Wanted
from homereach_analytics.everyday.sensor_seconds import Quarters

_NEXT_PACKET_S = 5  # its start settles the spacing of the samples before it


class Run:
    def __init__(
        self, stale: Sequence[StaleQuarter], kept: Quarters, choices: Choices, profiles: Profiles
    ) -> None:
        self.patient_id, self.stale, self.profiles = stale[0].patient_id, stale, profiles
        self._kept, self._choices, self.summed = kept, choices, _summed(stale)
        changed = {
            quarter.start_epoch_s: quarter.changed_from_epoch_s
            for quarter in stale
            if quarter.changed_from_epoch_s is not None
        }
        self.renewed, self.wanted = list(changed), Wanted(self.patient_id, 0, 0)
        if changed:
            whole = self.want_all()
            if marks := sensor_seconds.bookmarks(kept, whole.from_epoch_s, min(changed.values())):
                from_s = min(mark.epoch_s for mark in marks.values())
                self.wanted = replace(whole, from_epoch_s=from_s, bookmarks=marks)

    @staticmethod
    def needed_s(stale: Sequence[StaleQuarter]) -> tuple[int, int]:
        """The first and the last start of the quarters that must be in `kept`."""
        return _summed(stale)[0] - CONTEXT_S, _summed(stale)[-1] + CONTEXT_S

    def length_s(self, now_epoch_s: int) -> int:
        """Of the stream that is wanted."""
        return max(min(self.wanted.until_epoch_s, now_epoch_s) - self.wanted.from_epoch_s, 0)

    def can_go_on_with(self, stretches: Sequence[Stretch]) -> bool:
        """Not if a new boot, sensor or rate has turned up since the bookmarks."""
        return not self.wanted.bookmarks or all(stretch.bookmark for stretch in stretches)

    def want_all(self) -> Wanted:
        until_s = self.renewed[-1] + QUARTER_S + _NEXT_PACKET_S
        self.wanted = Wanted(self.patient_id, self.renewed[0] - WARM_UP_S, until_s)
        return self.wanted

    def renew(self, stretches: Sequence[Stretch]) -> None:
        sensor_seconds.renew(self._kept, self.renewed, self.wanted, stretches, self.profiles)

    def sensor_rows(self) -> list[dict[str, Any]]:
        return [
            {"start_epoch_s": start, "sensor": sensor, **own.columns()}
            for (start, sensor), own in self._kept.items()
            if start in self.renewed
        ]

    def quarter_rows(self) -> list[dict[str, Any]]:
        return list(summing.rows(self._kept, self.summed, self._choices, self.profiles))


def _summed(stale: Sequence[StaleQuarter]) -> range:
    """Wear is judged from both sides, so the neighbours' figures may change too."""
    until_s = stale[-1].start_epoch_s + QUARTER_S + CONTEXT_S
    return range(stale[0].start_epoch_s - CONTEXT_S, until_s, QUARTER_S)
