"""Packets committed and receipted a second, against a paho subscriber that only discards them.

python -m benchmarks.ingest [--devices 500] [--seconds 10] [--rounds 3]

Both take the same packets from the same Mosquitto, in turn. Each holds a second of a real
recording at 50 Hz, and each device keeps 16 on their way, as the firmware does.
"""

import argparse
import itertools
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from sqlalchemy import func, select

from benchmarks.fleet import Fleet, Wearable, allow_many_sockets, enrol, real_seconds
from homereach.local.ports import HOST
from homereach.protocol import topics
from homereach.store.database import Database
from homereach.store.tables import InboxPacket
from tests.support.compose import Deployment

TARGET_RATIO = 0.6
IN_FLIGHT, WARM_UP_S = 16, 1
BOOT = int(time.time()) - 86_400


def discard(port: int, password: str, taken, subscribed) -> None:
    counter = itertools.count(1)

    def count(*_: object) -> None:
        taken.value = next(counter)

    client = Client(CallbackAPIVersion.VERSION2)
    client.username_pw_set("homereach", password)
    client.on_message, client.on_subscribe = count, lambda *_: subscribed.set()
    client.connect(HOST, port)
    client.subscribe(f"{topics.UP}/+/+")
    client.loop_forever()


def fill(wearable: Wearable, payloads: list[bytes]) -> None:
    first = wearable.made.get(BOOT, 0)
    seqs = range(first, first + IN_FLIGHT - len(wearable.unreceipted))
    made = (wearable.samples(BOOT, BOOT + n, payloads[n % len(payloads)]) for n in seqs)
    wearable.socket.sendall(b"".join(made))


def rate(step: Callable[[], int], seconds: float) -> float:
    """`step` keeps the packets coming, and gives how many have been taken so far."""
    until_s = time.monotonic() + WARM_UP_S
    while time.monotonic() < until_s:
        first = step()
    from_s = time.monotonic()
    while time.monotonic() < from_s + seconds:
        last = step()
    return (last - first) / (time.monotonic() - from_s)


def discarded_a_second(
    site: Deployment, fleet: Fleet, payloads: list[bytes], seconds: float
) -> float:
    processes = multiprocessing.get_context("spawn")
    taken, subscribed = processes.RawValue("q"), processes.Event()
    login = site.ports[1883], site.dot_env["MQTT_PASSWORD"]
    subscriber = processes.Process(target=discard, args=(*login, taken, subscribed), daemon=True)
    subscriber.start()
    subscribed.wait(60)
    in_turn, sent = itertools.cycle(fleet.wearables), 0

    def step() -> int:
        nonlocal sent
        while sent - taken.value < IN_FLIGHT * len(fleet.wearables):
            fill(wearable := next(in_turn), payloads)
            wearable.unreceipted.clear()
            sent += IN_FLIGHT
        time.sleep(0.01)
        return taken.value

    try:
        return rate(step, seconds)
    finally:
        subscriber.kill()


def receipted_a_second(
    site: Deployment, fleet: Fleet, payloads: list[bytes], seconds: float
) -> tuple[float, int]:
    """With the number of packets that got a receipt."""
    site.up("ingest")
    receipted = 0

    def step(goes_on: bool = True) -> int:
        nonlocal receipted
        for wearable in fleet.with_news(0.1):
            receipted += len(wearable.hear())
            if goes_on:
                fill(wearable, payloads)
        return receipted

    for wearable in fleet.wearables:
        fill(wearable, payloads)
    found, until_s = rate(step, seconds), time.monotonic() + 30
    while fleet.unreceipted and time.monotonic() < until_s:
        step(goes_on=False)
    site.stop("ingest")
    return found, receipted


def run(site: Deployment, devices: int, seconds: float, rounds: int) -> tuple[float, list[str]]:
    """The median ratio, and what went wrong. Neither ingest nor the workers may be running."""
    patient, payloads = site.new_patient(), real_seconds(1)
    database, stored = Database(site.setting("HOMEREACH_DATABASE_URL")), select(func.count())
    with database.reading() as tx:
        expected = tx.scalar(stored.select_from(InboxPacket))
    ratios = []
    with Fleet(enrol(site, [(patient, "arm")] * devices), site.ports[1883]) as fleet:
        for _ in range(rounds):
            discarded = discarded_a_second(site, fleet, payloads, seconds)
            committed, count = receipted_a_second(site, fleet, payloads, seconds)
            ratios.append(committed / discarded)
            expected += count
            print(f"discarded {discarded:.0f}/s, receipted {committed:.0f}/s: {ratios[-1]:.2f}")
        found = [f"{fleet.unreceipted} packets lack a receipt"] if fleet.unreceipted else []
    with database.reading() as tx:
        if (count := tx.scalar(stored.select_from(InboxPacket))) != expected:
            found.append(f"{expected} packets were receipted, but {count} are stored")
    return statistics.median(ratios), found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=500)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    allow_many_sockets()
    with Deployment(durable=True) as site:
        site.up("postgres", "redis", "mosquitto", "migrate", "api", "proxy")
        site.add_admin()
        ratio, found = run(site, **vars(parser.parse_args()))
    print(*found, f"median ratio {ratio:.2f}; the target is {TARGET_RATIO}", sep="\n")
    return int(bool(found) or ratio < TARGET_RATIO)


if __name__ == "__main__":
    sys.exit(main())
