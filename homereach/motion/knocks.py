"""Taking knocks and wild samples out of a sensor's signals.

One wild sample of the gyroscope would otherwise turn every later pose by tens of degrees.
"""

from dataclasses import replace
from functools import reduce
from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from homereach.motion.quaternions import continuous
from homereach.motion.recording import Recording, Track, longest_bridge_s
from homereach.motion.units import Floats, Indices

LONGEST_KNOCK_S = 0.1
# A value is wild if it is this far from the median around it, in rad/s, m/s² or as a quaternion,
# and also this many times as far as its neighbours are. A tremor or a quick stroke is neither.
_LEAST_JUMPS = {"gyr": 3.0, "acc": 30.0, "quat": 0.1}
_TIMES_THE_SPREAD = 3
_LOOKS_BACK = 3  # lengths of a knock, which is more than a period of tremor


def without_knocks(recording: Recording) -> Recording:
    """Gives the same recording if it has no knocks."""
    tracks = {name: _mended_track(track) for name, track in recording.tracks.items()}
    is_same = all(tracks[name] is track for name, track in recording.tracks.items())
    return recording if is_same else replace(recording, tracks=tracks)


class LiveKnocks:
    """Samples pass at once, except after a jump: those wait for the few that tell what it was."""

    def __init__(self) -> None:
        self._recent: list[Track] = []  # without a gap, and enough to look back on
        self._waiting = 0  # of their samples

    def update(self, piece: Track) -> Track | None:
        knock_rows, recent = _rows_in_a_knock(1 / piece.rate_hz), self._recent
        if recent and not _follows_on(recent[-1], piece):
            recent.clear()
            self._waiting = 0
        is_calm = bool(recent) and not self._waiting and _is_calm(recent[-1], piece)
        recent.append(piece)
        given_on = piece if is_calm else self._mend(knock_rows)
        while sum(map(len, recent[1:])) > (_LOOKS_BACK + 1) * knock_rows:
            del recent[0]
        return given_on

    def _mend(self, knock_rows: int) -> Track | None:
        both = reduce(_joined, self._recent)
        first, watched = len(both) - len(self._recent[-1]) - self._waiting, _watched(both)
        jumped = (row for name, values in watched.items() for row in jumps(name, values).tolist())
        stop = max(
            first, min((row for row in jumped if row >= len(both) - knock_rows), default=len(both))
        )
        self._waiting = len(both) - stop
        mended = {name: _mended(name, values, knock_rows) for name, values in watched.items()}
        return _rows(_with(both, mended), slice(first, stop)) if stop > first else None


def _is_calm(before: Track, piece: Track) -> bool:
    """The quick check that nearly every packet passes."""
    earlier = _watched(before)
    for name, values in _watched(piece).items():
        previous = np.concatenate([earlier[name][-1:], values[:-1]])
        if np.abs(values - previous).max() > _LEAST_JUMPS[name]:
            return False
    return True


def _mended_track(track: Track) -> Track:
    changes = {}
    for name, values in _watched(track).items():
        if len(jumps(name, values)):
            knock_rows = _rows_in_a_knock(track.period_s)
            mended = np.vstack(
                [_mended(name, values[rows], knock_rows) for rows in track.stretches]
            )
            if not np.array_equal(mended, values):
                changes[name] = mended
    return _with(track, changes) if changes else track


def _watched(track: Track) -> dict[str, Floats]:
    """The signals that give the orientation."""
    if track.acc is not None and track.gyr is not None:
        return {"acc": track.acc, "gyr": track.gyr}
    return {} if track.quat is None else {"quat": continuous(track.quat)}


def _rows_in_a_knock(period_s: float) -> int:
    return min(max(ceil(LONGEST_KNOCK_S / period_s - 0.01), 1), 50)


def jumps(name: str, values: Floats) -> Indices:
    """The rows that differ much from the one before."""
    return (np.abs(values[1:] - values[:-1]) > _LEAST_JUMPS[name]).nonzero()[0] + 1


def _mended(name: str, values: Floats, knock_rows: int) -> Floats:
    """A Hampel filter, run only around the jumps."""
    if len(values) < 3 or not len(jumped := jumps(name, values)):
        return values
    rows = np.unique(
        np.clip(jumped[:, None] + np.arange(-knock_rows, knock_rows), 0, len(values) - 1)
    )
    padded = np.pad(values, ((_LOOKS_BACK * knock_rows, knock_rows), (0, 0)), mode="reflect")
    around = sliding_window_view(padded, (_LOOKS_BACK + 1) * knock_rows + 1, axis=0)[rows]
    usual = np.median(around[..., -2 * knock_rows - 1 :], axis=-1)
    # The spread is the distance of the furthest neighbour, once as many of the furthest have been
    # left out as a knock can have samples.
    spread = np.sort(np.abs(around - usual[..., None]).max(axis=1), axis=-1)[:, -knock_rows - 1]
    bound = np.maximum(_LEAST_JUMPS[name], _TIMES_THE_SPREAD * spread)
    wild = np.abs(values[rows] - usual).max(axis=1) > bound
    mended = values.copy()
    mended[rows[wild]] = usual[wild]
    return mended


def _follows_on(recent: Track, piece: Track) -> bool:
    step_s = piece.time_s[0] - recent.time_s[-1]
    is_alike = recent.signals.keys() == piece.signals.keys()
    return is_alike and bool(0 < step_s <= longest_bridge_s(1 / piece.rate_hz))


def _joined(first: Track, second: Track) -> Track:
    later = second.signals
    signals = {name: np.concatenate([each, later[name]]) for name, each in first.signals.items()}
    return _with(Track(np.concatenate([first.time_s, second.time_s]), second.rate_hz), signals)


def _rows(track: Track, rows: slice) -> Track:
    signals = {name: values[rows] for name, values in track.signals.items()}
    return _with(Track(track.time_s[rows], track.rate_hz), signals)


def _with(track: Track, signals: dict[str, Floats]) -> Track:
    return replace(track, **signals)  # type: ignore[arg-type]  # each name is that of a signal
