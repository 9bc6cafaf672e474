from datetime import timedelta

import pytest

from homereach.store import work
from homereach.store.work import Kind
from homereach.times import utc_now

MINUTE = timedelta(minutes=1)


def mark(database, at):
    with database.writing() as tx:
        work.mark_due(tx, Kind.MEASURE, ["s"], at)


def due(database, at):
    return work.hand_out(database, [Kind.MEASURE], at, 10)


def perform(database, handler, at):
    work.perform(database, Kind.MEASURE, "s", handler, at)


@pytest.fixture
def now(database):
    mark(database, utc_now())
    return utc_now()


def test_work_that_a_queue_lost_is_handed_out_again(database, now):
    assert due(database, now) == [(Kind.MEASURE, "s")]
    assert not due(database, now)
    assert due(database, now + MINUTE)


def test_work_handed_out_twice_is_done_once(database, now):
    done = []
    perform(database, lambda job: perform(database, done.append, now) or done.append(job), now)
    perform(database, done.append, now)
    assert len(done) == 1
    assert not due(database, now + MINUTE)


def test_a_cause_that_comes_during_the_work_makes_it_due_again(database, now):
    perform(database, lambda job: mark(database, now), now)
    assert due(database, now)


def test_failed_work_is_tried_again_later(database, now):
    perform(database, lambda job: 1 / 0, now)
    assert not due(database, now)
    assert due(database, now + MINUTE)


def test_a_worker_that_was_taken_for_dead_can_write_no_more(database, now):
    wrote = []

    def slow(job):
        perform(database, lambda _: wrote.append("second"), now + MINUTE)
        with job.writing():
            wrote.append("first")

    perform(database, slow, now)
    assert wrote == ["second"]
