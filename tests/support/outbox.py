"""Messages put straight into the outbox, and contacts for them."""

from datetime import timedelta

from sqlalchemy import insert, update

from homereach.store import work
from homereach.store.base import new_id
from homereach.store.tables import OutboxMessage
from tests.support.receivers import Browser

TEXT = "Your arm is at 31% today."


def post(database, patient, now, text=TEXT, lasts_s=4 * 3600):
    row = {"id": new_id(), "patient_id": patient, "kind": "nudge", "occasion": new_id()}
    row |= {"text": text, "created_at": now, "expires_at": now + timedelta(seconds=lasts_s)}
    with database.writing() as tx:
        tx.execute(insert(OutboxMessage), [row])
        work.mark_due(tx, work.Kind.DELIVER, [row["id"]], now)
    return row["id"]


def change(database, message, now, **values):
    with database.writing() as tx:
        work.mark_due(tx, work.Kind.DELIVER, [message], now)
        tx.execute(update(OutboxMessage).filter_by(id=message).values(**values))


def stored(database, message):
    with database.reading() as tx:
        return tx.get_one(OutboxMessage, message)


def add_contact(api, patient, address, channel="mail", **fields):
    body = {"channel": channel, "address": address, **fields}
    return api.call("POST", f"/patients/{patient}/contacts", body)["id"]


def subscribe(api, patient, service, **fields):
    browser = Browser(service)
    path = f"/patients/{patient}/push-subscriptions"
    browser.id = api.call("POST", path, browser.subscription | fields)["id"]
    return browser


def attempts(api, message):
    return api.get(f"/reminders/{message}/attempts")["items"]


def outcomes(api, message):
    return [(attempt["channel"], attempt["outcome"]) for attempt in attempts(api, message)]
