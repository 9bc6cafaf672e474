from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from homereach.protocol import binary_form
from homereach.store import inbox
from homereach.times import utc_now

SETTLED_S = 60
ARCHIVED_S = 200

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


def send(clinic, device, packets):
    """As ingest does with packets that come over MQTT."""
    arrivals = [inbox.Arrival(device["id"], binary_form.encode(p), clinic.now) for p in packets]
    return inbox.store(clinic.database, arrivals)


def days_ago(days, hour=8, zone="Europe/Amsterdam"):
    day = utc_now().astimezone(ZoneInfo(zone)).date() - timedelta(days)
    return datetime.combine(day, time(hour), ZoneInfo(zone))


def use(clinic, patient, kind, first, last=None):
    """The items of "hours", "days" or "weeks"."""
    first, last = (at.date() if isinstance(at, datetime) else at for at in (first, last or first))
    return clinic.get(f"/patients/{patient}/arm-use/{kind}?first={first}&last={last}")["items"]


def day_of(clinic, patient, day):
    (found,) = use(clinic, patient, "days", day)
    return found


def utc(*numbers):
    return datetime(*numbers, tzinfo=UTC)
