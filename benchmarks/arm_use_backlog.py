"""A simulated backlog of two bands through the workers' own code, on SQLite and one core.

    python benchmarks/arm_use_backlog.py [--days 3]

Other patients' work waits for a turn at most, so the longest turn is what matters to them.
"""

import argparse
import tempfile
import time
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

from sqlalchemy import func, select

from homereach.protocol import binary_form
from homereach.settings import Settings
from homereach.simulate.everyday import day_packets
from homereach.store import accounts, inbox, migrations, work
from homereach.store.database import Database
from homereach.store.tables import (
    ArchivedRun,
    ArmUseQuarter,
    Assignment,
    Device,
    InboxPacket,
    Patient,
    SensorQuarter,
)
from homereach.times import utc_now
from homereach_analytics import placing
from homereach_analytics.handlers import handlers

RATE_HZ, PACKET_S = 50, 2


def receive(database: Database, days: int) -> None:
    now = utc_now()
    with database.writing() as tx:
        own = {"clinic_id": accounts.add_clinic(tx, "C", now).id, "created_at": now}
        about = {"affected_side": "right", "time_zone": "UTC", "enrolled_on": now.date()}
        tx.add(Patient(id="p", name="P", **about, **own))
        tx.add(Device(id="d", kind="wrists", secret_hash="", **own))
        tx.flush()
        tx.add(Assignment(device_id="d", patient_id="p"))
    for day in range(days):
        start = now - timedelta(days=day + 2)
        packets = day_packets(
            start, 24, 0.3, seed=day, place="wrist", rate_hz=RATE_HZ, packet_s=PACKET_S
        )
        inbox.store(database, [inbox.Arrival("d", binary_form.encode(p), now) for p in packets])


def work_off(database: Database, folder: Path) -> dict[work.Kind, list[float]]:
    """The seconds that each turn took."""
    unused = dict.fromkeys(("database_url", "redis_url", "mqtt_host", "mqtt_password"), "unused")
    by_kind = handlers(Settings(archive_url=str(folder / "archive"), **unused))
    turns_s = defaultdict(list)
    for minutes in (0, 5, 10):
        now = utc_now() + timedelta(minutes=minutes)
        while True:
            started_s = time.perf_counter()
            if not placing.place_due(database, now):
                break
            turns_s[work.Kind.PLACE].append(time.perf_counter() - started_s)
        while due := work.hand_out(database, list(by_kind), now, 10):
            for kind, subject in due:
                started_s = time.perf_counter()
                work.perform(database, kind, subject, by_kind[kind], now)
                turns_s[kind].append(time.perf_counter() - started_s)
    return turns_s


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--days", type=int, default=3)
    days = parser.parse_args().days
    with tempfile.TemporaryDirectory() as name:
        database = Database(f"sqlite:///{name}/backlog.sqlite")
        migrations.upgrade(database)
        receive(database, days)
        for kind, took_s in work_off(database, Path(name)).items():
            print(
                f"{kind:9}{len(took_s):4} turns, {sum(took_s):.0f} s, longest {max(took_s):.1f} s"
            )
        with database.reading() as tx:
            kept = (SensorQuarter.seconds, ArmUseQuarter.pairs, ArchivedRun.digests)
            kept_bytes = sum(tx.scalar(select(func.sum(func.length(blob)))) for blob in kept)
            left = tx.scalar(select(func.count(InboxPacket.id)))
            worn_h = tx.scalar(select(func.sum(ArmUseQuarter.worn_s))) / 3600
        archived_bytes = sum(path.stat().st_size for path in Path(name).rglob("*.parquet"))
    print(f"{worn_h:g} hours worn, {left} packets left in the inbox")
    print(f"a day: {kept_bytes / days / 1e6:.1f} MB in the database, ", end="")
    print(f"{archived_bytes / days / 1e6:.0f} MB in the archive")


if __name__ == "__main__":
    main()
