"""What a fleet sends in the load benchmark: bands all day, sessions, backlogs and a flood."""

import itertools
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import Random
from uuid import UUID

from benchmarks.fleet import Fleet, Wearable, real_seconds
from homereach.protocol.packet import SESSION_END, SESSION_START

SESSION_S, SHORTEST_SESSION_S = 120, 5
TICKS_A_SECOND = 50
BANDS = ("left_wrist", "right_wrist")
_PEOPLE = range(1, 6)


@dataclass
class Session:
    id: UUID
    until_s: int
    samples: int = 0


class Traffic:
    """Each wearable sends, at its own moment of every second, the second before."""

    def __init__(self, fleet: Fleet, exercising: int, random: Random) -> None:
        self.fleet, self._random = fleet, random
        self.arms, self.bands = fleet.wearables[:exercising], fleet.wearables[exercising:]
        self.ended: list[Session] = []
        self.paired_s = 0  # that both bands of each patient have sent
        self.resent = 0
        self._boot = self._second = int(time.time())
        self._backlog_boot = self._backlog_second = self._boot - 3600
        self._open: dict[str, Session] = {}
        seconds = {(p, s): real_seconds(p, s) for p in _PEOPLE for s in ("forearm", *BANDS)}
        sensors = ["forearm"] * exercising + list(BANDS) * (len(self.bands) // 2)
        self._samples = {
            wearable.id: seconds[random.choice(_PEOPLE), sensor]
            for wearable, sensor in zip(fleet.wearables, sensors, strict=True)
        }
        in_turn = random.sample(fleet.wearables, len(fleet.wearables))
        self._ticks = [in_turn[tick::TICKS_A_SECOND] for tick in range(TICKS_A_SECOND)]
        self._arm_ids = {wearable.id for wearable in self.arms}
        self._second = self.began_s = int(time.time())

    def send(
        self, seconds: int, times: float = 1, until: Callable[[], bool] = bool
    ) -> Counter[int]:
        """Beyond the usual, bands send a backlog. Counts the waits for receipts, by whole ms."""
        waits_ms: Counter[int] = Counter()
        extra = (times - 1) * len(self.fleet.wearables) / max(len(self.bands), 1)
        for count in itertools.takewhile(lambda _: not until(), range(seconds)):
            backlog = range(
                self._backlog_second,
                self._backlog_second + int(extra * (count + 1)) - int(extra * count),
            )
            for tick, wearables in enumerate(self._ticks):
                self.listen(self._second + 1 + tick / TICKS_A_SECOND, waits_ms)
                for wearable in wearables:
                    wearable.socket.sendall(b"".join(self._frames(wearable, backlog)))
                    self.resent += wearable.resend()
            self._second, self._backlog_second = self._second + 1, backlog.stop
            self.paired_s += 1 + len(backlog)
        return waits_ms

    def listen(self, until_s: float, waits_ms: Counter[int]) -> None:
        time.sleep(max(until_s - time.time(), 0))
        for wearable in self.fleet.with_news(0):
            waits_ms.update(int(wait_s * 1000) for wait_s in wearable.hear())

    def finish(self, within_s: float) -> None:
        """End the sessions, and wait for the last receipts."""
        for wearable in (each for each in self.arms if each.id in self._open):
            wearable.socket.sendall(self._end(wearable, self._second))
        until_s = time.time() + within_s
        while self.fleet.unreceipted and time.time() < until_s:
            self.listen(time.time() + 0.2, Counter())
            self.resent += sum(wearable.resend() for wearable in self.fleet.wearables)

    def _frames(self, wearable: Wearable, backlog: Sequence[int]) -> list[bytes]:
        own, second = self._samples[wearable.id], self._second
        if wearable.id not in self._arm_ids:
            sent = [(self._boot, second), *((self._backlog_boot, each) for each in backlog)]
            return [wearable.samples(boot, at, own[at % len(own)]) for boot, at in sent]
        frames = [] if wearable.id in self._open else [self._start(wearable)]
        session = self._open[wearable.id]
        frames.append(wearable.samples(self._boot, second, own[session.samples // 50 % len(own)]))
        session.samples += 50
        if second + 1 == session.until_s:
            frames.append(self._end(wearable, second + 1))
        return frames

    def _start(self, wearable: Wearable) -> bytes:
        # The first sessions are cut short, so that they do not all end together.
        length_s = (
            SESSION_S if wearable.made else self._random.randint(SHORTEST_SESSION_S, SESSION_S)
        )
        tag = UUID(int=self._random.getrandbits(128))
        self._open[wearable.id] = Session(tag, self._second + length_s)
        what = {"event": SESSION_START, "exercise": "shoulder_abduction"}
        return wearable.event(self._boot, self._second, tag, **what)

    def _end(self, wearable: Wearable, second: int) -> bytes:
        self.ended.append(session := self._open.pop(wearable.id))
        session.until_s = second
        return wearable.event(self._boot, second, session.id, event=SESSION_END)


def flood(device: dict[str, str], port: int, seconds: float) -> tuple[int, float]:
    """As fast as the broker takes them, heeding no receipt, and coming back when thrown out.

    Gives the number of packets, and the seconds for which the broker let it in.
    """
    own, boot = real_seconds(1, BANDS[0]), int(time.time()) - 30 * 86_400
    until_s, sent, in_s = time.monotonic() + seconds, 0, 0.0
    while (from_s := time.monotonic()) < until_s:
        with suppress(ConnectionError), (wearable := Wearable(device, port)).socket:
            wearable.made[boot] = sent
            try:
                while time.monotonic() < until_s:
                    run = range(sent, sent := sent + 100)
                    made = (wearable.samples(boot, boot + n, own[n % len(own)]) for n in run)
                    wearable.socket.sendall(b"".join(made))
                    wearable.unreceipted.clear()
            finally:
                in_s += time.monotonic() - from_s
        time.sleep(0.1)
    return sent, in_s
