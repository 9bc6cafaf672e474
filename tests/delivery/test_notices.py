"""Staff hear of an urgent alert by a real mail server, and by a gateway for text messages."""

import pytest

from homereach.operations import backlog
from tests.support.harm import acknowledge_all, alerts, rate, report

MINUTE_S = 60


@pytest.fixture
def channel_settings(channel_settings):
    return channel_settings | {"HOMEREACH_DASHBOARD_URL": "https://rehab.clinic.test/"}


@pytest.fixture
def therapist(clinic):
    return reachable(clinic.as_new("therapist"), "therapist")


@pytest.fixture
def patient(clinic, therapist):
    reachable(clinic, "admin")
    return therapist.new_patient(name="Wilhelmina", diagnosis="Stroke")


@pytest.fixture
def told(clinic, mail_server):
    def told(after_s=0):
        """Who got a mail in that time."""
        before = len(mail_server.mails)
        clinic.work(after_s)
        return sorted(to[0].partition("@")[0] for to, _ in mail_server.mails[before:])

    return told


def reachable(user, name):
    user.call("POST", "/staff-contacts", {"channel": "mail", "address": f"{name}@clinic.test"})
    return user


@pytest.mark.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)
def test_the_therapist_gets_a_link_and_nothing_else(
    clinic, therapist, patient, told, mail_server, gateway
):
    therapist.call("POST", "/staff-contacts", {"channel": "sms", "address": "+1 202 555 0123"})
    rate(clinic, patient, 9, exercise="elbow_flexion")
    assert told() == ["therapist"]
    ((_, mail),), (text_message,) = mail_server.mails, gateway.posts
    for said in (f"{mail['Subject']} {mail.get_content()}", text_message.body.decode()):
        assert f"https://rehab.clinic.test/patient?id={patient}" in said
        assert not any(word in said.lower() for word in ("wilhelmina", "stroke", "pain", "elbow"))
    assert {n["outcome"] for n in alerts(clinic, patient)[0]["notices"]} == {"accepted"}


def test_the_second_person_is_told_once_after_the_clinics_time(clinic, patient, told):
    chosen = reachable(clinic.as_new("admin"), "chosen")
    reachable(clinic.another(), "other-clinic")
    settings = {"second_person_after_min": 20, "second_person_id": chosen.user_id}
    clinic.call("PUT", "/clinic/settings", settings)
    report(clinic, patient, "fall")
    assert [told(), told(19 * MINUTE_S), told(MINUTE_S)] == [["therapist"], [], ["chosen"]]
    assert told(600 * MINUTE_S) == []
    clinic.call("PATCH", f"/users/{chosen.user_id}", {"disabled": True})
    assert told(MINUTE_S) == ["admin"]


def test_an_acknowledgement_in_time_spares_the_second_person(clinic, patient, told):
    rate(clinic, patient, 9)
    acknowledge_all(clinic, patient)
    rate(clinic, patient, 9)
    assert told(120 * MINUTE_S) == []
    rate(clinic, patient, 10)
    assert told() == ["therapist"]


@pytest.mark.parametrize("how", ["no therapist", "no address", "disabled", "refused"])
def test_a_therapist_who_cannot_be_told_costs_no_wait(
    clinic, therapist, patient, told, mail_server, how
):
    (contact,) = therapist.get("/staff-contacts")["items"]
    if how == "no therapist":
        clinic.call("PATCH", f"/patients/{patient}", {"therapist_id": None})
    elif how == "no address":
        therapist.call("DELETE", f"/staff-contacts/{contact['id']}")
    elif how == "disabled":
        clinic.call("PATCH", f"/users/{therapist.user_id}", {"disabled": True})
    else:
        mail_server.refusals[contact["address"]] = 550
    rate(clinic, patient, 9)
    assert told() + told(30) == ["admin"]


def test_a_mail_server_that_is_away_is_tried_until_it_accepts(clinic, patient, told, mail_server):
    mail_server.refusals["therapist@clinic.test"] = 451
    rate(clinic, patient, 9)
    assert [told(), told(10 * MINUTE_S)] == [[], []]
    (notice,) = alerts(clinic, patient)[0]["notices"]
    assert (notice["outcome"], notice["detail"]) == ("failed", "the mail server answered 451")
    with clinic.database.reading() as tx:
        assert backlog.deliveries(tx, clinic.now) == {("mail", "failed"): 1}
    mail_server.refusals.clear()
    assert [told(5 * MINUTE_S), told(5 * MINUTE_S)] == [["therapist"], []]


def test_an_open_alert_that_gets_worse_is_told_again_but_not_at_once(clinic, patient, told):
    rate(clinic, patient, 7)
    assert told() == ["therapist"]
    for score in (8, 9):
        rate(clinic, patient, score)
        assert told(MINUTE_S) == []
    assert told(14 * MINUTE_S) == ["therapist"]
    rate(clinic, patient, 9)
    assert told(20 * MINUTE_S) == []


def test_a_new_therapist_hears_of_what_is_still_open(clinic, patient, told):
    rate(clinic, patient, 9)
    told()
    colleague = reachable(clinic.as_new("therapist"), "colleague")
    clinic.call("PATCH", f"/patients/{patient}", {"therapist_id": colleague.user_id})
    assert told(MINUTE_S) == ["colleague"]


def test_a_therapist_manages_only_their_own_contacts(clinic, therapist, patient):
    reachable(therapist, "THERAPIST")
    (own,) = therapist.get("/staff-contacts")["items"]
    (admins,) = (each for each in clinic.get("/staff-contacts")["items"] if each != own)
    therapist.call("DELETE", f"/staff-contacts/{admins['id']}", expect=404)
    contact = {"channel": "mail", "address": "new@clinic.test"}
    therapist.call("POST", "/staff-contacts", contact | {"user_id": clinic.user_id}, expect=403)
    carer = clinic.as_new("carer", patient=patient)
    clinic.call("POST", "/staff-contacts", contact | {"user_id": carer.user_id}, expect=422)
    wrong = therapist.call("POST", "/staff-contacts", contact | {"address": "a, b"}, expect=422)
    assert list(wrong["fields"]) == ["address"]
    clinic.call("PUT", "/clinic/settings", {"second_person_id": therapist.user_id}, expect=422)
