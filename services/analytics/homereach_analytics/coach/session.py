"""A session's packets, from whichever devices, as events and samples on one clock."""

from itertools import groupby

from homereach.live.feedback import StaffFeedback
from homereach.protocol.packet import EVERYDAY_SENSORS, SESSION_END, SESSION_START, Packet, Samples
from homereach.store.clock import Source
from homereach.store.inbox import Received
from homereach.store.ledger import PacketKey
from homereach_analytics.coach.brief import Brief
from homereach_analytics.coach.exercise import LiveExercise
from homereach_analytics.coach.samples import Cleaner, Raw, raw_of

# Of an untagged packet from another device. A longer one is from its backlog.
LONGEST_LIVE_PACKET_US = 1_500_000
# Of packets and events. Units that show only later are converted from then on.
MOST_STEPS_KEPT = 10_000

Blocks = dict[str, list[tuple[float, Samples]]]
"""By sensor, each with the time of its first sample."""


class LiveSession:
    """Samples gather until they are needed, so a coach that is behind does less work for each."""

    def __init__(self, start: Received, brief: Brief) -> None:
        self.start, self.tag = start, start.packet.session
        self._brief = brief
        self.exercise = self._new_exercise()
        self.heard_at = start.received_at
        self.has_start_pose = False  # set by a `set_start`
        self.last_seqs = {start.key[:2]: start.packet.seq}
        self.sampling: set[str] = set()  # the devices whose samples have come
        self._members = {start.key[:2]}  # boots that have announced this session
        self._zeros_us = {start.key[:2]: start.packet.t_us}
        self._events: set[PacketKey] = {start.key}
        self._gathered: Blocks = {}
        self._cleaner = Cleaner()
        # All so far, for as long as it may have to be followed again in other units.
        self._steps: list[Blocks | Packet] | None = []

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
            self._gathered.setdefault(packet.samples.sensor, []).append((at_s, packet.samples))
        if packet.event and received.key not in self._events:
            self._events.add(received.key)
            # A late `set_start` would take whatever pose the arm is in by now.
            if not is_late or packet.event == SESSION_END:
                self._feed()
                self._keep(packet)
                self._heed(packet)

    def feedback(self) -> StaffFeedback:
        self._feed()
        feedback = self.exercise.feedback()
        if not (feedback.limit_passes or feedback.past_safe_limit):
            return feedback
        is_trusted = self._cleaner.units[self.exercise.sensor].are_trusted()
        if self._cleaner.is_outdated:
            self._follow_again()
            return self.feedback()
        unwarned = {"limit_passes": 0, "past_safe_limit": False, "last_fault": None}
        return feedback if is_trusted else feedback.model_copy(update=unwarned)

    def _new_exercise(self) -> LiveExercise:
        return LiveExercise(self._brief, str(self.tag) if self.tag else None)

    def _heed(self, packet: Packet) -> None:
        if (event := packet.event) == "calibration":
            self.exercise.announce_calibration()
        elif event == "set_start":
            self.exercise.set_start(first=packet.fields.get("first") is True)
            self.has_start_pose = True
        elif event == SESSION_END:
            self.exercise.finish()

    def _feed(self) -> None:
        if not (gathered := self._gathered):
            return
        self._gathered = {}
        pieces = {sensor: raw_of(own) for sensor, own in gathered.items()}
        for sensor, piece in pieces.items():
            self._cleaner.units[sensor].hear(*piece)
        if self._cleaner.is_outdated:
            self._follow_again()
        self._keep(gathered)
        self._follow(pieces)

    def _follow(self, pieces: dict[str, Raw]) -> None:
        if tracks := self._cleaner.tracks(pieces):
            self.exercise.feed(tracks)

    def _keep(self, step: Blocks | Packet) -> None:
        if self._steps is None:
            return
        self._steps.append(step)
        units = self._cleaner.units.get(self.exercise.sensor)
        if (units and units.is_settled) or len(self._steps) > MOST_STEPS_KEPT:
            self._steps = None

    def _follow_again(self) -> None:
        """Replays the session in the right units. Packets are joined, as long pieces are quick."""
        self._cleaner.begin_again()
        if self._steps is None:
            return
        self.exercise = self._new_exercise()
        for _, steps in groupby(self._steps, lambda each: isinstance(each, Packet)):
            blocks: Blocks = {}
            for step in steps:
                if isinstance(step, Packet):
                    self._heed(step)
                else:
                    for sensor, own in step.items():
                        blocks.setdefault(sensor, []).extend(own)
            self._follow({sensor: raw_of(own) for sensor, own in blocks.items()})

    def _zero_us(self, source: Source, first: Received) -> int:
        """The session's start on that boot's clock, judged by when its first samples came."""
        if source not in self._zeros_us:
            since_s = (first.received_at - self.start.received_at).total_seconds()
            self._zeros_us[source] = first.packet.last_us - round(since_s * 1e6)
        return self._zeros_us[source]
