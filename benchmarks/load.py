"""The whole deployment under a steady load, then under three times as much, then with a flood.

python -m benchmarks.load [--wearables 2000] [--exercising 40] [--steady-s 600] [--burst-s 60]

The wearables are software, and play real recordings (Burns et al. 2018). Those that are not
exercising are wrist bands, two to a patient.
"""

import argparse
import multiprocessing
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from random import Random

import numpy as np
import psutil
from sqlalchemy import func, select

from benchmarks.fleet import Fleet, Wearable, allow_many_sockets, enrol
from benchmarks.traffic import Traffic, flood
from homereach.store.among import among
from homereach.store.database import Database
from homereach.store.tables import (
    ArchivedRun,
    ArmUseQuarter,
    ExerciseSession,
    InboxPacket,
    SessionStatus,
    Work,
)
from homereach.times import utc_now
from tests.support.compose import Deployment
from tests.support.waiting import eventually

BEHIND_LIMIT_S, CATCH_UP_S = 60, 600
SURGE = 3
GROWTH_LIMIT, RECEIPT_LIMIT_MS = 1.1, 5000


class Results:
    """What the database says of the traffic."""

    def __init__(self, site: Deployment, traffic: Traffic) -> None:
        self._database, self._traffic = Database(site.setting("HOMEREACH_DATABASE_URL")), traffic
        self._patients = {band.patient for band in traffic.bands}
        self._measured: dict[str, int] = {}

    def behind_s(self) -> tuple[float, float]:
        """Of the patient whose arm use is oldest, and of the session that has waited longest."""
        quarter, now_s, ended = ArmUseQuarter, time.time(), list(self._traffic.ended)
        latest = select(func.max(quarter.recorded_until_epoch_s)).group_by(quarter.patient_id)
        waiting = {str(each.id): each for each in ended if str(each.id) not in self._measured}
        measured = select(ExerciseSession.id, ExerciseSession.samples).where(
            among(ExerciseSession.id, waiting), ExerciseSession.status == SessionStatus.ANALYSED
        )
        with self._database.reading() as tx:
            until = tx.scalars(latest.where(among(quarter.patient_id, self._patients))).all()
            self._measured |= {id: n for id, n in tx.execute(measured) if n == waiting[id].samples}
        began_s = self._traffic.began_s
        until = [max(at or 0, began_s) for at in until] + [began_s] * (
            len(self._patients) - len(until)
        )
        ends = [each.until_s for id, each in waiting.items() if id not in self._measured]
        return now_s - min(until, default=now_s), now_s - min(ends, default=now_s)

    def least_counted_s(self) -> int:
        quarter = ArmUseQuarter
        counted = select(func.sum(quarter.recorded_s)).group_by(quarter.patient_id)
        counted = counted.where(among(quarter.patient_id, self._patients))
        with self._database.reading() as tx:
            sums = tx.scalars(counted).all()
        return int(min(sums, default=0)) if len(sums) == len(self._patients) else 0

    def missing(self) -> list[str]:
        traffic, found = self._traffic, []
        self.behind_s()
        if traffic.fleet.unreceipted:
            found.append(f"{traffic.fleet.unreceipted} packets lack a receipt")
        if unmeasured := len(traffic.ended) - len(self._measured):
            found.append(f"{unmeasured} sessions are not measured with all their samples")
        if self._patients and (counted_s := self.least_counted_s()) != traffic.paired_s:
            found.append(f"a patient's arm use counts {counted_s} s of {traffic.paired_s}")
        return found or self._lost_packets()

    def _lost_packets(self) -> list[str]:
        made = Counter({each.id: sum(each.made.values()) for each in self._traffic.fleet.wearables})
        run, kept = ArchivedRun, Counter()
        with self._database.snapshot() as tx:
            for device_id, count in (
                (InboxPacket.device_id, func.count()),
                (run.device_id, func.sum(run.last_seq - run.first_seq + 1)),
            ):
                own = select(device_id, count).where(among(device_id, made)).group_by(device_id)
                kept.update({id: int(count) for id, count in tx.execute(own)})
        lost, extra = (made - kept).total(), (kept - made).total()
        return [f"{lost} packets are lost, and {extra} extra"] if lost or extra else []


class Watch(threading.Thread):
    """Looks at the results every two seconds, while the traffic goes on."""

    def __init__(self, results: Results) -> None:
        super().__init__(daemon=True)
        self._results, self.stop = results, threading.Event()
        self.behind_s: list[tuple[float, float]] = []
        self.latest_s, self.least_counted_s = 0.0, 0

    def run(self) -> None:
        while not self.stop.wait(2):
            self.behind_s.append(behind_s := self._results.behind_s())
            self.latest_s = max(behind_s)
            self.least_counted_s = self._results.least_counted_s()

    def report(self, phase: str, waits_ms: Counter[int]) -> list[str]:
        """On the time since the last report. Gives what is over its limit."""
        looks, self.behind_s = self.behind_s or [self._results.behind_s()], []
        arm_use_s, session_s = np.max(looks, axis=0)
        waits = np.repeat(list(waits_ms), list(waits_ms.values()))
        median_ms, late_ms = np.percentile(waits, [50, 99]) if len(waits) else (0, 0)
        print(
            f"{phase}: receipts after {median_ms:.0f} ms (99% in {late_ms:.0f}); at most"
            f" {arm_use_s:.0f} s behind with arm use, and {session_s:.0f} s with a session",
            flush=True,
        )
        limits = {
            "results": max(arm_use_s, session_s) >= BEHIND_LIMIT_S,
            "receipts": late_ms > RECEIPT_LIMIT_MS,
        }
        return [f"{phase}: {what} are too late" for what, is_over in limits.items() if is_over]


def usage(site: Deployment) -> dict[str, tuple[float, float]]:
    """Each service's processor seconds, and its MB with shared pages counted once."""
    found = {}
    for (name, _), started in site.processes.items():
        if started.poll() is None:
            parent, cpu_s, memory_bytes = psutil.Process(started.pid), 0.0, 0
            for process in (parent, *parent.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    cpu_s += sum(process.cpu_times()[:4])
                    memory_bytes += process.memory_full_info().pss
            other_cpu_s, other_mb = found.get(name, (0, 0))
            found[name] = cpu_s + other_cpu_s, memory_bytes / 1e6 + other_mb
    return found | {"(the wearables)": (time.process_time(), 0)}


def steady(site: Deployment, traffic: Traffic, watch: Watch, seconds: int) -> list[str]:
    waits_ms = traffic.send(seconds // 2)
    halfway = usage(site)
    waits_ms += traffic.send(rest_s := seconds - seconds // 2)
    found, at_end = watch.report("steady", waits_ms), usage(site)
    for name, (cpu_s, memory_mb) in sorted(at_end.items()):
        cores, before_mb = (cpu_s - halfway[name][0]) / rest_s, halfway[name][1]
        print(f"  {name:16}{cores:5.2f} cores, {before_mb:4.0f} MB halfway, then {memory_mb:4.0f}")
    before_mb, after_mb = (sum(mb for _, mb in each.values()) for each in (halfway, at_end))
    if after_mb > before_mb * GROWTH_LIMIT:
        found.append(f"memory grew from {before_mb:.0f} to {after_mb:.0f} MB")
    return found


def surge(traffic: Traffic, watch: Watch, seconds: int) -> list[str]:
    """It may fall behind, and must catch up while the usual load goes on."""
    waits_ms, ended_s = traffic.send(seconds, times=SURGE), time.monotonic()

    def has_caught_up() -> bool:
        is_counted = not traffic.bands or watch.least_counted_s > traffic.paired_s - BEHIND_LIMIT_S
        return is_counted and watch.latest_s < BEHIND_LIMIT_S

    waits_ms += traffic.send(CATCH_UP_S, until=has_caught_up)
    found = [] if has_caught_up() else [f"{CATCH_UP_S} s after the surge, it has not caught up"]
    watch.report(f"{SURGE} times as much", waits_ms)
    print(f"  under a minute behind again {time.monotonic() - ended_s:.0f} s after its end")
    return found


def flood_from(device: dict[str, str], port: int, seconds: int) -> int:
    return flood(Wearable(device, port), seconds)


def flooded(
    site: Deployment, traffic: Traffic, watch: Watch, device: dict[str, str], seconds: int
) -> list[str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        sent = pool.submit(flood_from, device, site.ports[1883], seconds)
        found = watch.report("one device floods", traffic.send(seconds + 60, until=sent.done))
        print(f"  it sent {sent.result() / seconds:.0f} packets a second")
    return found


def wait_until_idle(site: Deployment) -> None:
    """Enrolling thousands at once leaves work, which is no part of the load."""
    database = Database(site.setting("HOMEREACH_DATABASE_URL"))

    def is_idle() -> bool:
        with database.reading() as tx:
            return tx.scalar(select(Work.kind).where(Work.due_at <= utc_now()).limit(1)) is None

    eventually(is_idle, CATCH_UP_S)


def run(
    site: Deployment, wearables: int, exercising: int, steady_s: int, burst_s: int, seed: int
) -> tuple[list[str], Results]:
    """What was too slow or too large, and the results, which take up to a minute to be complete."""
    wearers = [(site.new_patient(), "arm") for _ in range(exercising)]
    for _ in range((wearables - exercising) // 2):
        wearers += [(site.new_patient(), "wrists")] * 2
    site.stop("scoring")  # so that it is known when it has heard of the new devices
    *devices, flooder = enrol(site, [*wearers, (site.new_patient(), "wrists")])
    site.up("scoring")
    eventually(lambda: "homereach_broker_up 1" in site.metrics("ingest"))
    wait_until_idle(site)
    with Fleet(devices, site.ports[1883]) as fleet:
        traffic = Traffic(fleet, exercising, Random(seed))
        (watch := Watch(results := Results(site, traffic))).start()
        found = steady(site, traffic, watch, steady_s)
        if burst_s:
            found += surge(traffic, watch, burst_s) + flooded(
                site, traffic, watch, flooder, burst_s
            )
        watch.stop.set()
        traffic.finish(CATCH_UP_S)
        made = sum(sum(each.made.values()) for each in fleet.wearables)
        print(f"{made} packets, {traffic.resent} sent again; {len(traffic.ended)} sessions")
    return found, results


def missing_in_the_end(results: Results) -> list[str]:
    until_s = time.monotonic() + CATCH_UP_S / 3
    while (found := results.missing()) and time.monotonic() < until_s:
        time.sleep(1)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = {"wearables": 2000, "exercising": 40, "steady-s": 600, "burst-s": 60, "seed": 1}
    for name, value in usual.items():
        parser.add_argument(f"--{name}", type=int, default=value)
    options = parser.parse_args()
    allow_many_sockets()
    with Deployment(durable=True) as site:
        site.up()
        site.add_admin()
        found, results = run(site, **vars(options))
        found += missing_in_the_end(results)
        print("\n".join(found) or "Every packet is stored once, and every result is complete.")
        if found:
            site.print_logs()
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
