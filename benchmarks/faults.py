"""Kills each part of the deployment in turn while wearables stream, and then counts everything.

python -m benchmarks.faults [--kills 100] [--seed 1]

The wearables are software, and play real recordings (Burns et al. 2018) at their true pace.
"""

import argparse
import itertools
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from random import Random

from homereach.broker.client import Login
from homereach.local.ports import HOST
from homereach.protocol import binary_form
from homereach.protocol.messages import Cue
from homereach.simulate.packets import blocks
from homereach.simulate.watch_recordings import watch_recording
from homereach.simulate.wearable import VirtualWearable
from homereach.store.archive import Archive, named_files
from homereach.store.database import Database
from tests.support.compose import Deployment
from tests.support.waiting import eventually

VICTIMS = (
    "ingest",
    "postgres",
    "analytics",
    "mosquitto",
    "scoring",
    "redis",
    "api",
    "coach",
    "dashboard",
)
EXERCISING, KILLS_A_REMINDER, PACKETS_A_SESSION = 4, 5, 24
CATCH_UP_S = 180
_ANY_HOUR = {"behind_from": "00:00", "behind_until": "23:59:59", "summary_at": None}
_NEVER_QUIET = {"quiet_from": "00:00", "quiet_until": "00:00"}


class Wearer:
    """Remembers all that its wearable made and showed."""

    def __init__(self, site: Deployment, folder: Path, zone: str) -> None:
        self.patient = site.new_patient(time_zone=zone)
        device = site.new_device(self.patient)
        login = Login(HOST, site.ports[1883], device["mqtt_username"], device["mqtt_password"])
        self.shown: list[Cue] = []
        self.made: list[bytes] = []
        self.sessions = 0
        (folder := folder / device["id"]).mkdir()
        self.wearable = VirtualWearable(login, folder, self.shown.append)
        keep = self.wearable.spool.keep

        def remember(packet):
            if packet.samples:
                self.made.append(binary_form.encode(packet))
            keep(packet)

        self.wearable.spool.keep = remember

    def exercise(self, person: int, stop: threading.Event) -> None:
        timed = blocks(watch_recording(person, "right", "shoulder_abduction"), 0.5)
        while not stop.wait(1):
            self.wearable.stream(timed[:PACKETS_A_SESSION], {}, threading.Event())
            self.sessions += 1


def wreck(site: Deployment, kills: int, random: Random, idle: list[Wearer]) -> None:
    archive, aside = site.folder / "archive", site.folder / "aside"
    for number, victim in enumerate(itertools.islice(itertools.cycle(VICTIMS), kills)):
        if number % KILLS_A_REMINDER == 0:
            _ask_for_exercise(site, idle[number // KILLS_A_REMINDER].patient)
        if number == kills // 3:  # a file in its place stops even root
            archive.rename(aside)
            archive.touch()
        if number == kills // 2:
            archive.unlink()
            aside.rename(archive)
        time.sleep(random.uniform(0, 1))
        site.stop(victim)
        time.sleep(random.uniform(0, 1))
        site.up(victim)


def _ask_for_exercise(site: Deployment, patient: str) -> None:
    site.call("PUT", f"/patients/{patient}/reminder-preferences", _ANY_HOUR | _NEVER_QUIET)
    site.call("POST", f"/patients/{patient}/goals", {"kind": "repetitions", "target": 50})


def faults(site: Deployment, busy: list[Wearer], idle: list[Wearer]) -> list[str]:
    def unsettled() -> list[str]:
        found = [
            f"{len(w.wearable.spool)} packets lack a receipt"
            for w in busy + idle
            if w.wearable.spool
        ]
        for wearer in busy:
            states = Counter(
                (s["status"], s["missing_packets"], s["end_missing"])
                for s in site.sessions(wearer.patient)
            )
            if states != {("analysed", 0, False): wearer.sessions}:
                found.append(f"{wearer.sessions} sessions were made, but there are {states}")
        for wearer in idle:
            sent = [
                each["status"]
                for each in site.get(f"/patients/{wearer.patient}/reminders")["items"]
            ]
            if (sent, len(wearer.shown)) != (["shown"], 1):
                found.append(f"a reminder is {sent}, and was shown {len(wearer.shown)} times")
        return found

    until_s = time.monotonic() + CATCH_UP_S
    while (found := unsettled()) and time.monotonic() < until_s:
        time.sleep(1)
    archive = Archive(str(site.folder / "archive"))
    with Database(site.setting("HOMEREACH_DATABASE_URL")).reading() as tx:
        packets = [
            each.packet
            for name in named_files(tx.connection())
            if any(wearer.patient in name for wearer in busy)
            for each in archive.read(name)
        ]
    kept = Counter(binary_form.encode(each) for each in packets if each.samples)
    made = Counter(each for wearer in busy for each in wearer.made)
    if kept != made:
        found.append(f"{(made - kept).total()} packets are lost, and {(kept - made).total()} extra")
    samples, sessions = sum(p.sample_count for p in packets), sum(w.sessions for w in busy)
    print(
        f"{samples} samples in {made.total()} packets, {sessions} sessions, {len(idle)} reminders"
    )
    return found


def run(site: Deployment, kills: int, seed: int) -> list[str]:
    stop = threading.Event()
    # It is about midday there, so that no second day begins with its own reminder.
    zone = f"Etc/GMT{time.gmtime().tm_hour - 12:+}"
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        count = EXERCISING + len(range(0, kills, KILLS_A_REMINDER))
        wearers = [Wearer(site, Path(folder), zone) for _ in range(count)]
        for wearer in wearers:
            running.enter_context(wearer.wearable)
        eventually(lambda: all(wearer.wearable.config for wearer in wearers))
        busy, idle = wearers[:EXERCISING], wearers[EXERCISING:]
        lives = [threading.Thread(target=w.exercise, args=(n, stop)) for n, w in enumerate(busy, 1)]
        for life in lives:
            life.start()
        try:
            wreck(site, kills, Random(seed), idle)
        finally:
            stop.set()
        for life in lives:
            life.join()
        return faults(site, busy, idle)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with Deployment() as site:
        site.up()
        site.add_admin()
        found = run(site, options.kills, options.seed)
        print("\n".join(found) or f"After {options.kills} kills, nothing is lost or doubled.")
        if found:
            site.print_logs()
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
