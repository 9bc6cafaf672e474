"""From the samples of a live session to clean tracks, in the right units."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from homereach.motion.knocks import LiveKnocks
from homereach.motion.live_units import LiveUnits
from homereach.motion.recording import Track
from homereach.motion.units import Floats
from homereach.protocol.packet import Samples

_ORIENTING = ("acc", "gyr", "mag", "quat")

Raw = tuple[Floats, float, dict[str, Floats]]
"""One sensor's times, rate and signals, in the units that were sent."""


class Cleaner:
    def __init__(self) -> None:
        self.units: defaultdict[str, LiveUnits] = defaultdict(LiveUnits)
        self._used: dict[str, Mapping[str, float]] = {}  # the factors, by sensor
        self._knocks: defaultdict[str, LiveKnocks] = defaultdict(LiveKnocks)

    @property
    def is_outdated(self) -> bool:
        """Whether earlier tracks were given in what has turned out to be the wrong unit."""
        return any(self.units[name].conversion.factors != by for name, by in self._used.items())

    def begin_again(self) -> None:
        self._used.clear()
        self._knocks.clear()

    def tracks(self, pieces: Mapping[str, Raw]) -> dict[str, Track]:
        found = {}
        for sensor, (time_s, rate_hz, signals) in pieces.items():
            conversion = self.units[sensor].conversion
            self._used[sensor] = conversion.factors
            if conversion.factors and conversion.factors.keys() <= signals.keys():
                signals = conversion.applied(signals)
            track = Track.from_live(time_s, rate_hz, signals)
            is_usable = len(track) and (track.acc is not None or track.quat is not None)
            if is_usable and (mended := self._knocks[sensor].update(track)):
                found[sensor] = mended
        return found


def raw_of(blocks: Sequence[tuple[float, Samples]]) -> Raw:
    """Each block comes with the time of its first sample."""
    time_s = np.concatenate(
        [
            at_s + (np.arange(len(b)) / b.rate_hz if b.dt_us is None else b.dt_us / 1e6)
            for at_s, b in blocks
        ]
    )
    signals = {
        name: np.concatenate([block.signals[name].in_si_units() for _, block in blocks])
        for name in _ORIENTING
        if all(name in block.signals for _, block in blocks)
    }
    return time_s, blocks[0][1].rate_hz, signals
