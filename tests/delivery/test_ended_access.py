"""A browser gets reminders only while the access by which it subscribed lasts."""

import copy
from datetime import timedelta

import httpx
import pytest
from sqlalchemy import update

from homereach.store.tables import Assignment, Token
from homereach.store.tables.contacts import Contact
from homereach.store.tables.patient_app import SignInLink
from tests.support import outbox
from tests.support.clinic import PASSWORD
from tests.support.everyday import on_postgresql


def phone_of(clinic, patient):
    """The clinic as a phone sees it that has opened a new link."""
    link = clinic.call("POST", f"/patients/{patient}/links", {})
    token = clinic.call("POST", "/link-sign-ins", {"secret": link["url"].split("=")[1]})["token"]
    phone = copy.copy(clinic)
    phone.http = httpx.Client(
        transport=httpx.WSGITransport(clinic.app),
        base_url="http://clinic.test",
        headers={"Authorization": f"Bearer {token}"},
    )
    phone.link_id, phone.user_id = link["id"], phone.get("/me")["id"]
    return phone


def revoke(clinic, phone):
    clinic.call("DELETE", f"/links/{phone.link_id}")


def sign_out(clinic, phone):
    phone.call("DELETE", "/tokens/current")


def expire(clinic, phone):
    with clinic.database.writing() as tx:
        token = tx.get_one(SignInLink, phone.link_id).token_hash
        tx.get_one(Token, token).expires_at = clinic.now


def disable_and_enable(clinic, phone):
    for disabled in (True, False):
        clinic.call("PATCH", f"/users/{phone.user_id}", {"disabled": disabled})


def change_password(clinic, phone):
    clinic.call("PATCH", f"/users/{phone.user_id}", {"password": PASSWORD})


def as_the_release_stored_them(clinic):
    with clinic.database.writing() as tx:
        tx.execute(update(Contact).values(added_by=None, token_hash=None))


def reachable(clinic, patient):
    return [each["reachable"] for each in clinic.get(f"/patients/{patient}/contacts")["items"]]


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("end", [revoke, sign_out, expire, disable_and_enable, change_password])
def test_a_phone_whose_access_has_ended_is_passed_over_for_mail(
    clinic, patient, push_service, mail_server, remind, end, is_old
):
    phone = phone_of(clinic, patient)
    browser = outbox.subscribe(phone, patient, push_service)
    outbox.add_contact(clinic, patient, "ann@example.org")
    if is_old:
        as_the_release_stored_them(clinic)
    assert outbox.outcomes(clinic, remind()) == [("push", "accepted")]
    end(clinic, phone)
    assert outbox.outcomes(clinic, remind()) == [("mail", "accepted")]
    assert reachable(clinic, patient) == [False, True]

    again = phone_of(clinic, patient)
    assert reachable(clinic, patient) == [False, True]
    again.call("POST", f"/patients/{patient}/push-subscriptions", browser.subscription)
    assert outbox.outcomes(clinic, remind()) == [("push", "accepted")]


@on_postgresql
@pytest.mark.parametrize("end", [revoke, sign_out, expire])
def test_another_phone_goes_on_unless_nobody_knows_which_subscribed(
    clinic, patient, push_service, remind, end
):
    kept, lost = phone_of(clinic, patient), phone_of(clinic, patient)
    browsers = [outbox.subscribe(kept, patient, push_service)]
    as_the_release_stored_them(clinic)
    browsers += [outbox.subscribe(phone, patient, push_service) for phone in (kept, lost)]
    other = clinic.new_patient()
    outbox.subscribe(phone_of(clinic, other), other, push_service)
    with clinic.database.writing() as tx:
        tx.execute(
            update(Contact).filter_by(patient_id=other).values(added_by=None, token_hash=None)
        )
    end(clinic, lost)
    remind()
    assert [len(browser.posts()) for browser in browsers] == [0, 1, 0]
    assert reachable(clinic, other) == [True]


def test_a_revocation_from_before_the_upgrade_counts_if_it_came_after_the_subscription(
    clinic, patient, push_service
):
    def revoke_as_the_release_did(phone):
        with clinic.database.writing() as tx:
            link = tx.get_one(SignInLink, phone.link_id)
            loan = update(Assignment).filter_by(device_id=link.device_id)
            tx.execute(loan.values(ended_at=clinic.now))
            tx.delete(tx.get_one(Token, link.token_hash))
            tx.delete(link)

    kept, lost = phone_of(clinic, patient), phone_of(clinic, patient)
    outbox.subscribe(lost, patient, push_service)
    revoke_as_the_release_did(lost)
    outbox.subscribe(kept, patient, push_service)
    as_the_release_stored_them(clinic)
    assert reachable(clinic, patient) == [False, True]


def test_a_push_that_waits_for_another_try_is_not_sent_after_the_end(
    clinic, patient, push_service, remind
):
    phone = phone_of(clinic, patient)
    browser = outbox.subscribe(phone, patient, push_service)
    browser.answer(503)
    remind()
    expire(clinic, phone)
    clinic.work(timedelta(minutes=2).total_seconds())
    assert len(browser.posts()) == 1


def test_what_another_system_added_lasts_as_long_as_its_account(clinic, patient, push_service):
    outbox.subscribe(clinic, patient, push_service)
    as_the_release_stored_them(clinic)
    system = clinic.as_new("writer")
    outbox.subscribe(system, patient, push_service)
    revoke(clinic, phone_of(clinic, patient))
    assert reachable(clinic, patient) == [True, True]
    clinic.call("PATCH", f"/users/{system.user_id}", {"disabled": True})
    assert reachable(clinic, patient) == [True, False]
