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


def test_a_second_copy_in_the_queue_does_not_take_the_next_turn_early(database, now):
    done = []

    def handler(job):
        done.append(job)
        return now

    due(database, now)
    due(database, now + MINUTE)
    for _ in range(2):
        work.perform_turn(database, Kind.MEASURE, ["s"], handler, now + MINUTE)
    assert len(done) == 1
    assert due(database, now + MINUTE)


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


def test_in_a_shared_turn_each_has_its_own_fate(database, now):
    subjects, turns = ["again", "bad", "done", "later"], []

    def handle(jobs):
        turns.append(held := sorted(job.subject for job in jobs))
        if "bad" in held and len(turns) < 6:
            raise ValueError
        with work.writing(jobs) as tx:
            work.mark_due(tx, Kind.ENROL, {"again"} & {*held}, now)
        return {subject: now + 9 * MINUTE if subject == "later" else None for subject in held}

    def left(at):
        return sorted(subject for _, subject in work.hand_out(database, [Kind.ENROL], at, 10))

    handler = work.GroupHandler(handle, 4)
    for expected in (["again", "bad"], ["again"]):  # with a fault, and then without
        with database.writing() as tx:
            work.mark_due(tx, Kind.ENROL, subjects, now)
        work.hand_out(database, [Kind.ENROL], now, 10)
        work.perform_turn(database, Kind.ENROL, subjects, handler, now)
        assert left(now + MINUTE) == expected
    assert turns[0] == turns[5] == subjects
    assert sorted(turns[1:5]) == [[subject] for subject in subjects]
    assert left(now + 10 * MINUTE) == ["again", "later"]


def test_only_work_that_can_share_a_turn_is_put_together():
    handlers = {Kind.ARM_USE: work.GroupHandler(dict, 2), Kind.MEASURE: print}
    due = [(kind, subject) for subject in "abc" for kind in handlers]
    turns = ["".join(subjects) for _, subjects in work.in_turns(due, handlers)]
    assert turns == ["ab", "a", "b", "c", "c"]
