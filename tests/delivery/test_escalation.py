from datetime import timedelta

import pytest

from homereach.store.tables import Work
from tests.support.outbox import add_contact, attempts, change, outcomes, stored, subscribe
from tests.support.recordings import event

ANN = "ann@example.test"


@pytest.fixture
def browser(clinic, patient, push_service):
    """Of a patient who also has mail."""
    add_contact(clinic, patient, ANN)
    return subscribe(clinic, patient, push_service)


def live(clinic, minutes):
    for _ in range(minutes):
        clinic.work(61)


def test_what_the_wearable_has_shown_goes_nowhere_else(
    clinic, device, browser, mail_server, remind
):
    message = remind()
    clinic.send(device, [event(0, "cue_shown", id=message)])
    clinic.work(0)
    live(clinic, 12)
    assert (len(clinic.heard(device, "cue")), browser.posts(), mail_server.mails) == (1, [], [])
    row = stored(clinic.database, message)
    assert (row.delivered_at, row.delivered_by) == (row.shown_at, "device")


def test_a_silent_wearable_is_followed_by_a_push_and_then_by_nothing(
    clinic, device, browser, mail_server, remind
):
    message = remind()
    live(clinic, 4)
    assert browser.posts() == []
    cues = len(clinic.heard(device, "cue"))
    live(clinic, 12)
    assert (len(browser.posts()), mail_server.mails) == (1, [])
    assert len(clinic.heard(device, "cue")) == cues
    assert stored(clinic.database, message).delivered_by == "push"


def test_a_push_that_keeps_failing_is_followed_by_mail(clinic, browser, mail_server, remind):
    browser.answer(503)
    message = remind()
    live(clinic, 4)
    assert mail_server.mails == []
    assert stored(clinic.database, message).attempts == 0
    live(clinic, 2)
    tried = len(browser.posts())
    browser.answer(201)
    live(clinic, 10)
    assert (len(mail_server.to(ANN)), len(browser.posts())) == (1, tried)


def test_a_subscription_that_is_gone_is_retired_and_mail_follows_without_the_wait(
    clinic, patient, browser, mail_server, remind
):
    browser.answer(410)
    first = remind()
    live(clinic, 1)
    assert outcomes(clinic, first) == [("push", "gone"), ("mail", "accepted")]
    assert outcomes(clinic, remind()) == [("mail", "accepted")]
    contacts = clinic.get(f"/patients/{patient}/contacts")["items"]
    assert [c["id"] for c in contacts if c["retired_at"]] == [browser.id]


def test_after_an_outage_the_stages_still_come_one_at_a_time(
    clinic, device, browser, mail_server, remind
):
    browser.answer(503)
    remind()
    clinic.work(3600)
    assert (len(browser.posts()), mail_server.mails) == (1, [])
    assert len(clinic.heard(device, "cue")) == 1


def test_a_short_lived_message_gets_through_all_stages(clinic, device, browser, remind):
    browser.answer(503)
    message = remind(lasts_s=90)
    for _ in range(8):
        clinic.work(10)
    assert stored(clinic.database, message).delivered_by == "mail"


def test_each_of_a_patients_browsers_gets_the_push(clinic, patient, browser, push_service, remind):
    tablet = subscribe(clinic, patient, push_service)
    remind()
    live(clinic, 2)
    assert (len(browser.posts()), len(tablet.posts())) == (1, 1)


@pytest.mark.parametrize("end", ["withdrawn_at", "skipped_at", "postponed_until", "expires_at"])
def test_a_message_that_is_no_longer_wanted_goes_out_no_more(
    clinic, device, browser, mail_server, remind, end
):
    browser.answer(503)
    message = remind()
    clinic.work(301)
    before = len(clinic.heard(device, "cue")), len(browser.posts())
    assert before == (1, 1)
    change(clinic.database, message, clinic.now, **{end: clinic.now})
    live(clinic, 7)
    assert (len(clinic.heard(device, "cue")), len(browser.posts())) == before
    assert mail_server.mails == []
    with clinic.database.reading() as tx:
        assert tx.query(Work).filter(Work.subject.startswith(message)).count() == 0


def test_a_message_that_is_wanted_again_goes_on_with_its_new_text(clinic, browser, remind):
    browser.answer(503)
    message = remind()
    change(clinic.database, message, clinic.now, withdrawn_at=clinic.now)
    clinic.work(10)
    browser.answer(201)
    change(clinic.database, message, clinic.now, withdrawn_at=None, text="Anew")
    clinic.work(0)
    assert browser.pushes()[-1]["body"] == "Anew"


def test_a_contact_that_is_added_late_still_gets_the_message(clinic, patient, mail_server, remind):
    remind()
    add_contact(clinic, patient, ANN)
    live(clinic, 1)
    assert len(mail_server.to(ANN)) == 1


def test_cues_to_an_offline_wearable_are_counted_in_a_row_for_each_outcome(clinic, device, remind):
    message = remind()
    for minute in range(20):
        clinic.broker_up = minute % 2 == 0
        clinic.work(61)
    record = [(each["outcome"], each["times"]) for each in attempts(clinic, message)]
    assert record == [("published", 11), ("failed", 10)]


def test_retries_wait_longer_each_time_and_end(clinic, patient, push_service, remind):
    browser = subscribe(clinic, patient, push_service)
    browser.answer(500)
    message = remind(lasts_s=timedelta(days=2).total_seconds())
    for tries, wait_s in enumerate([5, 10, 20, 40], start=1):
        clinic.work(wait_s / 2)
        assert len(browser.posts()) == tries
        clinic.work(wait_s / 2 + 1)
    for _ in range(35):
        clinic.work(901)
    assert outcomes(clinic, message) == [("push", "failed")] * 32
    assert len(browser.posts()) == 32
