"""The same request is one action until the page has shown its result."""

import httpx
import pytest

from homereach.store import kept_answers
from homereach.store.tables import Device
from homereach_dashboard import api, forms


def minutes(clinic, patient):
    return sum(each["minutes"] for each in clinic.get(f"/patients/{patient}/reviews")["items"])


def lose_next_answer(clinic):
    def time_out(response):
        if response.request.method == "POST":
            clinic.http.event_hooks["response"].clear()
            raise httpx.ReadTimeout("The answer never came.")

    clinic.http.event_hooks["response"].append(time_out)


def test_a_retry_after_a_timeout_acts_once_and_a_new_entry_acts_again(clinic, patient, screen):
    tab = screen("patient.reports.tab", patient)
    lose_next_answer(clinic)
    assert api.UNREACHABLE in tab.fill({"Minutes": 10}).press("Log the time")
    assert "hr-problem" not in tab.press("Log the time")
    assert minutes(clinic, patient) == 10
    tab.fill({"Minutes": 10}).press("Log the time")
    assert minutes(clinic, patient) == 20


def test_a_retry_waits_for_an_attempt_that_died(clinic, patient, screen, monkeypatch, time_machine):
    tab = screen("patient.reports.tab", patient)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kept_answers, "keep", lambda *_: 1 / 0)
        patch.setattr(kept_answers, "release", lambda *_: None)
        assert "hr-problem" in tab.fill({"Minutes": 10}).press("Log the time")
    time_machine.move_to(clinic.now + kept_answers.CLAIM_LASTS * 0.9)
    assert "hr-problem" not in tab.press("Log the time")
    assert minutes(clinic, patient) == 10


def test_a_secret_is_still_shown_when_a_second_click_stops_the_first_run(clinic, patient, screen):
    tab = screen("patient.devices.tab", patient)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(forms, "finish", lambda _: None)
        tab.press("Register and hand out")
    first = tab.app.session_state["registered"]
    del tab.app.session_state["registered"]
    tab.draw()
    tab.press("Register and hand out")
    assert first["mqtt_password"] in [code.value for code in tab.app.code]
    assert clinic.count(Device) == 1


def test_a_secret_that_was_lost_on_the_way_is_explained_and_can_be_made_anew(
    clinic, patient, screen
):
    tab = screen("patient.devices.tab", patient)
    lose_next_answer(clinic)
    tab.press("Register and hand out")
    assert "done already" in tab.press("Register and hand out")
    assert clinic.count(Device) == 1
    tab.press("Register and hand out")
    assert clinic.count(Device) == 2
