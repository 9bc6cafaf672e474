from datetime import timedelta

from homereach_dashboard import forms, words
from tests.support.measured import measured
from tests.support.recordings import json_session


def test_two_choices_of_one_name_are_told_apart():
    labels = forms.told_apart({"a": "Kim", "b": "Kim (2)", "c": "Kim"})
    assert labels == {"a": "Kim", "b": "Kim (2)", "c": "Kim (3)"}


def test_a_refusal_names_the_field_in_words():
    fault = words.fault("exercises.1.target_deg", "Input should be less than 300")
    assert fault == "Exercises, number 2, target: should be less than 300."


def test_a_time_is_the_patients_and_has_no_capital_within_a_sentence():
    assert words.when("2020-03-01T23:30:00Z", "Asia/Tokyo") == "Mon 2 Mar 2020, 08:30"
    noon = f"{words.today('UTC')}T12:00:00Z"
    assert (words.when(noon, "UTC"), words.at(noon, "UTC")) == ("Today, 12:00", "today, 12:00")


def test_data_without_a_wearer_is_placed(clinic, patient, screen):
    clinic.send(clinic.new_device(None), json_session(size=500))
    clinic.work(600)
    page = screen("clinic.devices.page")
    assert "Whose data is this? Arm 1" in page.draw()
    assert "Whose" not in page.fill({"It was worn by": patient}).press("Place it")
    clinic.work(600)
    assert clinic.sessions(patient)[0]["reps"] == 20


def test_retests_give_the_clinics_own_noise_and_cohorts_are_drawn(clinic, screen):
    enrolled = str(clinic.now.date() - timedelta(21))
    for first_deg, second_deg in ((40, 43), (70, 68), (100, 101), (120, 115)):
        patient = clinic.new_patient(diagnosis=f"Group {first_deg % 20}", enrolled_on=enrolled)
        pair = measured(clinic, patient, [first_deg, second_deg], last_days_ago=17)
        clinic.call("POST", f"/patients/{patient}/retests", {"session_ids": pair})
    clinic.work(600)
    (study,) = clinic.get("/statistics/reliability")["items"]
    assert f"{study['figures']['mdc']:.1f}°" in screen("clinic.measurement.page").draw()
    assert len(screen("clinic.cohorts.page").app.get("vega_lite_chart")) == 2


def test_a_carer_sees_the_summary_only_with_consent(clinic, patient, screen):
    carer = clinic.as_new("carer", patient=patient)
    assert "Test patient" in screen("summary.page", seen_by=carer).draw()
    screen("patient.details.tab", patient).press("Withdraw consent")
    assert "Test patient" not in screen("summary.page", seen_by=carer).draw()


def test_an_admin_adds_a_colleague_and_a_system_whose_secrets_work(clinic, screen):
    people = screen("admin.people.tab")
    people.fill({"Full name": "Test colleague", "User name": "new"}).press("Add colleague")
    username, password = (each.value for each in people.app.code)
    assert clinic.call("POST", "/tokens", {"username": username, "password": password})["token"]

    systems = screen("admin.systems.tab")
    systems.fill({"Name of the system": "Records"}).press("Make a token")
    bearer = {"Authorization": f"Bearer {systems.app.code[0].value}"}
    assert clinic.http.get("/api/v1/me", headers=bearer).json()["role"] == "reader"
    systems.press("Yes, revoke")
    assert clinic.http.get("/api/v1/me", headers=bearer).status_code == 401
    assert "Test colleague" in screen("admin.audit.tab").draw()


def test_logged_time_is_held_against_thresholds_that_the_admin_edits(clinic, patient, screen):
    tab = screen("patient.reports.tab", patient)
    spoke = {"Minutes": 7, "I spoke with the patient or their carer": True}
    assert "Meets" not in tab.fill(spoke).press("Log the time")
    table = screen("clinic.thresholds.tab")
    table.fill({"Code": "LOCAL", "From": 5}, nth=-1)
    table.fill({"In force from": clinic.now.date().replace(month=1, day=1), "Source": "Ours"})
    table.press("Save thresholds")
    assert "Meets LOCAL" in tab.draw()
    assert "7 minutes" in screen("clinic.billing.page").draw()


def test_an_account_that_a_link_made_shows_no_user_name(clinic, patient, screen, monkeypatch):
    rows = {}
    monkeypatch.setattr("homereach_dashboard.browser.pick", lambda given, *_: rows.update(given))
    clinic.call("POST", f"/patients/{patient}/links", {})
    screen("admin.people.tab")
    shown = {row["Name"].main: row["Name"].below for row in rows.values()}
    assert shown == {"Test admin": "admin", "Test patient": "By a link to the app"}
