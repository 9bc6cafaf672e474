"""What a file holds, as `homereach inspect` tells it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from homereach.formats import calendar
from homereach.formats.pieces import Pieces
from homereach.formats.reading import Readable, opened
from homereach.formats.source import MAX_STREAMED_BYTES
from homereach.motion.plausibility import has_gravity
from homereach.motion.recording import Track
from homereach.motion.sampling import lengths
from homereach.motion.units import Floats

_MOST_SIZES = 1_000_000  # the median of a longer file is that of evenly spaced samples


class _Sensor:
    def __init__(self, first: Track) -> None:
        self.first, self.last_s = first, float(first.time_s[-1])
        self.sizes_ms2: Floats = np.empty(0)
        self._every = 1

    def add(self, track: Track) -> None:
        self.last_s = float(track.time_s[-1])
        if track.acc is not None:
            sizes_ms2 = lengths(track.acc[:: self._every])
            self.sizes_ms2 = np.append(self.sizes_ms2, sizes_ms2[np.isfinite(sizes_ms2)])
        while len(self.sizes_ms2) > _MOST_SIZES:
            self.sizes_ms2, self._every = self.sizes_ms2[::2], 2 * self._every

    def facts(self) -> dict[str, Any]:
        first, sizes_ms2 = self.first, self.sizes_ms2
        return {
            "rate_hz": float(f"{first.rate_hz:.6g}"),
            "duration_s": round(self.last_s - float(first.time_s[0]), 6),
            "signals": list(first.signals),
            "has_gravity": has_gravity(sizes_ms2[:, None]),
            "median_acc_ms2": float(np.median(sizes_ms2)) if len(sizes_ms2) else None,
            "first_acc_ms2": None if first.acc is None else first.acc[0].tolist(),
            "first_gyr_rads": None if first.gyr is None else first.gyr[0].tolist(),
        }


def summarise(
    file: Readable, rate_hz: float | None = None, progress: Callable[[float], None] | None = None
) -> dict[str, Any]:
    """The figures are those of the first sensor; `sensors` has them for each."""
    sensors: dict[str, _Sensor] = {}
    with opened(file, rate_hz, MAX_STREAMED_BYTES) as export:
        pieces = Pieces(export, rate_hz)
        for piece in pieces:
            for name, track in piece.tracks.items():
                sensors.setdefault(name, _Sensor(track)).add(track)
            if progress:
                progress(pieces.share_read)
    origin_s = min(float(sensor.first.time_s[0]) for sensor in sensors.values())
    start = calendar.shown_start(export.clock, origin_s)
    each = {
        name: {
            "samples": pieces.samples[name],
            **sensor.facts(),
            "gaps": [[round(at_s - origin_s, 6) for at_s in gap] for gap in pieces.gaps[name]],
        }
        for name, sensor in sensors.items()
    }
    return {
        "format": export.format,
        **next(iter(each.values())),
        "start": start and start.isoformat(timespec="milliseconds"),
        "sensors": each,
        "warnings": list(pieces.warnings),
    }
