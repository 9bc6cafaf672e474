import re
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import pytest
from playwright.sync_api import expect

from homereach.formats.writing import own_table
from homereach_dashboard import access_check
from homereach_dashboard.clinic import caseload
from homereach_dashboard.patient import alerts
from tests.support.plain_client import PlainClient
from tests.support.recordings import abduction, json_session
from tests.support.screens import (
    choose,
    choose_in_form,
    enter,
    metric,
    open_patient,
    open_tab,
    open_view,
    press,
    settle,
    sign_in,
    sign_in_here,
    views,
)
from tests.support.waiting import eventually

MARKUP = "=1+1 <b>x</b> ![a](http://elsewhere.invalid/b) **y** :red[z] <img src=b> $w$"
SHORT_MARKUP = "=1+1 <b>x</b> ![a](b) **y** <img src=b>"
# Several of the caseload's refreshes are then on their way to the server at any moment.
SLOW_LINE_AND_QUICK_REFRESH = f"""
const send = WebSocket.prototype.send, every = setInterval;
WebSocket.prototype.send = function (data) {{ setTimeout(() => send.call(this, data), 300) }};
window.setInterval = (act, ms) => every(act, ms === {caseload.REFRESH_S * 1000} ? 40 : ms);
"""
QUICK_CHECKS_OF_ACCESS = f"""
const every = setInterval;
window.setInterval = (act, ms) => every(act, ms === {access_check.CHECK_EVERY_S * 1000} ? 500 : ms);
"""
embedded = pytest.mark.parametrize("platform", ["embedded"], indirect=True)


@embedded
def test_nothing_is_shown_without_a_sign_in_which_outlasts_a_reload(page, platform, patient):
    link = f"/patient?id={patient}"
    sign_in(page, platform, link, password="wrong")
    expect(page.get_by_text("The user name or the password is wrong.")).to_be_visible()
    assert "Test patient" not in page.content()
    report = f"{platform.access['dashboard_url']}/files/patients/{patient}/report.pdf"
    assert httpx.get(report, trust_env=False).status_code == 401

    with page.expect_response("**/cookie"):
        sign_in(page, platform, link)
    page.reload()
    expect(page.get_by_role("heading", name="Test patient")).to_be_visible()
    (cookie,) = (each for each in page.context.cookies() if each["name"].startswith("homereach"))
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Strict")

    page.get_by_role("link", name="Sign out").click()
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()
    page.goto(platform.access["dashboard_url"] + link)
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()
    stolen = {"Authorization": f"Bearer {cookie['value']}"}
    assert platform.http.get("/api/v1/me", headers=stolen).status_code == 401


@embedded
def test_back_after_signing_out_and_in_again_does_not_sign_out(page, platform, patient):
    sign_in(page, platform, "/sign-out")  # as from a bookmark
    open_patient(page, patient)
    expect(page.get_by_role("heading", name="Test patient")).to_be_visible()
    page.get_by_role("link", name="Sign out").click()
    sign_in_here(page, platform)
    expect(page.get_by_role("heading", name="Caseload")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("heading", name="Test patient")).to_be_visible()


@embedded
def test_open_pages_keep_what_is_typed_and_go_blank_when_access_ends(browser, platform):
    def window_of(account, path=""):
        context = windows.enter_context(browser.new_context())
        context.add_init_script(QUICK_CHECKS_OF_ACCESS)
        page = context.new_page()
        with page.expect_response("**/cookie"):
            sign_in(page, platform, path, account["username"], account["password"])
        return page

    def check_goes_blank(page, name, *request):
        expect(page.get_by_text(name).first).to_be_visible()
        platform.call(*request)
        expect(page.get_by_text(name)).to_have_count(0)

    account = {"username": "leaver", "display_name": "Test therapist", "role": "therapist"}
    therapist = platform.call("POST", "/users", account)
    ids = {
        name: platform.new_patient(name=name, therapist_id=therapist["id"])
        for name in ("Stays on", "Handed over", "To be erased")
    }
    own = f"/patients/{ids['Stays on']}"
    account = {"username": "son", "display_name": "Test carer", "consent": True}
    carer = platform.call("POST", f"{own}/carers", account)
    platform.new_device(ids["To be erased"])
    with ExitStack() as windows:
        consent = f"{own}/carers/{carer['id']}/consent"
        check_goes_blank(window_of(carer), "Stays on", "DELETE", consent)

        first = window_of(therapist, f"/patient?id={ids['Stays on']}&tab=Notes")
        note = first.get_by_label("New note")
        note.press_sequentially("Half a thought", delay=60)
        second = first.context.new_page()
        second.goto(f"{platform.access['dashboard_url']}/patient?id={ids['Handed over']}")
        handing = f"/patients/{ids['Handed over']}", {"therapist_id": None}
        check_goes_blank(second, "Handed over", "PATCH", *handing)
        second.get_by_role("link", name="Devices").click()
        check_goes_blank(second, "To be erased", "DELETE", f"/patients/{ids['To be erased']}")
        expect(note).to_have_value("Half a thought")
        expect(note).to_be_focused()

        second.get_by_role("link", name="Sign out").click()
        expect(first.get_by_role("button", name="Sign in")).to_be_visible()
        expect(first.get_by_text("Stays on")).to_have_count(0)


@embedded
def test_a_double_click_acts_once_and_a_new_entry_acts_again(page, platform, patient):
    def logged(count):
        expect(page.get_by_text(f"{10 * count} minutes").filter(visible=True)).to_be_visible()
        settle(page)
        return len(platform.get(f"/patients/{patient}/reviews")["items"])

    sign_in(page, platform, f"/patient?id={patient}&tab=Reports")
    for count in (1, 2):
        enter(page, "Minutes", 10)
        page.get_by_role("button", name="Log the time").evaluate("b => (b.click(), b.click())")
        assert logged(count) == count
    copy = page.get_by_role("link", name="The record with")
    expect(copy).to_have_attribute("href", re.compile("staff_notes=false$"))
    page.get_by_text("Include what staff wrote").click()
    expect(copy).to_have_attribute("href", re.compile("staff_notes=true$"))

    open_tab(page, "Devices and app")
    register = page.get_by_role("button", name="Register and hand out")
    register.click()
    expect(page.locator(".st-key-secrets code")).to_have_count(2)
    settle(page)
    register.dispatch_event("click", {"detail": 2})  # the second half of a slow double click
    open_view(page, "App")
    assert len(platform.get(f"/devices?patient_id={patient}")["items"]) == 1


@embedded
def test_an_open_page_tells_of_new_harm_and_a_slow_double_click_acknowledges_one_alert(
    page, platform, patient
):
    page.clock.install()
    sign_in(page, platform, f"/patient?id={patient}&tab=Notes")
    expect(page.get_by_role("tab", name="Details")).to_be_visible()
    settle(page)
    for kind in ("fall", "dizzy"):
        platform.call("POST", f"/patients/{patient}/problems", {"kind": kind})
    eventually(lambda: len(platform.get(f"/alerts?patient_id={patient}")["items"]) == 2)
    page.clock.fast_forward(1000 * alerts.LOOK_FOR_NEW_S)
    page.get_by_text("There is a new urgent alert").click()
    buttons = page.get_by_role("button", name="Acknowledge")
    expect(buttons).to_have_count(2)
    settle(page)
    expect(page.get_by_text("There is a new urgent alert")).to_have_count(0)

    # However long the server takes, the page sees the two clicks as 450 ms apart.
    click = """(button, timeStamp) => {
        const click = new MouseEvent("click", { bubbles: true, cancelable: true, detail: 1 });
        Object.defineProperty(click, "timeStamp", { value: timeStamp });
        return button.dispatchEvent(click);
    }"""
    buttons.first.evaluate(click, 1e9)
    expect(buttons).to_have_count(1)
    settle(page)
    assert not buttons.first.evaluate(click, 1e9 + 450)
    buttons.first.evaluate(click, 1e9 + 2000)
    expect(buttons).to_have_count(0)


@embedded
def test_a_page_stays_though_the_caseload_was_refreshing_as_it_opened(page, platform, patient):
    def check_devices_of(name):
        expect(page.get_by_role("heading", name=name)).to_be_visible()
        settle(page)
        page.wait_for_timeout(500)  # the last refresh arrives
        expect(page.get_by_role("button", name="Register and hand out")).to_be_visible()

    page.add_init_script(SLOW_LINE_AND_QUICK_REFRESH)
    sign_in(page, platform)
    open_patient(page, patient)
    check_devices_of("Test patient")
    page.go_back()
    _enrol(page, "Just enrolled")
    check_devices_of("Just enrolled")
    page.go_back()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Just enrolled").click(modifiers=["Control"])
    expect(opened.value.get_by_role("heading", name="Just enrolled")).to_be_visible()


@embedded
def test_text_stays_text_on_every_page_and_nothing_comes_from_elsewhere(page, platform):
    patient, requested, opened = _with_markup_everywhere(platform), [], []
    page.on("request", lambda request: requested.append(request.url))

    def check(shown=None):
        if shown:
            expect(page.get_by_text(shown).filter(visible=True).first).to_be_visible()
        settle(page)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        expect(page.locator(".hr-problem:visible")).to_have_count(0)
        expect(page.locator(':is(b, strong):text-matches("^[xy]$"), img, .katex')).to_have_count(0)

    sign_in(page, platform)
    check(MARKUP)
    open_patient(page, patient)
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    for tab in page.get_by_role("tab").all_inner_texts():
        open_tab(page, tab)
        check(None if tab in ("Progress", "Details") else SHORT_MARKUP)
        for view in views(page).all_inner_texts()[1:]:
            open_view(page, view)
            check(SHORT_MARKUP if view == "Goals" else None)
            opened.append(view)
    assert {"Scales", "Live", "Goals", "App", "Reports"} <= set(opened)
    for name in ("Cohorts", "Devices", "Measurement quality", "Billing", "Administration"):
        page.get_by_role("link", name=name).click()
        expect(page.get_by_role("heading", name=name)).to_be_visible()
        check(None if name == "Measurement quality" else SHORT_MARKUP)
    open_tab(page, "Other systems")
    check("All that an admin may")
    open_tab(page, "Audit trail")
    check(MARKUP)
    own = (platform.access["dashboard_url"], "data:", "blob:")
    assert [url for url in requested if not url.startswith(own) or url.endswith("/b")] == []


def _with_markup_everywhere(platform):
    account = {"username": "markup", "display_name": SHORT_MARKUP, "role": "therapist"}
    about = {"therapist_id": platform.call("POST", "/users", account)["id"]}
    about |= {"name": MARKUP, "diagnosis": SHORT_MARKUP, "tags": [SHORT_MARKUP]}
    patient = platform.new_patient(**about)
    device = platform.new_device(patient)
    platform.call("PATCH", f"/devices/{device['id']}", {"name": SHORT_MARKUP})
    packets = json_session(utc_ms=int(time.time() * 1000))
    packets[0]["exercise"] = SHORT_MARKUP
    platform.call("POST", f"/devices/{device['id']}/packets", packets)
    for route, body in {
        "plans": {"exercises": [{"exercise": SHORT_MARKUP}]},
        "goals": {"kind": "personal", "text": SHORT_MARKUP},
        "notes": {"text": SHORT_MARKUP},
        "reviews": {"minutes": 5, "activity": SHORT_MARKUP},
        "carers": {"username": "carer", "display_name": SHORT_MARKUP},
    }.items():
        platform.call("POST", f"/patients/{patient}/{route}", body)
    eventually(lambda: platform.get(f"/patients/{patient}/progress")["items"])
    return patient


@pytest.mark.parametrize("platform", ["servers"], indirect=True)
def test_a_therapist_goes_from_enrolling_to_the_report(page, platform):
    account = {"username": "tess", "display_name": "Test therapist", "role": "therapist"}
    password = platform.call("POST", "/users", account)["password"]
    sign_in(page, platform, username="tess", password=password)
    _enrol(page, "Newly enrolled")

    expect(page.get_by_text("The patient has no device")).to_be_visible()
    press(page, "Register and hand out")
    expect(secrets := page.locator(".st-key-secrets code")).to_have_count(2)
    name, secret = secrets.all_inner_texts()
    device = {"id": name, "mqtt_username": name, "mqtt_password": secret}
    (patient,) = platform.get("/patients")["items"]
    assert (patient["affected_side"], patient["therapist_name"]) == ("left", "Test therapist")

    open_tab(page, "Plan and goals")
    press(page, "Write a plan")
    choose(page, "Exercise", "Shoulder abduction")
    enter(page, "Repetitions", 20)
    press(page, "Save plan")
    expect(page.get_by_role("cell", name="1 × 20")).to_be_visible()

    open_tab(page, "Sessions")
    expect(page.get_by_text("No sessions yet")).to_be_visible()
    with PlainClient(platform, device) as wearable:
        eventually(lambda: "shoulder_abduction" in str(wearable.heard("config")))
        wearable.deliver(json_session(utc_ms=int(time.time() * 1000)))
    expect(metric(page, "Repetitions")).to_have_text("20 of 20")
    (session,) = platform.sessions(patient["id"])
    expect(metric(page, "Range")).to_have_text(f"{round(session['rom_deg'])}°")
    expect(page.get_by_test_id("stVegaLiteChart")).to_be_visible()
    page.get_by_text("Each repetition").click()
    expect(page.get_by_role("cell", name="20", exact=True)).to_be_visible()

    _meet_a_goal_last_week(platform, patient, device)
    open_tab(page, "Plan and goals", "Goals")
    press(page, "Approve")
    expect(page.get_by_text("Shoulder abduction: 65°")).to_be_visible()

    open_tab(page, "Notes and reports", "Reports")
    with page.expect_download() as download:
        page.get_by_role("link", name="Progress report").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


def _enrol(page, name):
    page.get_by_role("button", name="Enrol a patient").click()
    page.get_by_role("textbox", name="Name").fill(name)
    page.get_by_text("Left", exact=True).click()
    choose_in_form(page, "Time zone at the patient's home", _zone_in_mid_week().key)
    press(page, "Enrol")


def _zone_in_mid_week():
    """Goals are reviewed on Monday morning, and the week must not turn during the test."""
    zones = map(ZoneInfo, ("Pacific/Auckland", "Europe/Lisbon", "Pacific/Honolulu"))
    now = datetime.now(UTC)
    return next(zone for zone in zones if not _near_the_turn(now.astimezone(zone)))


def _near_the_turn(local):
    return (24 * local.weekday() + local.hour + 1) % (7 * 24) < 8


def _meet_a_goal_last_week(platform, patient, device):
    now = datetime.now(ZoneInfo(patient["time_zone"]))
    monday = now.replace(hour=12) - timedelta(days=now.weekday() + 7)
    for day in range(3):
        at_ms = int((monday + timedelta(days=day)).timestamp() * 1000)
        packets = json_session(boot=day, utc_ms=at_ms, size=500)
        platform.call("POST", f"/devices/{device['id']}/packets", packets)
    goal = {"kind": "range", "exercise": "shoulder_abduction", "target": 60, "step": 5}
    goals = f"/patients/{patient['id']}/goals"
    platform.call("POST", goals, goal | {"since": str(monday.date())})
    eventually(
        lambda: "proposed" in [s["status"] for s in platform.get(goals)["items"][0]["steps"]]
    )


@embedded
def test_a_file_is_imported_measured_and_stored_once(page, platform, patient, tmp_path):
    table = own_table(abduction()).to_pandas().rename(columns=lambda n: n.removeprefix("forearm_"))
    table.assign(time_s=table.time_s + time.time() - 3600).to_csv(file := tmp_path / "Zoë 1.csv")
    address = f"{platform.access['dashboard_url']}/uploads/{patient}?kind=session"
    assert httpx.put(address, content=b"x", trust_env=False).status_code == 401
    with page.expect_response("**/cookie"):
        sign_in(page, platform, f"/patient?id={patient}")
    open_tab(page, "Sessions", "Import")
    page.get_by_label("Recording file").set_input_files(file)
    press(page, "Import")
    expect(page.get_by_text("The sensor's place is needed")).to_be_visible()
    choose(page, "Sensor worn on", "Forearm")
    press(page, "Import")
    expect(page.get_by_text(f"{len(table):,} samples")).to_be_visible()
    page.get_by_label("Recording file").set_input_files(file)
    press(page, "Import")
    expect(page.get_by_text("This file was stored before.")).to_be_visible()
    assert platform.analysed(patient, len(table))["reps"] == pytest.approx(20, abs=1)
