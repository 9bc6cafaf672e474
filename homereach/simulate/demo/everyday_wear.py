"""The demo's wearers of rings and wrist bands: two weeks of history, and then a live stream."""

import json
import threading
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from random import Random
from typing import Any
from zoneinfo import ZoneInfo

import httpx

from homereach.broker.client import Login
from homereach.local.data_dir import Access
from homereach.private_files import write_private
from homereach.protocol.packet import Packet
from homereach.simulate.everyday import Place, day_packets
from homereach.simulate.wearable import VirtualWearable
from homereach.times import from_epoch_us, utc_now

EARLIER_DAYS = 13
PUT_ON_AT, WORN_H = time(7, 30), 13
EARLIER_RATE_HZ, EARLIER_PACKET_S = 1, 1800  # few packets, so that the history is there soon
LIVE_RATE_HZ, LIVE_PACKET_S = 25, 5


@dataclass(frozen=True)
class DemoWearer:
    name: str
    side: str
    time_zone: str
    place: Place
    use_shares: tuple[float, float]  # on the first day, and today
    swapped_days_ago: int | None = None
    flat_battery_days_ago: int | None = None

    def packets(
        self, start: datetime, hours: float, days_ago: int, rate_hz: int, packet_s: int
    ) -> list[Packet]:
        first, today = self.use_shares
        good_or_bad_day = Random(f"{self.name} {days_ago}").uniform(0.88, 1.12)
        return day_packets(
            start,
            hours,
            good_or_bad_day * (today + (first - today) * days_ago / EARLIER_DAYS),
            seed=int(start.timestamp()),
            affected_side=self.side,
            place=self.place,
            swapped=days_ago == self.swapped_days_ago,
            rate_hz=rate_hz,
            packet_s=packet_s,
        )


WEARERS = (
    DemoWearer("Rita Demo", "left", "Europe/Lisbon", "finger", (0.16, 0.3), swapped_days_ago=2),
    DemoWearer("Wim Demo", "right", "Asia/Kolkata", "wrist", (0.3, 0.2), flat_battery_days_ago=4),
)


def wear(wearer: DemoWearer, access: Access, folder: Path, stop: threading.Event) -> None:
    with VirtualWearable(_enrol(wearer, access, folder), folder) as wearable:
        if not (done := folder / "caught-up").exists():
            done.touch()
            for days_ago in range(EARLIER_DAYS + 1):
                wearable.keep(_earlier_day(wearer, days_ago))
        while True:
            for packet in wearer.packets(utc_now(), 1, 0, LIVE_RATE_HZ, LIVE_PACKET_S):
                full_at = from_epoch_us((packet.utc_ms or 0) * 1000 + LIVE_PACKET_S * 10**6)
                if stop.wait(max((full_at - utc_now()).total_seconds(), 0)):
                    return
                wearable.keep([packet])


def _earlier_day(wearer: DemoWearer, days_ago: int) -> list[Packet]:
    now = utc_now().astimezone(ZoneInfo(wearer.time_zone))
    start = datetime.combine(now.date() - timedelta(days_ago), PUT_ON_AT, now.tzinfo)
    hours = 3 if days_ago == wearer.flat_battery_days_ago else WORN_H - days_ago * 7 % 5 / 2
    hours = min(hours, (now - start) / timedelta(hours=1))
    return (
        wearer.packets(start, hours, days_ago, EARLIER_RATE_HZ, EARLIER_PACKET_S)
        if hours > 0.1
        else []
    )


def _enrol(wearer: DemoWearer, access: Access, folder: Path) -> Login:
    kept = folder / "device.json"
    if not kept.exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_private(kept, json.dumps(_register(wearer, access)).encode())
    device = json.loads(kept.read_bytes())
    return Login(
        access.mqtt_host, access.mqtt_port, device["mqtt_username"], device["mqtt_password"]
    )


def _register(wearer: DemoWearer, access: Access) -> Any:
    def call(method: str, path: str, **body: object) -> Any:
        url, headers = f"{access.api_url}/api/v1{path}", {"Authorization": f"Bearer {access.token}"}
        answer = httpx.request(
            method, url, json=body or None, headers=headers, timeout=60, trust_env=False
        )
        return answer.raise_for_status().json()

    known = [p for p in call("GET", "/patients")["items"] if p["simulated"]]
    about = {"name": wearer.name, "affected_side": wearer.side, "time_zone": wearer.time_zone}
    patient = next((p for p in known if p["name"] == wearer.name), None)
    patient = patient or call("POST", "/patients", **about, simulated=True)
    kind = "rings" if wearer.place == "finger" else "wrists"
    return call("POST", "/devices", kind=kind, patient_id=patient["id"])
