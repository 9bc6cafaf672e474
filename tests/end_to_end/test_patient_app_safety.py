"""The patient's app when something hurts, and when access ends. All movement is simulated."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect

from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate
from tests.support.patient_app import (
    RATE_HZ,
    analysed,
    forearm,
    link,
    prescribe,
    start_with_the_phone,
    strap_on_the_phone,
)
from tests.support.platform import SHORT_WAITS, Platform
from tests.support.receivers import Browser, WebServer
from tests.support.waiting import eventually

ADVICE = "Cool it, <b>rest</b>, and call us before noon."
CLINIC = {"telephone": "+31 (0)20 555 0100", "emergency_number": "999", "advice": ADVICE}
ELBOW = {"exercise": "elbow_flexion", "target_deg": 90, "safe_limit_deg": 110}
LONG_NAME = "shoulder_horizontal_abduction"
PRAISE = re.compile(r"Well done|And again|A star|Nice and|Off you go|then go on|anyway")
STILL = np.tile([0, 0, -9.8, 0, 0, 0], (50, 1))
# The database of the first release, as its own outbox.js made it.
RELEASE_OUTBOX = """(rows) => new Promise((resolve) => {
    const opening = indexedDB.open("homereach", 1);
    opening.onupgradeneeded = () => {
        const keyPaths = {
            packets: ["device.id", "packet.boot", "packet.seq"],
            ratings: ["route", "body.at", "body.scale"],
            endings: "packet.session",
        };
        for (const [name, keyPath] of Object.entries(keyPaths)) {
            const store = opening.result.createObjectStore(name, { keyPath });
            rows[name].forEach((row) => store.put(row));
        }
    };
    opening.onsuccess = () => resolve();
})"""
# A test's browser has no push service, so this stands for its half of a subscription.
PUSH_MANAGER = """(subscription) => {
    const own = { toJSON: () => subscription, unsubscribe: async () => localStorage.dropped = 1 };
    PushManager.prototype.subscribe = PushManager.prototype.getSubscription = async () => own;
}"""


@pytest.fixture(scope="module")
def push_service():
    with WebServer() as service:
        yield service


@pytest.fixture(scope="module")
def platform(tmp_path_factory, push_service):
    settings = SHORT_WAITS | {"HOMEREACH_PUSH_ORIGINS": push_service.origin}
    with Platform(tmp_path_factory.mktemp("platform"), settings) as platform:
        platform.call("PUT", "/clinic/settings", CLINIC)
        yield platform


def alerts(platform, patient, kind):
    found = platform.get(f"/alerts?patient_id={patient}")["items"]
    return [each for each in found if each["kind"] == kind]


def scores(platform, patient):
    found = platform.get(f"/patients/{patient}/scales")["items"]
    return sorted((each["scale"], each["score"]) for each in found)


def posts(phone):
    """A list that fills with the page's POSTs."""
    seen = []
    phone.page.on("request", lambda request: request.method == "POST" and seen.append(request))
    return seen


def to(route, requests):
    return [each for each in requests if each.url.endswith(route)]


def meanwhile(phone, look):
    """As `eventually`, and lets the browser's events through."""
    return eventually(lambda: phone.page.evaluate("1") and look())


def stored(phone):
    return phone.page.evaluate("JSON.stringify(localStorage)")


def be_ready_for_offline(phone):
    phone.page.evaluate("navigator.serviceWorker.ready")
    eventually(lambda: CLINIC["telephone"] in stored(phone))


def numbers(phone):
    return [each.get_attribute("href") for each in phone.page.get_by_role("link").all()]


def report(phone, what):
    phone.tap("Something is wrong")
    phone.tap(what)


def bends(*degrees):
    each = [scripts.repetitions(Posture(elbow_flexion=deg), 1, rest_s=0.7) for deg in degrees]
    return sum(each, scripts.still(3.5))


def as_the_phone_feels(script):
    track = forearm(script).tracks["forearm"]
    return np.hstack([-track.acc, np.degrees(track.gyr)])


def begun_with_the_button(platform, device, script, *events):
    """Gives a function that sends the session's packets from one second until another."""
    wear = Wear(sensors=("trunk", "forearm"), rate_hz=RATE_HZ, magnetometer=False)
    tracks = simulate(script, Person(), wear).recording.tracks
    packets = [{"t_us": 0, "event": "session_start", "exercise": "elbow_flexion"}, *events] + [
        {"t_us": row * 20_000, "sensor": sensor, "rate_hz": RATE_HZ}
        | {name: track.signals[name][row : row + 25].tolist() for name in ("acc", "gyr")}
        for row in range(0, len(tracks["trunk"]), 25)
        for sensor, track in tracks.items()
    ]
    packets.sort(key=lambda each: each["t_us"])
    numbered = [{"boot": 1, "seq": seq, **each} for seq, each in enumerate(packets)]

    def send(from_s, until_s):
        part = [each for each in numbered if from_s <= each["t_us"] / 1e6 < until_s]
        platform.call("POST", f"/devices/{device['id']}/packets", part)

    return send


def test_a_report_from_a_cold_start_without_a_connection_is_sent_later_and_once(
    phone, platform, patient
):
    prescribe(platform, patient, ELBOW)
    phone.page.goto(link(platform, patient)["url"])
    phone.tap("Something is wrong")
    phone.check("Whom to call")
    assert numbers(phone) == ["tel:112"]
    phone.tap("Back")
    phone.tap("Sign in")
    phone.shows("Now: Elbow flexion")
    be_ready_for_offline(phone)
    phone.context.set_offline(True)
    phone.page.reload()
    sent = posts(phone)

    phone.tap("Something is wrong")
    phone.check("What is wrong?")
    phone.tap("Back")
    phone.shows("Now: Elbow flexion")
    report(phone, "A fall")
    phone.check("Not sent yet")
    assert "Nobody is watching this app live" in phone.spoken()
    assert "In an emergency, call 999" in phone.spoken()
    assert numbers(phone) == ["tel:999", "tel:+31205550100"]
    phone.page.reload()
    phone.shows("A report has not been sent")
    phone.shows("It is fine to rest")
    phone.check("Today")
    assert "Start" not in phone.text()

    # The first copy arrives, and its answer is lost.
    phone.page.route("**/problems", lambda route: (route.fetch(), route.abort()), times=1)
    phone.context.set_offline(False)
    expect(phone.page.get_by_text("A report has not been sent")).to_be_hidden()
    (alert,) = eventually(lambda: alerts(platform, patient, "problem"))
    assert alert["message"] == "The patient reported a fall."
    assert len(sent) > 2
    assert len({(each.headers["idempotency-key"], each.post_data) for each in sent}) == 1


def test_a_phone_that_can_store_nothing_says_so_and_still_sends_a_report(phone, platform, patient):
    phone.open(link(platform, patient))
    phone.at("Today")
    phone.page.evaluate("() => { IDBObjectStore.prototype.put = () => { throw new Error() } }")
    phone.context.set_offline(True)
    report(phone, "Something else")
    phone.shows("This phone cannot keep your report")
    phone.context.set_offline(False)
    phone.at("Your report is sent")
    assert eventually(lambda: alerts(platform, patient, "problem"))


def test_pain_ends_an_exercise_with_every_sample_and_a_tap_by_mistake_does_not(
    phone, platform, patient, device
):
    prescribe(platform, patient, ELBOW, {"exercise": "drinking"}, stop_rules={"rest": "therapist"})
    rows = as_the_phone_feels(bends(90, 90))[:-2]
    still, first, second = np.split(rows, [175, 395])
    phone.open(link(platform, patient))
    phone.tap("Start")
    start_with_the_phone(phone, still, instead_of_a_wearable=True)
    phone.tap("Something is wrong")
    phone.move(first, RATE_HZ)
    phone.tap("Back")
    phone.shows("1 of 10")
    assert phone.fits()

    phone.move(second, RATE_HZ)
    report(phone, "Pain")
    phone.check("How much does it hurt?")
    phone.tap("Badly")
    phone.at("Your report is sent")
    phone.shows(ADVICE)
    assert analysed(platform, patient)["samples"] == len(rows)
    phone.check("Your report is sent")
    phone.tap("Done")
    phone.shows("Resting until your therapist says so")
    phone.shows("Now: Drinking")
    phone.check("Today")
    assert "Another exercise" not in phone.text()
    assert "Well done" not in phone.spoken()
    assert scores(platform, patient) == [("pain", 7)]

    def scored():
        found = alerts(platform, patient, "pain")
        return any("score" in each["evidence"] for each in found) and found

    (alert,) = eventually(scored)
    assert (alert["evidence"]["reports"], alert["evidence"]["score"]) == (1, 7)
    assert "elbow flexion" in alert["message"]


def test_no_timer_takes_the_choices_away_or_starts_an_exercise_beneath_them(
    phone, platform, patient
):
    prescribe(platform, patient, ELBOW)
    phone.page.clock.install()
    phone.open(link(platform, patient))
    phone.tap("Start")
    strap_on_the_phone(phone, STILL)
    sent = posts(phone)
    phone.tap("Something is wrong")
    phone.page.clock.run_for(40_000)
    phone.at("What is wrong?")
    phone.tap("Back")
    phone.at("Get ready")
    assert not sent


def test_a_double_tap_on_pain_does_not_also_say_how_much(phone, platform, patient):
    phone.page.clock.install()
    phone.open(link(platform, patient))
    phone.at("Today")
    phone.tap("Something is wrong")
    phone.tap_twice("Pain", then="How much does it hurt?")
    phone.tap("A lot")
    phone.at("Your report is sent")
    assert scores(platform, patient) == [("pain", 8)]


def test_strong_pain_afterwards_brings_advice_and_no_praise_without_a_connection(
    phone, platform, patient
):
    prescribe(platform, patient, {"exercise": LONG_NAME}, stop_rules={"pain_from": 5})
    phone.open(link(platform, patient))
    phone.at("Today")
    be_ready_for_offline(phone)
    phone.context.set_offline(True)
    sent = posts(phone)
    phone.tap("Start")
    start_with_the_phone(phone, STILL)
    phone.shows("I cannot follow you just now")
    phone.check()
    assert phone.fits()
    phone.tap("Finish")
    phone.page.evaluate("spoken.length = 0")
    phone.tap("Moderately")
    phone.check("Stop this exercise")
    phone.shows(ADVICE)
    phone.tap("Next")
    phone.check("Exercise ended")
    phone.tap("Done")
    phone.shows("It is fine to rest")
    phone.tap("Choose an exercise")
    phone.shows("this is better left")
    phone.check()
    phone.tap("Leave it for today")
    assert not PRAISE.search(phone.spoken())
    phone.context.set_offline(False)
    assert eventually(lambda: scores(platform, patient)) == [("pain", 5)]
    assert to("/ratings", sent)[-1].post_data_json["exercise"] == LONG_NAME
    assert not any("idempotency-key" in each.headers for each in to("/packets", sent))


def test_the_third_pass_of_the_limit_ends_the_exercise_and_none_is_praised(
    phone, platform, patient
):
    prescribe(platform, patient, ELBOW)
    rows = as_the_phone_feels(bends(130, 130, 130))
    still, first, rest, others = np.split(rows, [175, 350, 430])
    phone.open(link(platform, patient))
    sent = posts(phone)
    phone.tap("Start")
    start_with_the_phone(phone, still)
    phone.move(first, RATE_HZ)
    # The warning lasts for a second from the samples that came together with the pass.
    live = f"/patients/{patient}/live"
    eventually(lambda: (platform.get(live)["feedback"] or {"at_s": 0})["at_s"] > 6.8)
    phone.move(rest, RATE_HZ)
    phone.says("That was past your limit")
    phone.check()
    assert phone.fits()
    phone.tap("Something is wrong")  # by mistake, and the arm goes on
    phone.move(others, RATE_HZ)
    expect(phone.page.get_by_role("alert")).to_contain_text("Stop this exercise")
    assert "Stop this exercise" in phone.spoken()
    phone.check("What is wrong?")
    phone.tap("Back")
    phone.check("Stop this exercise")
    phone.shows(ADVICE)
    phone.tap("Next")
    phone.tap("Not at all")
    phone.shows("3 repetitions")
    phone.check("Exercise ended")
    assert not PRAISE.search(phone.spoken())
    assert "★" not in phone.text()
    assert [each.post_data_json["limit_passes"] for each in to("/stops", sent)] == [3]
    assert analysed(platform, patient)


def test_an_exercise_from_the_wearables_button_is_corrected_and_stopped_once(
    phone, platform, patient, device
):
    prescribe(platform, patient, ELBOW, stop_rules={"limit_passes": 1, "rest": "next_day"})
    leaning, too_far = Posture(elbow_flexion=70, trunk_flexion=25), Posture(elbow_flexion=130)
    script = scripts.still(2) + scripts.repetitions(leaning, 1, hold_s=2, rest_s=1)
    script += scripts.repetitions(too_far, 1, rest_s=2)
    send = begun_with_the_button(platform, device, script)
    phone.open(link(platform, patient))
    sent = posts(phone)
    phone.at("Today")
    send(0, 2)
    phone.at("Elbow flexion")
    send(2, 6)
    phone.says("Sit upright")
    send(6, 10)
    phone.says("You leant that time")
    phone.check()
    send(10, 15)
    phone.check("Stop this exercise")
    phone.shows("Press the button on your sensor")
    phone.page.reload()
    phone.shows("Resting until tomorrow")
    send(15, 20)
    (alert,) = eventually(lambda: alerts(platform, patient, "overextension"))
    phone.check("Today")
    assert (alert["evidence"]["reps"], len(to("/stops", sent))) == (1, 1)
    assert "Choose an exercise" not in phone.text()


def test_a_raised_start_leaves_the_goal_inside_the_limit(phone, platform, patient, device):
    prescribe(platform, patient, ELBOW)
    script = bends(90).move(Posture(elbow_flexion=50), 1.5).hold(5)
    send = begun_with_the_button(
        platform, device, script, {"t_us": 11_000_000, "event": "set_start"}
    )
    phone.open(link(platform, patient))
    phone.at("Today")
    send(0, 8)
    expect(phone.page.locator(".dial text")).to_contain_text(["Goal", "Limit"])
    send(8, 14)
    phone.says("Your limit is nearer from here")
    goal, limit = (phone.page.locator(f".dial .{each}") for each in ("mark", "limit"))
    assert goal.bounding_box()["x"] < limit.bounding_box()["x"]
    report(phone, "Dizzy")
    phone.shows("Press the button on your sensor")
    phone.tap("Done")
    phone.shows("It is fine to rest")


def test_what_the_first_release_left_unsent_arrives_whole_and_pain_goes_first(
    phone, platform, patient
):
    secret = link(platform, patient)["url"].partition("=")[2]
    account = platform.call("POST", "/link-sign-ins", {"secret": secret})
    now, device = datetime.now(UTC), account["device"]
    session = {
        "assignment": device["assignment"],
        "session": str(uuid4()),
    }
    begun_ms = round(1000 * now.timestamp()) - 3_600_000
    still = {"sensor": "forearm", "rate_hz": 50, "acc": [[0, 9.8, 0]] * 5, "gyr": [[0, 0, 0]] * 5}
    packets = [{"boot": 1, "seq": 0, "t_us": 0, "utc_ms": begun_ms, "event": "session_start"}]
    packets += [{"boot": 1, "seq": n + 1, "t_us": n * 100_000, **still} for n in range(600)]
    end = {"boot": 2, "seq": 0, "t_us": 0, "utc_ms": begun_ms + 60_000, "event": "session_end"}
    # The server refuses the time of the two that lie ahead, and the score of the first.
    ratings = [("pain", 11, -2), ("effort", 4, -1), ("pain", 8, 24), ("pain", 10, 25)]
    rows = {
        "packets": [{"device": device, "packet": each | session} for each in packets],
        "endings": [{"device": device, "packet": end | session}],
        "ratings": [
            {
                "route": f"patients/{patient}/ratings",
                "body": {"scale": s, "score": n, "at": (now + timedelta(hours=h)).isoformat()},
            }
            for s, n, h in ratings
        ],
    }
    old_tab = phone.context.new_page()  # It stays open, and so would block a new version.
    old_tab.goto(f"{platform.access['api_url']}/app/files.json")
    old_tab.evaluate(RELEASE_OUTBOX, rows)
    old_tab.evaluate("(text) => localStorage['homereach.account'] = text", json.dumps(account))
    sent = posts(phone)
    phone.page.goto(f"{platform.access['api_url']}/app/")

    assert analysed(platform, patient)["samples"] == 3000
    eventually(lambda: scores(platform, patient) == [("effort", 4), ("pain", 8), ("pain", 10)])
    phone.shows("A report could not be sent to the clinic")
    assert sent[0].post_data_json["scale"] == "pain"
    phone.page.reload()
    meanwhile(phone, lambda: [r for r in to("/ratings", sent) if '"score":11' in r.post_data][1:])


def test_family_can_report_and_their_page_clears_by_itself_when_access_ends(
    phone, platform, patient
):
    family = link(platform, patient, new_carer="Sam", consent=True)
    (carer,) = platform.get(f"/patients/{patient}/carers")["items"]
    consent = f"/patients/{patient}/carers/{carer['id']}/consent"
    phone.page.clock.install()
    phone.open(family)
    phone.at("Test patient’s week")
    report(phone, "Pain")
    phone.check("Your report is sent")
    (alert,) = eventually(lambda: alerts(platform, patient, "pain"))
    assert alert["message"] == "Family reported pain."
    phone.tap("Done")
    phone.tap("Send a kind word")

    platform.call("DELETE", consent)
    phone.page.clock.fast_forward(30_000)
    phone.at("Nothing to show yet")
    assert "Test patient" not in stored(phone) + phone.page.content()
    phone.tap("Something is wrong")
    phone.at("Whom to call")
    assert numbers(phone) == ["tel:999", "tel:+31205550100"]
    phone.tap("Back")
    platform.call("PUT", consent)
    phone.come_back_into_view()
    phone.at("Test patient’s week")

    phone.tap("Something is wrong")
    platform.call("DELETE", f"/links/{family['id']}")
    phone.come_back_into_view()
    eventually(lambda: "Test patient" not in stored(phone) + phone.page.content())
    phone.tap("Dizzy")
    phone.check("Not sent")
    assert numbers(phone) == ["tel:999", "tel:+31205550100"]
    phone.tap("Done")
    phone.at("Welcome to Homereach")


def test_signing_out_tells_of_what_is_unsent_still_sends_it_and_clears_a_second_tab(
    phone, platform, patient
):
    phone.open(link(platform, patient))
    phone.at("Today")
    token = phone.page.evaluate("JSON.parse(localStorage['homereach.account']).token")
    second = phone.context.new_page()
    second.goto(phone.page.url)
    second.get_by_role("button", name="Past days").tap()
    expect(second.get_by_role("heading", level=1)).to_have_text("Past days")
    phone.page.bring_to_front()
    phone.context.set_offline(True)
    report(phone, "Swelling")
    phone.tap("Done")
    phone.tap("Settings")
    phone.tap("Sign out")
    phone.shows("Not sent yet: a report that something is wrong")
    phone.check("Sign out?")
    phone.tap("Sign out")
    phone.shows("A report has not been sent")
    expect(second.get_by_role("heading", level=1)).to_have_text("Welcome to Homereach")

    phone.context.set_offline(False)
    (alert,) = eventually(lambda: alerts(platform, patient, "problem"))
    assert alert["message"] == "The patient reported swelling."
    eventually(lambda: token not in stored(phone))
    me = f"{platform.access['api_url']}/api/v1/me"
    headers = {"Authorization": f"Bearer {token}"}
    assert httpx.get(me, headers=headers, trust_env=False).status_code == 401


def test_another_link_asks_first_and_strands_neither_reminders_nor_a_report(
    phone, platform, patient, push_service
):
    own, other = link(platform, patient), link(platform, platform.new_patient())
    phone.context.grant_permissions(["notifications"])
    subscription = json.dumps(Browser(push_service).subscription)
    phone.context.add_init_script(f"({PUSH_MANAGER})({subscription})")
    phone.open(own)
    phone.tap("Settings")
    be_ready_for_offline(phone)
    phone.tap("Turn reminders on")
    phone.shows("Reminders are on.")
    assert CLINIC["telephone"] in stored(phone)
    phone.context.route("**/problems", lambda route: route.abort())
    report(phone, "Dizzy")
    phone.at("Not sent yet")

    phone.page.goto(own["url"])
    phone.at("Today")
    phone.page.goto(other["url"])
    phone.check("Change who is signed in?")
    phone.shows("Not sent yet: a report")
    phone.tap("Stay signed in")
    phone.shows("It is fine to rest")
    assert platform.get(f"/patients/{patient}/contacts")["items"]
    phone.page.goto(other["url"])
    phone.tap("Use the new link")
    phone.shows("Your therapist has not planned any exercises")
    meanwhile(phone, lambda: not platform.get(f"/patients/{patient}/contacts")["items"])
    assert phone.page.evaluate("localStorage.dropped")

    phone.context.unroute("**/problems")
    assert meanwhile(phone, lambda: alerts(platform, patient, "problem"))
    links = f"/patients/{patient}/links"
    eventually(lambda: platform.get(links)["items"][0]["status"] == "signed_out")
    phone.page.goto(own["url"])
    phone.tap("Use the new link")
    phone.check("That link did not work")
    phone.tap("Go on")
    phone.at("Today")


def test_a_subscription_from_the_first_release_outlasts_another_phones_end(
    phone, platform, patient, push_service
):
    def reachable():
        return [
            each["reachable"] for each in platform.get(f"/patients/{patient}/contacts")["items"]
        ]

    phone.context.grant_permissions(["notifications"])
    subscription = json.dumps(Browser(push_service).subscription)
    phone.context.add_init_script(f"({PUSH_MANAGER})({subscription})")
    phone.open(link(platform, patient))
    phone.tap("Settings")
    phone.tap("Turn reminders on")
    phone.shows("Reminders are on.")
    as_released = "UPDATE contacts SET token_hash = NULL, added_by = NULL WHERE patient_id = ?"
    with closing(sqlite3.connect(platform.data_dir / "homereach.sqlite", 30)) as rows, rows:
        rows.execute(as_released, [patient])
    lost = link(platform, patient)
    platform.call("POST", "/link-sign-ins", {"secret": lost["url"].partition("#link=")[2]})
    platform.call("DELETE", f"/links/{lost['id']}")
    assert reachable() == [False]
    phone.page.reload()
    meanwhile(phone, lambda: reachable() == [True])
