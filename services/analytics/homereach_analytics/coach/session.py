"""A session's packets, from whichever devices, as events and samples on one clock."""

from collections import defaultdict

import numpy as np

from homereach.live.feedback import StaffFeedback
from homereach.motion.recording import Track
from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_END, SESSION_START, Samples
from homereach.store.clock import Source
from homereach.store.inbox import Received
from homereach.store.ledger import PacketKey
from homereach_analytics.coach.brief import Brief
from homereach_analytics.coach.exercise import LiveExercise

# Of an untagged packet from another device. A longer one is from its backlog.
LONGEST_LIVE_PACKET_US = 1_500_000
_ORIENTING = ("acc", "gyr", "mag", "quat")


class LiveSession:
    """Samples gather until they are needed, so a coach that is behind does less work for each."""

    def __init__(self, start: Received, brief: Brief) -> None:
        self.start, self.tag = start, start.packet.session
        self.exercise = LiveExercise(brief, str(self.tag) if self.tag else None)
        self.heard_at = start.received_at
        self.has_begun = False  # the start pose has been set
        self.last_seqs = {start.key[:2]: start.packet.seq}
        self.sampling: set[str] = set()  # the devices whose samples have come
        self._members = {start.key[:2]}  # boots that have announced this session
        self._zeros_us = {start.key[:2]: start.packet.t_us}
        self._events: set[PacketKey] = {start.key}
        self._gathered: defaultdict[str, list[tuple[float, Samples]]] = defaultdict(list)

    @property
    def has_ended(self) -> bool:
        return self.exercise.stage == "ended"

    def owns(self, received: Received) -> bool:
        packet, source = received.packet, received.key[:2]
        if packet.session or received.key in self._events:
            return packet.session == self.tag or received.key in self._events
        if packet.event == SESSION_START or self.has_ended:
            return False
        if source in self._members:
            return True
        short = packet.last_us - packet.t_us <= LONGEST_LIVE_PACKET_US
        samples = packet.samples and packet.samples.sensor not in EVERYDAY_SENSORS
        return bool(samples and short and received.device_id != self.start.device_id)

    def take(self, received: Received) -> None:
        packet, source = received.packet, received.key[:2]
        is_late = packet.seq <= self.last_seqs.get(source, -1)
        self.last_seqs[source] = max(packet.seq, self.last_seqs.get(source, -1))
        self.heard_at = max(self.heard_at, received.received_at)
        if self.has_ended:
            return
        if packet.event == SESSION_START:
            self._members.add(source)
        if packet.samples and not is_late:
            self.sampling.add(received.device_id)
            at_s = (packet.t_us - self._zero_us(source, received)) / 1e6
            self._gathered[packet.samples.sensor].append((at_s, packet.samples))
        if packet.event and received.key not in self._events:
            self._events.add(received.key)
            # A late `set_start` would take whatever pose the arm is in by now.
            if not is_late or packet.event == SESSION_END:
                self._heed(packet.event)

    def feedback(self) -> StaffFeedback:
        self._feed()
        return self.exercise.feedback()

    def _heed(self, event: str) -> None:
        self._feed()
        if event == "calibration":
            self.exercise.announce_calibration()
        elif event == "set_start":
            self.exercise.set_start()
            self.has_begun = True
        elif event == SESSION_END:
            self.exercise.finish()

    def _feed(self) -> None:
        tracks = {sensor: _track(own) for sensor, own in self._gathered.items()}
        self._gathered.clear()
        if pieces := {sensor: track for sensor, track in tracks.items() if track}:
            self.exercise.feed(pieces)

    def _zero_us(self, source: Source, first: Received) -> int:
        """The session's start on that boot's clock, judged by when its first samples came."""
        if source not in self._zeros_us:
            since_s = (first.received_at - self.start.received_at).total_seconds()
            self._zeros_us[source] = first.packet.last_us - round(since_s * 1e6)
        return self._zeros_us[source]


def _track(blocks: list[tuple[float, Samples]]) -> Track | None:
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
    track = Track.from_live(time_s, blocks[0][1].rate_hz, signals)
    return track if track.acc is not None or track.quat is not None else None
