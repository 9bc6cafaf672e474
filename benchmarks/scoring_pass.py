"""One scoring pass over 10,000 simulated patients, on a PostgreSQL that this starts.

python -m benchmarks.scoring_pass
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import event, func, insert, select, text

from homereach.outcomes import facts
from homereach.outcomes.days import Day
from homereach.outcomes.plans import Plan, PlanVersion
from homereach.store import care, migrations, work
from homereach.store.base import Table
from homereach.store.database import Database
from homereach.store.tables import Assignment, Clinic, Device, OutboxMessage, Patient
from homereach.store.tables.care import Alert, GoalStep, PatientFacts, StoredGoal, StoredPlan
from homereach_scoring.deciding import collect_garbage_seldom, one_pass
from tests.support.servers import Postgres

PATIENTS = 10_000
LONGEST_S = 10
# The worst moment of the week: every goal is up for review, and every patient for a reminder.
NOW = datetime(2026, 3, 2, 10, tzinfo=UTC)
LONG_AGO = NOW - timedelta(days=60)
PLAN = Plan.model_validate(
    {"exercises": [{"exercise": "lift"}, {"exercise": "turn"}], "interval_min": 180}
)


def summed_up() -> str:
    """As the workers leave it after a fortnight of daily exercise."""
    sessions = [facts.SessionFacts(NOW - timedelta(days=n), "lift", 10, 80.0) for n in range(1, 15)]
    found = facts.sum_up(Day.of(NOW, "UTC"), NOW, [PlanVersion(1, LONG_AGO, PLAN)], sessions, {})
    return care.FACTS.dump_json(found).decode()


def rows_of(name: str, silent: bool, summed: str) -> Iterator[tuple[type[Table], dict[str, Any]]]:
    own, made = {"patient_id": name}, {"id": name, "created_at": LONG_AGO}
    in_clinic = made | {"clinic_id": "c"}
    about = {"affected_side": "left", "time_zone": "UTC", "enrolled_on": LONG_AGO.date()}
    yield Patient, in_clinic | about | {"name": name}
    yield (
        Device,
        in_clinic | {"kind": "arm", "secret_hash": "", "heard_at": None if silent else NOW},
    )
    yield Assignment, own | {"id": name, "device_id": name}
    dated = {"effective_from": LONG_AGO, "created_at": LONG_AGO}
    yield StoredPlan, own | dated | {"version": 1, "content": PLAN.model_dump(mode="json")}
    goal = {"kind": "range", "subject": "lift", "target": 75, "step": 5}
    yield StoredGoal, own | made | goal | {"target_since": LONG_AGO.date()}
    yield PatientFacts, own | {"content": summed}


def enrol(database: Database, numbers: range, due_at: datetime) -> None:
    names, summed, rows = [f"{n:016x}" for n in numbers], summed_up(), defaultdict(list)
    for number, name in enumerate(names):
        for table, row in rows_of(name, number % 10 == 0, summed):
            rows[table].append(row)
    with database.writing() as tx:
        tx.merge(Clinic(id="c", name="C", created_at=LONG_AGO))
        tx.flush()
        for table, values in rows.items():
            tx.connection().execute(insert(table), values)
        for kind in (work.Kind.REVIEW, work.Kind.REMIND):
            work.mark_due(tx, kind, names, due_at)
        tx.execute(text("ANALYZE"))


def timed_pass(database: Database, title: str) -> tuple[float, int]:
    queries: list[None] = []

    def note(*_: object) -> None:
        queries.append(None)

    event.listen(database.engine, "before_cursor_execute", note)
    began_s = time.perf_counter()
    one_pass(database, NOW)
    took_s = time.perf_counter() - began_s
    event.remove(database.engine, "before_cursor_execute", note)
    print(f"{title}: {took_s:.2f} s, {len(queries)} queries")
    return took_s, len(queries)


def main() -> int:
    collect_garbage_seldom()
    with Postgres() as server:
        database = Database(server.new_database())
        migrations.upgrade(database)
        enrol(database, range(100), NOW)
        _, alone = timed_pass(database, "100 patients, all due")
        enrol(database, range(100, 100 + PATIENTS), NOW)
        all_due_s, _ = timed_pass(database, f"{PATIENTS} more, all due")
        enrol(database, range(-100, 0), NOW)
        _, among_idle = timed_pass(database, "100 more due, and the others not")
        with database.reading() as tx:
            made = [
                tx.scalar(select(func.count()).select_from(t))
                for t in (OutboxMessage, GoalStep, Alert)
            ]
        print("{} reminders, {} goal steps and {} alerts were made".format(*made))
        database.engine.dispose()
    return int(all_due_s > LONGEST_S or among_idle > alone or made[0] != PATIENTS + 200)


if __name__ == "__main__":
    sys.exit(main())
