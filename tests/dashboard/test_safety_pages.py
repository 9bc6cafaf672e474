import pytest

from tests.support.furnished import CHANNELS
from tests.support.harm import alerts, open_alerts, rate

ACTION = "What was done (optional)"


@pytest.fixture
def channel_settings():
    return CHANNELS


@pytest.fixture
def in_pain(clinic, patient, screen):
    clinic.call("PUT", "/clinic/settings", {"stop_rules": {"rest": "therapist"}})
    rate(clinic, patient, 7, exercise="lift")
    clinic.work()
    return screen("patient.alerts.section", patient)


def test_what_was_done_is_kept_as_text_and_the_rest_ends_apart(clinic, patient, screen, in_pain):
    assert "Nobody has been told outside the dashboard" in in_pain.draw()
    shown = in_pain.fill({ACTION: "<b>Called</b>"}).press("Acknowledge")
    assert "Lift rests until you say so" in shown
    assert "colleague" not in shown
    assert "&lt;b&gt;Called" in screen("patient.alerts.history", patient).draw()
    assert "rests" not in in_pain.press("Let it go on")


def test_pain_that_got_worse_while_the_page_stood_needs_a_second_look(clinic, patient, in_pain):
    rate(clinic, patient, 10)
    clinic.work()
    assert "There is more since you read" in in_pain.fill({ACTION: "Called"}).press("Acknowledge")
    assert open_alerts(clinic, patient)
    in_pain.press("Acknowledge")
    assert [each["action"] for each in alerts(clinic, patient)] == ["Called"]


def test_words_that_a_colleague_has_overtaken_are_given_back(clinic, patient, in_pain):
    (alert,) = open_alerts(clinic, patient)
    clinic.as_new("admin").call("POST", f"/alerts/{alert['id']}/acknowledge")
    assert "in a note: Left a message" in in_pain.fill({ACTION: "Left a message"}).press(
        "Acknowledge"
    )


def test_an_admin_sets_the_rules_and_sees_who_cannot_be_told(clinic, screen):
    tab = screen("admin.safety.tab")
    assert "there is no second person" in tab.draw()
    assert "one telephone number" in tab.fill({"Emergency number": "x"}).press("Save settings")
    tab.fill({"Emergency number": "112", "At a pain score of": 6}).press("Save settings")
    saved = clinic.get("/clinic/settings")
    assert (saved["emergency_number"], saved["stop_rules"]["pain_from"]) == ("112", 6)

    assert "Add your address" in screen("clinic.caseload.page").draw()
    screen("account.page").fill({"Address or number": "a@clinic.test"}).press("Add address")
    assert "Add your address" not in screen("clinic.caseload.page").draw()
    assert "there is no second person" not in tab.draw()
