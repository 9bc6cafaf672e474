from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from sqlalchemy import event

from homereach.store import work
from homereach.store.batch_work import perform_due
from homereach.store.tables import OutboxMessage
from homereach.times import utc_now
from homereach_scoring.deciding import one_pass

ROUND = datetime(2026, 3, 2, 9, tzinfo=UTC)


def enrol(clinic, count):
    for _ in range(count):
        clinic.call(
            "POST", f"/patients/{clinic.new_patient()}/plans", {"exercises": [{"exercise": "lift"}]}
        )
    clinic.work(0)


def statements(clinic, now):
    seen = []

    def note(connection, cursor, statement, *_):
        seen.append(statement)

    event.listen(clinic.database.engine, "before_cursor_execute", note)
    one_pass(clinic.database, now)
    event.remove(clinic.database.engine, "before_cursor_execute", note)
    return len(seen)


def test_more_patients_need_no_more_queries(clinic, live_until):
    enrol(clinic, 2)
    idle, busy = statements(clinic, utc_now()), statements(clinic, ROUND)
    enrol(clinic, 10)
    assert (statements(clinic, utc_now()), statements(clinic, ROUND)) == (idle, busy)
    assert idle < busy
    assert clinic.count(OutboxMessage) == 12


def test_two_replicas_at_once_make_each_reminder_once(clinic, live_until):
    enrol(clinic, 10)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: one_pass(clinic.database, ROUND), range(4)))
    assert clinic.count(OutboxMessage) == 10


def test_one_patient_who_cannot_be_decided_holds_up_no_other(database):
    now, done = utc_now(), []
    with database.writing() as tx:
        work.mark_due(tx, work.Kind.REMIND, "abcde", now)

    def handler(tx, subjects, now):
        if "c" in subjects:
            raise ValueError
        done.extend(subjects)
        return {}

    perform_due(database, work.Kind.REMIND, handler, now)
    assert sorted(done) == list("abde")
    assert perform_due(database, work.Kind.REMIND, handler, now) == 0
