import time

from playwright.sync_api import expect

from tests.support.recordings import json_session
from tests.support.screens import metric, open_patient, sign_in

MARKUP = "<img src=x> **bold** [link](x) :smile: $x$ a--b"


def test_nothing_shows_without_signing_in(page, platform, patient):
    sign_in(page, platform, password="wrong", query=f"?patient={patient}")
    expect(page.get_by_text("The user name or the password is wrong.")).to_be_visible()
    assert "Test patient" not in page.content()

    sign_in(page, platform, query=f"?patient={patient}")
    expect(page.get_by_role("heading", name="Test patient")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()
    expect(page.get_by_text("Test patient")).to_have_count(0)


def test_a_session_appears_by_itself_and_text_stays_text(page, platform):
    patient = platform.new_patient(name=MARKUP)
    device, requested = platform.new_device(patient), []
    page.on("request", lambda request: requested.append(request.url))
    sign_in(page, platform)
    expect(page.get_by_text(MARKUP, exact=True)).to_be_visible()
    open_patient(page, patient)
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    expect(page.get_by_text("No sessions yet")).to_be_visible()

    packets = json_session(utc_ms=int(time.time() * 1000))
    packets[0]["exercise"] = MARKUP
    platform.call("POST", f"/devices/{device['id']}/packets", packets[:-1])

    expect(metric(page, "Repetitions (doubtful)")).to_have_text("20")
    (session,) = platform.sessions(patient)
    expect(metric(page, "Range")).to_have_text(f"{round(session['rom_deg'])}°")
    expect(page.get_by_text("The end of this session never arrived")).to_be_visible()
    expect(page.get_by_test_id("stVegaLiteChart").first).to_be_visible()
    expect(page.get_by_text(MARKUP, exact=True)).to_have_count(2)
    own = (platform.access["dashboard_url"], "data:", "blob:")
    assert [url for url in requested if not url.startswith(own)] == []


def test_a_therapist_enrols_a_patient_and_sets_a_goal(page, platform):
    sign_in(page, platform)
    page.get_by_text("Enrol a patient").click()
    page.get_by_role("textbox", name="Name").fill("Newly enrolled")
    page.get_by_text("Left", exact=True).click()
    page.get_by_role("combobox").fill("Europe/Lisbon")
    page.get_by_role("option", name="Europe/Lisbon").click()
    page.get_by_role("button", name="Enrol", exact=True).click()
    page.get_by_role("tab", name="Goals and progress").click()
    page.get_by_label("Repetitions a day").fill("25")
    page.get_by_role("button", name="Save goal").click()
    expect(page.get_by_text("25 repetitions a day")).to_be_visible()

    (found,) = (p for p in platform.get("/patients")["items"] if p["name"] == "Newly enrolled")
    assert (found["affected_side"], found["time_zone"]) == ("left", "Europe/Lisbon")
    assert found["daily_goal_reps"] == 25
