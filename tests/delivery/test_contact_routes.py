from tests.support.outbox import add_contact, outcomes, subscribe
from tests.support.receivers import Browser

ANN = "ann@example.test"


def contacts(clinic, patient):
    return clinic.get(f"/patients/{patient}/contacts")["items"]


def test_channels_are_listed_without_their_urls(clinic):
    assert clinic.get("/channels")["items"] == [
        {"name": "mail", "address": "mail"},
        {"name": "sms", "address": "phone"},
    ]


def test_a_contact_that_is_given_again_stays_one(clinic, patient, push_service):
    assert add_contact(clinic, patient, ANN) == add_contact(clinic, patient, ANN.upper())
    browser = subscribe(clinic, patient, push_service)
    clinic.call("POST", f"/patients/{patient}/push-subscriptions", browser.subscription)
    listed = [(each["address"], each["full_text"]) for each in contacts(clinic, patient)]
    assert listed == [(ANN.upper(), False), (push_service.host, True)]


def test_a_browser_that_changes_hands_leaves_its_former_patient(clinic, patient, push_service):
    browser = subscribe(clinic, patient, push_service)
    other = clinic.new_patient()
    clinic.call("POST", f"/patients/{other}/push-subscriptions", browser.subscription)
    assert (len(contacts(clinic, patient)), len(contacts(clinic, other))) == (0, 1)


def test_a_removed_contact_gets_no_retry_and_keeps_its_record(clinic, patient, mail_server, remind):
    contact = add_contact(clinic, patient, ANN)
    mail_server.refusals[ANN] = 451
    message = remind()
    clinic.call("DELETE", f"/contacts/{contact}")
    clinic.work(61)
    assert (contacts(clinic, patient), outcomes(clinic, message)) == ([], [("mail", "failed")])


def test_a_patient_has_at_most_ten_contacts(clinic, patient):
    for number in [*range(10), 0]:
        add_contact(clinic, patient, f"{number}{ANN}")
    body = {"channel": "mail", "address": ANN}
    assert "10 contacts" in clinic.call("POST", f"/patients/{patient}/contacts", body, 409)["error"]


def test_an_address_is_one_address_and_nothing_more(clinic, patient, gateway):
    for field, channel, address in [
        ("address", "mail", f"{ANN},bob@example.test"),
        ("address", "mail", f"{ANN}\nBcc: bob@example.test"),
        ("address", "mail", f"Ann <{ANN}>"),
        ("address", "sms", "0612345678"),
        ("address", "sms", "+12025550123&to=+12025550124"),
        ("address", "sms", f"json://{gateway.host}"),
        ("channel", "push", gateway.origin),
        ("channel", "pigeon", ANN),
    ]:
        body = {"channel": channel, "address": address}
        refusal = clinic.call("POST", f"/patients/{patient}/contacts", body, 422)
        assert list(refusal["fields"]) == [field]


def test_a_subscription_needs_an_allowed_service_and_real_keys(
    clinic, patient, push_service, gateway
):
    good = Browser(push_service).subscription
    for fault, change in [
        ("endpoint", {"endpoint": f"{gateway.origin}/push"}),
        ("endpoint", {"endpoint": f"{push_service.origin}@{gateway.host}/push"}),
        ("endpoint", {"endpoint": good["endpoint"] + "\0"}),
        ("P-256", {"keys": good["keys"] | {"p256dh": "B" + "A" * 86}}),
        ("16 bytes", {"keys": good["keys"] | {"auth": "é"}}),
    ]:
        refusal = clinic.call("POST", f"/patients/{patient}/push-subscriptions", good | change, 422)
        assert fault in refusal["error"]


def test_what_does_not_exist_is_named(clinic):
    for method, path, name in [
        ("GET", "/reminders/none/attempts", "reminder"),
        ("GET", "/reminders/%00/attempts", "reminder"),
        ("GET", "/patients/none/contacts", "patient"),
        ("DELETE", "/contacts/none", "contact"),
    ]:
        assert clinic.call(method, path, expect=404)["error"] == f"There is no such {name}."
