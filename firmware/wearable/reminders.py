"""Reminders to exercise. The platform decides on them; while it is out of reach, the plan does."""

from micropython import const

from wearable import buzzes, files
from wearable.care import Care
from wearable.chips.pins import Motor
from wearable.clock import Clock
from wearable.journal import Journal

_FILE = "reminded.json"
_GRACE_MS = const(60_000)  # for the platform to speak, or for the link to come back
_EARLY_MIN = const(30)  # a session this long before a round is that round
_POSTPONE_MIN = const(15)
_ANSWER_MS = const(30 * 60_000)


class Reminders:
    def __init__(self, care: Care, clock: Clock, journal: Journal, motor: Motor) -> None:
        self._care, self._clock, self._journal, self._motor = care, clock, journal, motor
        # The last round that is dealt with, the last that the plan called, and the day's count.
        self._kept = files.load(_FILE)
        self._online, self._since_ms = False, 0
        self._round: int | None = None
        self._answer_until_ms = 0
        self._again_ms: int | None = None

    def step(self, online: bool, exercising: bool) -> None:
        now_ms, minute = self._clock.now_ms(), self._minute()
        if minute is None:
            return
        current = self._care.round_at(minute)
        if online != self._online or (online and current != self._round):
            self._online, self._since_ms = online, now_ms
        self._round = current
        if exercising and self._care.known["plan"]:
            early = min(_EARLY_MIN, self._care.known["plan"]["interval_min"] // 2)
            self._settle(self._care.round_at(minute + early) or current)
            self._again_ms, self._answer_until_ms = None, 0
        if now_ms - self._since_ms < _GRACE_MS or self._care.is_quiet(minute):
            return
        if self._again_ms is not None and now_ms >= self._again_ms:
            self._again_ms = None
            if not online:
                self._call(current)
        elif current and current > self._kept.get("settled", 0):
            cap = self._care.known["daily_cap"]
            if online or (cap is not None and self._count_on(minute) >= cap):
                self._settle(current)
            else:
                self._count(minute)
                self._call(current)

    def cued(self) -> None:
        """By the platform, which does not know if the plan has already called this round."""
        minute = self._minute()
        current = None if minute is None else self._care.round_at(minute)
        if not (current and self._kept.pop("called", None) == current):
            self._buzz()
            if minute is not None:
                self._count(minute)
        self._again_ms = None
        self._settle(current)
        files.save(_FILE, self._kept)

    def postpone(self) -> bool:
        """False if no reminder stands."""
        now_ms = self._clock.now_ms()
        if now_ms >= self._answer_until_ms:
            return False
        self._answer_until_ms, self._again_ms = 0, now_ms + _POSTPONE_MIN * 60_000
        self._kept.pop("called", None)
        self._journal.event("postpone", minutes=_POSTPONE_MIN)
        return True

    def forget(self) -> None:
        self._kept, self._again_ms, self._answer_until_ms = {}, None, 0
        files.remove(_FILE)

    def _minute(self) -> int | None:
        return self._care.local_minute(self._clock.utc_ms())

    def _call(self, current: int | None) -> None:
        self._kept["called"] = current
        self._settle(current)
        self._journal.event("reminded")
        self._buzz()

    def _buzz(self) -> None:
        self._answer_until_ms = self._clock.now_ms() + _ANSWER_MS
        self._motor.play(buzzes.REMINDER)

    def _settle(self, current: int | None) -> None:
        if current and current > self._kept.get("settled", 0):
            self._kept["settled"] = current
            files.save(_FILE, self._kept)

    def _count_on(self, minute: int) -> int:
        return int(self._kept["count"]) if self._kept.get("day") == minute // 1440 else 0

    def _count(self, minute: int) -> None:
        self._kept["count"], self._kept["day"] = self._count_on(minute) + 1, minute // 1440
