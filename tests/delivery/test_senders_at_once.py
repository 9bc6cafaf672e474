from concurrent.futures import ThreadPoolExecutor, wait
from datetime import timedelta

import pytest

from homereach.channels import vapid
from homereach.store import work
from homereach_scoring import delivery
from tests.support import outbox
from tests.support.outbox import add_contact, outcomes, subscribe
from tests.support.waiting import eventually

pytestmark = pytest.mark.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def sweep(clinic, mail_server, push_service, monkeypatch):
    """Does the due work as the service does: sends on threads, and the rest at once."""
    monkeypatch.setenv("HOMEREACH_SEND_TIMEOUT_S", "200")
    del clinic.handlers[work.Kind.SEND]
    send = delivery.sender()

    def sweep(after_s=0):
        clinic.work(after_s)
        due = work.hand_out(clinic.database, [work.Kind.SEND], clinic.now, 100)
        return [pool.submit(work.perform, clinic.database, *job, send, clinic.now) for job in due]

    with ThreadPoolExecutor(delivery.SEND_THREADS) as pool:
        yield sweep
        mail_server.answering.set()
        push_service.answering.set()


def test_a_mail_server_that_hangs_holds_up_no_push(clinic, sweep, mail_server, push_service):
    mail_server.answering.clear()
    for number in range(delivery.SEND_THREADS + 2):
        patient = clinic.new_patient()
        add_contact(clinic, patient, f"patient{number}@example.test")
        outbox.post(clinic.database, patient, clinic.now)
    stuck = sweep()
    patient = clinic.new_patient()
    browser = subscribe(clinic, patient, push_service)
    outbox.post(clinic.database, patient, clinic.now)
    sweep()
    eventually(browser.posts)

    mail_server.answering.set()
    wait(stuck)
    while jobs := sweep(15):
        wait(jobs)
    assert len({mail["To"] for _, mail in mail_server.mails}) == len(mail_server.mails) == 18


def test_nothing_else_goes_out_while_a_push_may_yet_be_accepted(
    clinic, patient, device, sweep, mail_server, push_service, monkeypatch
):
    monkeypatch.setattr(work, "LEASE", timedelta(hours=1))  # as the clinic's clock runs ahead
    add_contact(clinic, patient, "ann@example.test")
    browser = subscribe(clinic, patient, push_service)
    push_service.answering.clear()
    message = outbox.post(clinic.database, patient, clinic.now)
    sweep()
    (push,) = sweep(301)
    eventually(browser.posts)
    sweep(61)
    (mail,) = sweep(301)
    mail.result()
    push_service.answering.set()
    push.result()
    wait(sweep(61))
    assert outcomes(clinic, message) == [("device", "published"), ("push", "accepted")]
    assert (len(clinic.heard(device, "cue")), mail_server.mails) == (1, [])


def test_processes_that_race_for_the_first_push_key_get_the_same(database):
    with ThreadPoolExecutor(4) as pool:
        keys = set(pool.map(vapid.public_key, [database] * 4))
    assert keys == {vapid.public_key(database)}
