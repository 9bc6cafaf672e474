"""Steps that the tests of the patient's app share."""

from datetime import UTC, datetime, timedelta

from homereach.simulate.arm import Person, Wear, simulate
from tests.support.waiting import eventually

RATE_HZ = 50


def prescribe(platform, patient, *exercises, **plan):
    since = (datetime.now(UTC) - timedelta(days=2)).isoformat()
    all_day = {"from_time": "00:00", "until_time": "23:59:59", "effective_from": since}
    platform.call("POST", f"/patients/{patient}/plans", {"exercises": exercises, **all_day, **plan})


def link(platform, patient, **body):
    return platform.call("POST", f"/patients/{patient}/links", body)


def analysed(platform, patient):
    def look():
        sessions = platform.sessions(patient)
        return sessions and all(each["status"] == "analysed" for each in sessions) and sessions

    (session,) = eventually(look)
    assert not any(session[n] for n in ("missing_packets", "start_missing", "end_missing"))
    return session


def forearm(script):
    wear = Wear(sensors=("forearm",), rate_hz=RATE_HZ, magnetometer=False)
    return simulate(script, Person(), wear).recording


def strap_on_the_phone(phone, still, instead_of_a_wearable=False):
    phone.tap("Next")
    if instead_of_a_wearable:
        phone.tap("Use this phone instead")
    phone.at("Strap on this phone")
    with phone.until_it_listens_for_motion():
        phone.tap("It is strapped on")
    phone.move(still, RATE_HZ)
    phone.at("Get ready")


def start_with_the_phone(phone, still, instead_of_a_wearable=False):
    strap_on_the_phone(phone, still, instead_of_a_wearable)
    phone.hurry("Get ready")
    phone.page.evaluate("armMs = performance.now()")
    phone.move(still, RATE_HZ)
    phone.shows("Start from here")
