import json
import time
from contextlib import ExitStack

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect

from homereach.broker.client import Login
from homereach.motion.session.calibrating import between
from homereach.simulate.arm import Posture, scripts
from homereach.simulate.coached import CoachedWearer
from homereach.simulate.wearable import VirtualWearable
from tests.support.patient_app import (
    RATE_HZ,
    analysed,
    forearm,
    link,
    prescribe,
    start_with_the_phone,
)
from tests.support.plain_client import PlainClient
from tests.support.recordings import abduction, json_session
from tests.support.screens import metric, open_tab, open_view, press, settle, sign_in
from tests.support.waiting import eventually

pytestmark = pytest.mark.parametrize("platform", ["embedded"], indirect=True)

MARKUP = "<img src=x> <b>Go on</b>"


def figure(page, label):
    return page.locator(f'.hr-live dt:text-is("{label}") + dd')


def test_a_whole_exercise_from_a_real_recording_while_the_therapist_watches(
    phone, page, platform, patient, device, tmp_path
):
    planned = {"exercise": "shoulder_abduction", "repetitions": 4, "target_deg": 180}
    prescribe(platform, patient, planned | {"safe_limit_deg": 230}, {"exercise": "drinking"})
    platform.call("POST", f"/patients/{patient}/goals", {"kind": "personal", "text": MARKUP})
    platform.call("POST", f"/patients/{patient}/goals", {"kind": "arm_use", "target": 30})
    sign_in(page, platform, f"/patient?id={patient}&tab=App")
    press(page, "Make a link for the patient")
    url = page.get_by_test_id("stCode").inner_text()
    expect(page.get_by_test_id("stImage").locator("img")).to_be_visible()
    open_tab(page, "Sessions", "Live")
    expect(page.get_by_text("No exercise is under way.")).to_be_visible()

    wearer = CoachedWearer(lambda _: (between(abduction(), 0, 9.6), 0))
    login = Login(*(platform.access[f"mqtt_{n}"] for n in ("host", "port")), *credentials(device))
    with VirtualWearable(login, tmp_path, lambda cue: wearer.heed(cue, wearable)) as wearable:
        phone.page.goto(url)
        phone.check("Welcome to Homereach")
        phone.tap("Sign in")
        phone.check("Today")
        phone.shows(MARKUP)
        phone.tap("Another exercise")
        phone.check("Which exercise?")
        phone.tap("Shoulder abduction")
        phone.check("Shoulder abduction")
        assert "does not rest on the table" in phone.spoken()
        phone.tap("Next")
        phone.check("Put on your sensors")
        phone.tap("I am wearing them")
        phone.at("Keep still")
        phone.check()
        for title in ("Keep still", "Lift forward", "Bend your elbow"):
            phone.hurry(title)
        phone.check()
        phone.hurry("Get ready")
        phone.check()
        phone.shows("of 4")
        phone.check()
        phone.check("How much did it hurt?")
        expect(figure(page, "Repetitions")).to_have_text("4 of 4")
        phone.tap("A little")
        phone.check("How hard was it?")
        phone.tap("Hard")
        session = analysed(platform, patient)
    phone.shows("4 repetitions")
    phone.check("Well done")
    assert "A star!" in phone.spoken()
    assert (session["reps"], session["exercise"]) == (4, "shoulder_abduction")
    open_view(page, "Recorded")
    expect(metric(page, "Repetitions")).to_have_text("4 of 4")
    eventually(lambda: platform.get(f"/patients/{patient}/scales")["items"][1:])
    scores = platform.get(f"/patients/{patient}/scales")["items"]
    assert {each["scale"]: each["score"] for each in scores} == {"pain": 2, "effort": 6}
    assert not any(url.partition("=")[2] in log.read_text() for log in logs(platform))


def credentials(device):
    return device["mqtt_username"], device["mqtt_password"]


def logs(platform):
    return [platform.output, *platform.data_dir.glob("logs/*")]


def test_a_phone_as_the_sensor_loses_nothing_to_a_cut_network_and_a_reload(
    phone, platform, patient
):
    prescribe(
        platform, patient, {"exercise": "elbow_flexion", "target_deg": 90, "safe_limit_deg": 110}
    )
    bends = [scripts.repetitions(Posture(elbow_flexion=deg), 2, rest_s=1) for deg in (90, 125, 90)]
    track = forearm(scripts.still(3.5) + sum(bends[1:], bends[0])).tracks["forearm"]
    rows = np.hstack([-track.acc, np.degrees(track.gyr)])
    still, proper, too_far, back, unheard = np.split(rows, [175, 625, 755, 1075])
    phone.open(link(platform, patient))
    phone.page.evaluate("navigator.serviceWorker.ready")
    phone.tap("Start")
    start_with_the_phone(phone, still)
    phone.move(proper, RATE_HZ)
    phone.shows("2 of 10")
    phone.move(too_far, RATE_HZ)
    phone.shows("Far enough. Ease back.")
    phone.check()
    assert "Ease back" in phone.spoken()

    phone.context.set_offline(True)
    phone.move(back, RATE_HZ)
    phone.shows("No connection. What you do is kept on this phone")
    phone.check()
    assert phone.fits()
    phone.context.set_offline(False)
    phone.shows("4 of 10")

    phone.context.set_offline(True)
    phone.move(unheard, RATE_HZ)
    kept = len(phone.kept_packets())
    assert kept >= len(unheard) // 5
    phone.page.reload()
    phone.check("Today")
    assert len(eventually(lambda: phone.kept_packets()[kept:])) == 1  # the session's end
    phone.context.set_offline(False)

    session = analysed(platform, patient)
    # Only what was not yet a packet, under a tenth of a second, goes with the page.
    assert (session["samples"], session["reps"]) == (len(rows) // 5 * 5, 6)
    assert session["rom_deg"] == pytest.approx(90, abs=4)
    eventually(lambda: not phone.kept_packets())
    table = platform.http.get(f"/api/v1/sessions/{session['id']}/samples.csv").text.splitlines()
    first = dict(zip(*(line.split(",") for line in table[:2]), strict=True))
    acc = [float(value) for name, value in first.items() if "acc_" in name]
    assert acc == pytest.approx(track.acc[0], abs=1e-3)


def test_an_exercise_stops_at_the_plans_time_limit(phone, platform, patient):
    prescribe(platform, patient, {"exercise": "wrist_extension", "time_limit_min": 0.1})
    phone.open(link(platform, patient))
    phone.tap("Later")
    phone.shows("Your next exercise is in 15 minutes.")
    phone.check()
    phone.tap("Past days")
    phone.check("Past days")
    phone.tap("Back to today")
    phone.tap("Settings")
    phone.check("Settings")
    phone.tap("Back to today")
    phone.tap("Choose an exercise")
    phone.check("Wrist extension")
    phone.tap("Next")
    phone.check("Strap on this phone")
    phone.tap("Back")
    phone.tap("Choose an exercise")
    phone.page.clock.install()
    start_with_the_phone(phone, np.tile([0, 0, -9.8, 0, 0, 0], (50, 1)))
    phone.page.clock.fast_forward(6000)
    phone.shows("The time is up")


def test_family_send_a_word_and_a_revoked_link_signs_out(phone, platform, patient):
    family = link(platform, patient, new_carer="Sam", consent=True)
    assert httpx.get(family["url"], trust_env=False).is_success  # as a mail scanner does
    phone.open(family)
    phone.check("Test patient’s week")
    phone.tap("Send a kind word")
    phone.page.get_by_label("Or your own words").fill(MARKUP)
    phone.check()
    phone.page.route("**/encouragements", lambda route: (route.fetch(), route.abort()), times=1)
    phone.tap("Send")  # It arrives, and the answer is lost.
    phone.tap("Try again")
    phone.tap("Send a kind word")
    phone.page.get_by_label("Or your own words").fill(MARKUP)
    phone.tap("Send")
    phone.check("Sent")
    assert len(platform.get(f"/patients/{patient}/today")["encouragements"]) == 1
    platform.call("DELETE", f"/links/{family['id']}")
    phone.come_back_into_view()
    phone.check("Welcome to Homereach")
    phone.page.get_by_label("Or paste the link here").fill(link(platform, patient)["url"])
    phone.tap("Open")
    phone.shows("From Sam")
    phone.shows(MARKUP)


def test_a_push_is_shown_as_a_notification(phone, platform, patient):
    phone.context.grant_permissions(["notifications"])
    phone.open(link(platform, patient))
    phone.page.evaluate("navigator.serviceWorker.ready")
    devtools, found = phone.context.new_cdp_session(phone.page), []
    devtools.on(
        "ServiceWorker.workerRegistrationUpdated", lambda e: found.extend(e["registrations"])
    )
    devtools.send("ServiceWorker.enable")
    eventually(lambda: phone.page.evaluate("1") and found)
    push = json.dumps({"tag": "a", "title": "Homereach", "body": "Time to move"})
    worker = {"origin": platform.access["api_url"], "registrationId": found[0]["registrationId"]}
    devtools.send("ServiceWorker.deliverPushMessage", worker | {"data": push})
    # Chromium forgets a notification that is listed while it appears: await the worker's note.
    eventually(lambda: phone.page.evaluate("caches.match('shown/a').then(Boolean)"))
    shown = "navigator.serviceWorker.ready.then(w => w.getNotifications()).then(n => n[0]?.body)"
    assert phone.page.evaluate(shown) == "Time to move"


def test_the_therapist_teaches_an_exercise_by_capturing_two_poses(page, platform, patient, device):
    script = scripts.still(3).move(Posture(shoulder_flexion=70), 1.5).hold(3)
    packets = json_session(forearm(script), size=5)
    sign_in(page, platform, f"/patient?id={patient}&tab=Live")
    with PlainClient(platform, device) as wearable:
        wearable.deliver(packets[:28])
        eventually(lambda: platform.sessions(patient))
        press(page, "Capture the start")
        expect(page.get_by_text("The start is captured.")).to_be_visible()
        wearable.deliver(packets[28:40])
        expect(figure(page, "Range now")).not_to_have_text("0°")
        press(page, "Capture the target")
        expect(page.get_by_text("The arm is moving.")).to_be_visible()
        wearable.deliver(packets[40:-1])
        expect(figure(page, "Range now")).to_have_text("70°")
        press(page, "Capture the target")
        page.get_by_label("Name of the exercise").fill("Reach up")
        settle(page)
        press(page, "Teach")
        route = f"/patients/{patient}/exercises"
        eventually(lambda: platform.get(route)["items"])
        wearable.deliver(packets[-1:])
    taught = eventually(lambda: platform.get(route)["items"][0]["definition"])
    assert taught["arc"]["range_deg"] == pytest.approx(70, abs=2)


def test_sixty_open_streams_hold_up_no_request_and_a_killed_coach_picks_up_again(
    platform, patient, device
):
    route, packets = f"/api/v1/patients/{patient}/live", json_session()
    with ExitStack() as open_now, PlainClient(platform, device) as wearable:
        events = {"Accept": "text/event-stream"}
        streams = [
            open_now.enter_context(platform.http.stream("GET", route, headers=events))
            for _ in range(60)
        ]
        assert platform.http.get("/api/v1/me", timeout=20).is_success
        wearable.deliver(packets[:40])
        platform.kill_parts("homereach_analytics.coach")
        wearable.deliver(packets[40:-1])
        end = packets[-1]
        while live_count(platform, patient) < 19:  # the arm rests until the coach is back
            rest = {"acc": packets[-2]["acc"][-1:] * 25, "gyr": [[0, 0, 0]] * 25}
            wearable.deliver([packets[-2] | rest | {"seq": end["seq"], "t_us": end["t_us"]}])
            end = end | {"seq": end["seq"] + 1, "t_us": end["t_us"] + 500_000}
            time.sleep(0.5)
        wearable.deliver([end])
        lines = (line.removeprefix("data: ") for line in streams[-1].iter_lines())
        said = (json.loads(line)["feedback"] for line in lines if line.startswith("{"))
        last = next(each for each in said if each and each["stage"] == "ended")
    assert last["count"] == analysed(platform, patient)["reps"] == 20


def live_count(platform, patient):
    return (platform.get(f"/patients/{patient}/live")["feedback"] or {}).get("count", 0)
