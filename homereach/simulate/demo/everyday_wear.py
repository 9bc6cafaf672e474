"""The demo's wearers of rings and wrist bands: two weeks of history, and then a live stream."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import partial
from itertools import chain
from random import Random
from zoneinfo import ZoneInfo

from homereach.protocol.packet import Packet
from homereach.simulate.demo.enrolment import Enrolment, Person, say_shown
from homereach.simulate.everyday import Place, day_packets
from homereach.simulate.wearable import VirtualWearable
from homereach.times import from_epoch_us, utc_now

EARLIER_DAYS = 13
PUT_ON_AT, WORN_H = time(7, 30), 13
EARLIER_RATE_HZ, EARLIER_PACKET_S = 1, 1800  # few packets, so that the history is there soon
LIVE_RATE_HZ, LIVE_PACKET_S = 25, 5


@dataclass(frozen=True)
class DemoWearer:
    person: Person
    place: Place
    use_shares: tuple[float, float]  # on the first day, and today
    goal_percent: int
    swapped_days_ago: int | None = None
    flat_battery_days_ago: int | None = None

    @property
    def kind(self) -> str:
        return "rings" if self.place == "finger" else "wrists"

    def packets(
        self, start: datetime, hours: float, days_ago: int, rate_hz: int, packet_s: int
    ) -> list[Packet]:
        first, today = self.use_shares
        good_or_bad_day = Random(f"{self.person.name} {days_ago}").uniform(0.88, 1.12)
        return day_packets(
            start,
            hours,
            good_or_bad_day * (today + (first - today) * days_ago / EARLIER_DAYS),
            seed=int(start.timestamp()),
            affected_side=self.person.side,
            place=self.place,
            swapped=days_ago == self.swapped_days_ago,
            rate_hz=rate_hz,
            packet_s=packet_s,
        )


WEARERS = (
    DemoWearer(
        Person("Rita Demo", "left", "Europe/Lisbon"), "finger", (0.16, 0.3), 20, swapped_days_ago=2
    ),
    DemoWearer(
        Person("Wim Demo", "right", "Asia/Kolkata"),
        "wrist",
        (0.3, 0.2),
        30,
        flat_battery_days_ago=4,
    ),
)


def wear(wearer: DemoWearer, enrolment: Enrolment) -> None:
    with VirtualWearable(
        enrolment.login, enrolment.folder, partial(say_shown, wearer.person)
    ) as wearable:
        days = (_earlier_day(wearer, days_ago) for days_ago in range(EARLIER_DAYS + 1))
        with enrolment.its_turn():
            enrolment.once("backlog", lambda: wearable.keep(chain.from_iterable(days)))
        enrolment.wait_until(lambda: not wearable.spool and _is_summed(enrolment))
        enrolment.once("goals", partial(_set_goal, wearer, enrolment))
        while True:
            for packet in wearer.packets(utc_now(), 1, 0, LIVE_RATE_HZ, LIVE_PACKET_S):
                full_at = from_epoch_us((packet.utc_ms or 0) * 1000 + LIVE_PACKET_S * 10**6)
                enrolment.wait(max((full_at - utc_now()).total_seconds(), 0))
                wearable.keep([packet])


def _earlier_day(wearer: DemoWearer, days_ago: int) -> list[Packet]:
    now = utc_now().astimezone(ZoneInfo(wearer.person.time_zone))
    start = datetime.combine(now.date() - timedelta(days_ago), PUT_ON_AT, now.tzinfo)
    hours = 3 if days_ago == wearer.flat_battery_days_ago else WORN_H - days_ago * 7 % 5 / 2
    hours = min(hours, (now - start) / timedelta(hours=1))
    return (
        wearer.packets(start, hours, days_ago, EARLIER_RATE_HZ, EARLIER_PACKET_S)
        if hours > 0.1
        else []
    )


def _set_goal(wearer: DemoWearer, enrolment: Enrolment) -> None:
    since = utc_now().date() - timedelta(EARLIER_DAYS)
    enrolment.call(
        "POST", "goals", kind="arm_use", target=wearer.goal_percent, since=since.isoformat()
    )


def _is_summed(enrolment: Enrolment) -> bool:
    first, last = (utc_now().date() - timedelta(days) for days in (EARLIER_DAYS, 1))
    days = enrolment.call("GET", f"arm-use/days?first={first}&last={last}")["items"]
    return any(day["worn_s"] for day in days) and not any(
        "updating" in day["doubts"] for day in days
    )
