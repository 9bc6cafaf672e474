"""A simulated patient who follows the app: sets up, rests until told to go, and exercises."""

import threading
from collections.abc import Callable, Iterator
from math import inf
from uuid import UUID

import numpy as np

from homereach.motion.recording import Recording, Track
from homereach.motion.session.calibrating import between
from homereach.protocol.messages import Cue
from homereach.protocol.packet import Samples
from homereach.simulate.packets import blocks
from homereach.simulate.wearable import VirtualWearable

PACKET_S = 0.2
LONGEST_REST_S = 300
_NOISE = {"acc": 0.02, "gyr": 0.003}

Doing = Callable[[str | None], tuple[Recording, float]]
"""From an exercise's name to a recording, and the time in it at which the setting up ends."""


class CoachedWearer:
    def __init__(self, doing: Doing) -> None:
        self._doing = doing
        self._session: UUID | None = None
        self._go, self._stop = threading.Event(), threading.Event()

    def heed(self, cue: Cue, wearable: VirtualWearable) -> bool:
        """Whether the cue was one that runs a session."""
        if cue.kind == "start" and cue.session != self._session:
            self._stop.set()
            self._session, self._go, self._stop = cue.session, threading.Event(), threading.Event()
            labels = {"session": cue.session, "exercise": cue.exercise}
            arguments = (self._samples(cue.exercise, self._go), labels, self._stop)
            threading.Thread(target=wearable.stream, args=arguments, daemon=True).start()
        elif cue.kind in ("go", "stop") and cue.session == self._session:
            (self._go if cue.kind == "go" else self._stop).set()
        return cue.kind in ("start", "go", "stop")

    def _samples(self, exercise: str | None, go: threading.Event) -> Iterator[tuple[int, Samples]]:
        offset_us = 0
        for part in self._parts(*self._doing(exercise), go):
            timed = blocks(part, PACKET_S)
            yield from ((offset_us + at_us, samples) for at_us, samples in timed)
            offset_us += max(at_us + round(1e6 * len(each) / each.rate_hz) for at_us, each in timed)

    def _parts(self, whole: Recording, ready_s: float, go: threading.Event) -> Iterator[Recording]:
        random, work = np.random.default_rng(0), between(whole, ready_s, inf)
        rests = range(round(LONGEST_REST_S / PACKET_S))
        if ready_s:
            yield between(whole, -inf, ready_s)
        for _ in rests:
            if go.is_set():
                break
            yield _resting(work, 0, random)
        yield work
        yield from (_resting(work, -1, random) for _ in rests)


def _resting(recording: Recording, row: int, random: np.random.Generator) -> Recording:
    """A moment of keeping the pose of that row."""
    tracks = {}
    for sensor, track in recording.tracks.items():
        time_s = np.arange(round(PACKET_S * track.rate_hz)) / track.rate_hz
        signals = {
            name: values[row] * (name != "gyr")
            + random.normal(0, _NOISE.get(name, 0), (len(time_s), values.shape[1]))
            for name, values in track.signals.items()
        }
        tracks[sensor] = Track.from_samples(time_s, track.rate_hz, **signals)
    return Recording(tracks)
