"""The whole caseload of 500 simulated patients with 90 days each, on a PostgreSQL that this starts.

python -m benchmarks.caseload

Sessions and arm use are stored as already measured; the real workers then sum them up.
"""

import gc
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from sqlalchemy import event, insert, text

from homereach.outcomes.days import Day
from homereach.outcomes.plans import Plan
from homereach.store import migrations, work
from homereach.store.base import Table, new_id
from homereach.store.database import Database
from homereach.store.tables import (
    ArmUseQuarter,
    Assignment,
    Device,
    ExerciseSession,
    Patient,
    SessionResult,
)
from homereach.store.tables.care import StoredGoal, StoredPlan
from homereach.times import utc_now
from homereach_analytics import progress, summing_up
from homereach_scoring.deciding import one_pass
from tests.support.clinic import Clinic
from tests.support.records import quarters
from tests.support.servers import Postgres

PATIENTS, DAYS = 500, 90
REQUESTS = 100
LONGEST_MS = 200
WEARERS_ONE_IN = 5  # wear rings for ten hours a day
EXERCISES = ("shoulder_flexion", "elbow_flexion")
PLAN = Plan.model_validate({"exercises": [{"exercise": name} for name in EXERCISES]})
ZONES = ("Europe/Amsterdam", "America/Chicago", "Asia/Tokyo")
DIAGNOSES = ("Stroke", "Rotator cuff repair", "Frozen shoulder", "Elbow fracture")

Rows = Iterator[tuple[type[Table], dict[str, Any]]]


def fill(database: Database, clinic_id: str, therapist_id: str, patients: int = PATIENTS) -> None:
    """Adds simulated patients to that caseload, as the workers would have left them."""
    now, ids = utc_now(), [new_id() for _ in range(patients)]
    for number, patient_id in enumerate(ids):
        rows, today = defaultdict(list), Day.of(now, ZONES[number % len(ZONES)])
        owners = {"clinic_id": clinic_id, "therapist_id": therapist_id}
        for table, row in (
            *_enrolment(patient_id, number, today, owners),
            *_history(patient_id, number, today),
        ):
            rows[table].append(row)
        with database.writing() as tx:
            for table, values in rows.items():
                tx.connection().execute(insert(table), values)
    for kind, handler in (
        (work.Kind.SUM_UP, summing_up.sum_up),
        (work.Kind.PROGRESS, progress.update),
    ):
        with database.writing() as tx:
            tx.execute(text("ANALYZE"))
            work.mark_due(tx, kind, ids, now)
        for patient_id in ids:
            work.perform(database, kind, patient_id, handler, now)
    while one_pass(database, now):
        pass
    with database.writing() as tx:
        tx.execute(text("ANALYZE"))


def _enrolment(patient_id: str, number: int, today: Day, owners: dict[str, str]) -> Rows:
    first = today.plus(-DAYS)
    own, made = {"patient_id": patient_id}, {"id": patient_id, "created_at": first.span[0]}
    about = {
        "name": f"Simulated {number:03}",
        "simulated": True,
        "affected_side": "right",
        "time_zone": today.zone.key,
        "diagnosis": DIAGNOSES[number % len(DIAGNOSES)],
        "tags": [f"Group {'ABC'[number % 3]}"],
        "enrolled_on": first.date,
    }
    yield Patient, made | owners | about
    heard_at = today.plus(-5 if number % 20 == 1 else 0).span[0]
    device = {"kind": "arm", "secret_hash": "", "clinic_id": owners["clinic_id"]}
    yield Device, made | device | {"heard_at": heard_at}
    yield Assignment, own | {"id": patient_id, "device_id": patient_id}
    dated = dict.fromkeys(("effective_from", "created_at"), first.span[0])
    yield StoredPlan, own | dated | {"version": 1, "content": PLAN.model_dump(mode="json")}
    goal = {"kind": "range", "subject": EXERCISES[0], "target": 110, "step": 5}
    yield StoredGoal, own | made | goal | {"target_since": first.date}


def _history(patient_id: str, number: int, today: Day) -> Rows:
    chance = Random(number)
    keenness, gain_deg = chance.uniform(0.5, 1), chance.gauss(20, 20)
    for passed in range(DAYS):
        morning = today.plus(passed - DAYS).span[0] + timedelta(hours=8)
        for exercise in EXERCISES if chance.random() < keenness else ():
            range_deg = chance.gauss(85 + gain_deg * passed / DAYS, 3)
            yield from _session(patient_id, exercise, morning, range_deg)
        if number % WEARERS_ONE_IN == 0:
            worn = quarters(patient_id, morning, 10, chance.uniform(0.15, 0.35))
            yield from ((ArmUseQuarter, row) for row in worn)


def _session(patient_id: str, exercise: str, at: datetime, range_deg: float) -> Rows:
    whole = dict.fromkeys(("start_missing", "end_missing", "clock_estimated"), False)
    row = {"id": new_id(), "patient_id": patient_id, "status": "analysed", "exercise": exercise}
    times = {"started_at": at, "ended_at": at + timedelta(minutes=1)}
    yield ExerciseSession, row | whole | times | {"samples": 3000, "missing_packets": 0}
    measured = {"session_id": row["id"], "algorithm_version": "simulated", "measured_at": at}
    counted = {"reps": 10, "sure_reps": 10, "rom_deg": range_deg, "warnings": [], "doubtful": []}
    figures = {"figures": {"basis": "joint", "range_of": exercise}, "detail": {}}
    yield SessionResult, measured | counted | figures


def timed(clinic: Clinic, path: str, requests: int) -> tuple[float, int]:
    """The 95th percentile in ms, and the queries of one request."""
    queries: list[None] = []
    engine = clinic.app.extensions["database"].engine

    def note(*_: object) -> None:
        queries.append(None)

    items = len(clinic.get(path)["items"])
    event.listen(engine, "before_cursor_execute", note)
    took_ms = []
    for _ in range(requests):
        began_s = time.perf_counter()
        clinic.http.get(f"/api/v1{path}").raise_for_status()
        took_ms.append(1000 * (time.perf_counter() - began_s))
    event.remove(engine, "before_cursor_execute", note)
    (median_ms, slow_ms), each = np.percentile(took_ms, [50, 95]), len(queries) // requests
    print(f"{path}: {items} items, {each} queries, {median_ms:.0f} ms, 95% within {slow_ms:.0f} ms")
    return slow_ms, each


def main() -> int:
    with Postgres() as server, tempfile.TemporaryDirectory() as folder:
        database = Database(url := server.new_database())
        migrations.upgrade(database)
        clinic = Clinic(database, url, Path(folder))
        few, many = clinic.as_new("therapist"), clinic.as_new("therapist")
        fill(database, clinic.id, few.user_id, patients=5)
        fill(database, clinic.id, many.user_id)
        gc.freeze()  # as the API's own process does
        _, for_few = timed(few, "/caseload?limit=500", REQUESTS)
        slow_ms, for_many = timed(many, "/caseload?limit=500", REQUESTS)
        timed(many, "/cohorts?by=diagnosis", REQUESTS // 5)
        print(many.get("/caseload")["needing_attention"], "need attention")
    return int(slow_ms >= LONGEST_MS or for_many != for_few)


if __name__ == "__main__":
    sys.exit(main())
