import re

import pytest
from playwright.sync_api import expect

from homereach.simulate.demo.accounts import CARED_FOR, CARER, THERAPISTS
from homereach.simulate.demo.everyday_wear import WEARERS
from homereach.simulate.demo.harm import IN_PAIN
from homereach.simulate.demo.people import STORIES
from tests.support.platform import Platform
from tests.support.screens import metric, open_patient, open_tab, sign_in
from tests.support.waiting import eventually

EVERYONE = len(STORIES) + len(WEARERS)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    # The demo must never put its patients into a database that the environment names.
    elsewhere = {"HOMEREACH_DATABASE_URL": "sqlite:////no/such/folder/real.sqlite"}
    with Platform(tmp_path_factory.mktemp("demo"), elsewhere, command="demo") as demo:
        eventually(lambda: len(ids(demo)) == EVERYONE)
        yield demo


def ids(demo):
    return {patient["name"]: patient["id"] for patient in demo.get("/patients")["items"]}


def test_the_demo_shows_measured_sessions_of_patients_labelled_as_simulated(page, demo):
    sign_in(page, demo)
    expect(page.get_by_text("Simulated patient")).to_have_count(EVERYONE)
    open_patient(page, ids(demo)["Ada Demo"])
    expect(page.get_by_text("The wearable is software")).to_be_visible()
    open_tab(page, "Sessions")
    expect(metric(page, "Repetitions")).to_have_text("20")


def test_the_demos_therapists_and_carer_sign_in_as_printed_and_see_their_own(demo):
    def view(username):
        printed = rf"signs in as {username}, with the password (\S+)"
        password = eventually(lambda: re.search(printed, demo.output.read_text()))[1]
        token = demo.call("POST", "/tokens", {"username": username, "password": password})["token"]
        headers = {"Authorization": f"Bearer {token}"}
        return lambda path: demo.http.get(f"/api/v1{path}", headers=headers).json()

    caseloads = [view(username)("/patients")["items"] for username in THERAPISTS]
    assert sorted(p["name"] for own in caseloads for p in own) == sorted(ids(demo))
    assert all(p["diagnosis"] and p["tags"] for own in caseloads for p in own)
    assert view(CARER)("/me")["patient_id"] == ids(demo)[CARED_FOR]


def test_the_demo_prints_a_link_that_opens_as_a_patient(page, demo):
    printed = rf"{CARED_FOR} opens the app at (\S+)"
    page.goto(eventually(lambda: re.search(printed, demo.output.read_text()))[1])
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_text("So far today")).to_be_visible()


def test_the_demo_has_notes_minutes_and_templates(demo):
    fay = f"/patients/{ids(demo)['Fay Demo']}"
    (note,) = eventually(lambda: demo.get(f"{fay}/notes")["items"])
    assert note["author_name"] in THERAPISTS.values()
    assert eventually(lambda: demo.get(f"{fay}/reviews")["items"])
    assert {each["name"][:8] for each in demo.get("/plan-templates")["items"]} == {"Example:"}


def test_a_report_of_strong_pain_heads_the_caseload_and_reaches_the_mail_server(demo):
    def first_reasons():
        cases = demo.get("/caseload?limit=3")["items"]
        return {case["name"]: str(case["reasons"][:1]) for case in cases}

    eventually(lambda: "Pain reached 8 out of 10" in first_reasons().get(IN_PAIN, ""))
    link = re.escape(f"/patient?id={ids(demo)[IN_PAIN]}")
    printed = rf"has a mail for tess@demo.example: (.*{link})"
    mail = eventually(lambda: re.search(printed, demo.output.read_text()))[1]
    assert demo.access["dashboard_url"] in mail
    assert "Hana" not in mail


def test_the_demos_spare_device_has_data_to_place_and_a_refused_packet(demo):
    (waiting,) = eventually(lambda: demo.get("/unplaced-data")["items"])
    assert [each["name"] for each in waiting["candidates"]] == ["Jo Demo"]
    assert len(demo.get(f"/devices/{waiting['device_id']}/refused-packets")["items"]) == 1
    (spare,) = (d for d in demo.get("/devices")["items"] if d["id"] == waiting["device_id"])
    assert [each["event"] for each in spare["faults"]] == ["sensor_fault"]


def test_the_patient_who_is_behind_is_reminded_and_then_exercises(demo):
    patient = ids(demo)["Cleo Demo"]
    reminders = f"/patients/{patient}/reminders"
    eventually(lambda: "shown" in [each["status"] for each in demo.get(reminders)["items"]])
    assert "The simulated wearable of Cleo Demo shows" in demo.output.read_text()
    eventually(
        lambda: (
            demo.sessions(patient)[0]["started_at"] > demo.get(reminders)["items"][-1]["created_at"]
        )
    )


def test_a_second_start_carries_on_with_the_same_clinic(demo):
    before = ids(demo)
    sessions = {session["id"] for session in demo.sessions(before["Ada Demo"])}
    assert demo.interrupt() == 0
    demo.start()
    eventually(lambda: sum(bool(d["online"]) for d in demo.get("/devices")["items"]) == EVERYONE)
    eventually(lambda: len(demo.sessions(before["Ada Demo"])) > len(sessions))
    assert ids(demo) == before
    wearables = [each for each in demo.get("/devices")["items"] if each["kind"] != "app"]
    assert len(wearables) == EVERYONE + 1  # and the spare one
