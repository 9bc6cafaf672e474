"""The whole deployment under a steady load, then under three times as much, then with a flood.

python -m benchmarks.load [--wearables 2000] [--exercising 40] [--steady-s 600] [--burst-s 60]

The wearables are software, and play real recordings (Burns et al. 2018). Those that are not
exercising are wrist bands, two to a patient. Their packets are archived an hour later, so the
cost of that is measured by itself at the end.
"""

import argparse
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from datetime import timedelta
from random import Random

import psutil
from sqlalchemy import func, select

from benchmarks.fleet import Fleet, allow_many_sockets, enrol
from benchmarks.load_results import BEHIND_LIMIT_S, Results, Watch
from benchmarks.traffic import Traffic, flood
from homereach.store import work
from homereach.store.archive import Archive
from homereach.store.database import Database
from homereach.store.tables import (
    ArchivedRun,
    InboxPacket,
    Work,
)
from homereach.times import utc_now
from homereach_analytics.everyday import archiving
from tests.support.compose import Deployment
from tests.support.waiting import eventually

SURGE, CATCH_UP_S, GROWTH_LIMIT = 3, 600, 1.1
PATIENTS_ARCHIVED = 50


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
    took_s = time.monotonic() - ended_s
    waits_ms += traffic.send(seconds)  # or the last of its backlog would count against what follows
    watch.report(f"{SURGE} times as much", waits_ms)
    if not found:
        print(f"  under a minute behind again {took_s:.0f} s after its end")
    return found


def flooded(
    site: Deployment, traffic: Traffic, watch: Watch, device: dict[str, str], seconds: int
) -> list[str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        sent = pool.submit(flood, device, site.ports[1883], seconds)
        found = watch.report("one device floods", traffic.send(seconds + 60, until=sent.done))
        print("  it sent {} packets, and was let in for {:.0f} s".format(*sent.result()))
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
            found += surge(traffic, watch, burst_s)
            found += flooded(site, traffic, watch, flooder, 2 * burst_s)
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


def archiving_s_a_packet(site: Deployment) -> float:
    """Processor time, here and in PostgreSQL. An hour's archiving comes after the run is over."""
    site.stop("analytics", "scoring", "ingest", "coach")
    database = Database(site.setting("HOMEREACH_DATABASE_URL"))
    archive = Archive(site.setting("HOMEREACH_ARCHIVE_URL"))
    later = utc_now() + timedelta(hours=2)

    def archive_all(job: work.Job) -> None:
        while True:
            with database.reading() as tx:
                waiting = archiving.waiting(tx, [job.subject])[job.subject]
            if archiving.archive_next(job, archive, waiting) != later:
                return

    def tally() -> tuple[float, int]:
        with database.reading() as tx:
            packets = tx.scalar(select(func.sum(ArchivedRun.last_seq - ArchivedRun.first_seq + 1)))
        return sum(cpu_s for cpu_s, _ in usage(site).values()), int(packets or 0)

    with database.reading() as tx:
        due = select(Work.subject).filter_by(kind=work.Kind.ARM_USE).limit(PATIENTS_ARCHIVED)
        patient_ids = tx.scalars(due).all()
    before = tally()
    for patient_id in patient_ids:
        work.perform(database, work.Kind.ARM_USE, patient_id, archive_all, later)
    cpu_s, packets = (after - at_first for after, at_first in zip(tally(), before, strict=True))
    return cpu_s / max(packets, 1)


def print_size(site: Deployment) -> None:
    with Database(site.setting("HOMEREACH_DATABASE_URL")).reading() as tx:
        size = select(func.pg_total_relation_size("inbox"), func.count()).select_from(InboxPacket)
        size_bytes, packets = tx.execute(size).one()
    print(f"a packet takes {size_bytes / max(packets, 1):.0f} bytes in the inbox")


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
        print_size(site)
        cores = archiving_s_a_packet(site) * (options.wearables - options.exercising)
        print(f"archiving the bands' packets would take {cores:.2f} cores more")
        found = found or results.missing()
        print("\n".join(found) or "Every packet is stored once, and every result is complete.")
        if found:
            site.print_logs()
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
