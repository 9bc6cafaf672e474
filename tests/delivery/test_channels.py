import json
import ssl
from base64 import urlsafe_b64decode
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from py_vapid import Vapid

from homereach.store import work
from homereach.times import utc_now
from homereach_scoring import delivery
from tests.support.outbox import TEXT, add_contact, attempts, outcomes, subscribe
from tests.support.receivers import MailServer

ANN = "ann+arm@example.test"
DISCREET = "You have a new message in Homereach."
MARKUP = "<b>Grüße</b> & *tea* {goal} \\n\n.\nBcc: bob@example.test"


def restart_sender(clinic, monkeypatch, **settings):
    for name, value in settings.items():
        monkeypatch.setenv(f"HOMEREACH_{name}", value)
    clinic.handlers[work.Kind.SEND] = delivery.sender()


def test_a_push_is_encrypted_for_the_browser_and_signed_with_the_served_key(
    clinic, patient, push_service, remind
):
    browser = subscribe(clinic, patient, push_service)
    message = remind(lasts_s=600)
    ((post,), (push,)) = browser.posts(), browser.pushes()
    assert (push["tag"], push["body"], post.headers["Topic"]) == (message, TEXT, message)
    assert TEXT.encode() not in post.body
    assert 500 < int(post.headers["TTL"]) <= 600
    signature = post.headers["Authorization"]
    assert Vapid.verify(signature)
    assert signature.endswith(f",k={clinic.get('/push-key')['public_key']}")
    assert (
        json.loads(urlsafe_b64decode(signature.split(".")[1] + "=="))["aud"] == push_service.origin
    )


@pytest.mark.parametrize("character", ["\x01", "💪"])
def test_a_long_text_is_cut_to_fit_a_push(clinic, patient, push_service, remind, character):
    browser = subscribe(clinic, patient, push_service)
    remind(text=character * 5000)
    assert len(browser.posts()[0].body) <= 4096
    assert browser.pushes()[0]["body"].endswith(f"{character}…")


def test_a_push_service_that_asks_for_a_pause_gets_it(clinic, patient, push_service, remind):
    browser = subscribe(clinic, patient, push_service)
    browser.answer(429, {"Retry-After": "200"})
    message = remind()
    browser.answer(201)
    clinic.work(150)
    assert len(browser.posts()) == 1
    clinic.work(60)
    assert outcomes(clinic, message) == [("push", "failed"), ("push", "accepted")]


def test_a_redirect_is_not_followed(clinic, patient, push_service, gateway, remind):
    subscribe(clinic, patient, push_service).answer(307, {"Location": f"{gateway.origin}/inside"})
    assert outcomes(clinic, remind()) == [("push", "refused")]
    assert gateway.posts == []


def test_a_push_service_that_is_no_longer_allowed_is_not_called(
    clinic, patient, push_service, remind, monkeypatch
):
    subscribe(clinic, patient, push_service)
    restart_sender(clinic, monkeypatch, PUSH_ORIGINS="")
    assert outcomes(clinic, remind()) == [("push", "refused")]
    assert push_service.posts == []


def test_mail_and_text_messages_hold_no_health_detail_by_default(
    clinic, patient, mail_server, gateway, remind
):
    add_contact(clinic, patient, ANN)
    add_contact(clinic, patient, "+1 (202) 555-0123", "sms")
    remind()
    (mail,), (post,) = mail_server.to(ANN), gateway.posts
    sms = json.loads(post.body)
    assert (mail["Subject"], mail.get_content().strip()) == ("Homereach", DISCREET)
    assert (sms["to"], sms["title"], sms["message"]) == ("+12025550123", "Homereach", DISCREET)
    for detail in (TEXT, "nudge", "Test patient"):
        assert detail not in mail.as_string() + post.body.decode()


def test_a_push_can_be_discreet_too(clinic, patient, push_service, remind):
    browser = subscribe(clinic, patient, push_service, full_text=False)
    remind()
    assert browser.pushes()[0]["body"] == DISCREET


def test_who_opts_in_gets_the_words_as_plain_text(clinic, patient, mail_server, gateway, remind):
    clinic.call("PATCH", f"/contacts/{add_contact(clinic, patient, ANN)}", {"full_text": True})
    add_contact(clinic, patient, "+12025550123", "sms", full_text=True)
    remind(text=MARKUP)
    ((recipients, mail),) = mail_server.mails
    assert (recipients, mail.get_content_type()) == ([ANN], "text/plain")
    assert mail.get_content().splitlines() == MARKUP.splitlines()
    assert json.loads(gateway.posts[0].body)["message"] == MARKUP


@pytest.mark.parametrize(("code", "expected"), [(451, ["failed", "accepted"]), (550, ["refused"])])
def test_only_a_passing_refusal_of_mail_is_retried(
    clinic, patient, mail_server, remind, code, expected
):
    add_contact(clinic, patient, ANN)
    mail_server.refusals[ANN] = code
    message = remind()
    mail_server.refusals.clear()
    clinic.work(61)
    record = attempts(clinic, message)
    assert [each["outcome"] for each in record] == expected
    assert record[0]["detail"] == f"the mail server answered {code}"


def test_a_gateway_that_fails_is_tried_again(clinic, patient, gateway, remind):
    add_contact(clinic, patient, "+12025550123", "sms")
    gateway.answers["/sms"] = 500, {}
    message = remind()
    gateway.answers.clear()
    clinic.work(10)
    assert outcomes(clinic, message) == [("sms", "failed"), ("sms", "accepted")]


def test_a_mail_whose_answer_never_came_is_repeated_under_the_same_id(
    clinic, patient, mail_server, remind, monkeypatch
):
    add_contact(clinic, patient, ANN)
    restart_sender(clinic, monkeypatch, SEND_TIMEOUT_S="0.5")
    mail_server.answering.clear()
    remind()
    mail_server.answering.set()
    restart_sender(clinic, monkeypatch, SEND_TIMEOUT_S="30")
    clinic.work(10)
    remind()
    first, again, other = (mail.get_all("Message-ID") for mail in mail_server.to(ANN))
    assert len(first) == 1
    assert first == again != other


@pytest.fixture
def self_signed(tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=mx")
    day = timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1)
    builder = builder.not_valid_before(utc_now() - day).not_valid_after(utc_now() + day)
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "mx.pem").write_bytes(secret + builder.sign(key, hashes.SHA256()).public_bytes(pem))
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "mx.pem")
    return tls


@pytest.mark.filterwarnings("ignore::DeprecationWarning:aiosmtpd")
@pytest.mark.parametrize(
    ("password", "verify", "detail"),
    [("s%40cret", "no", None), ("wrong", "no", "535"), ("s%40cret", "yes", "TLS")],
)
def test_mail_signs_in_only_over_tls_that_it_trusts(
    clinic, patient, remind, monkeypatch, self_signed, password, verify, detail
):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"care", b"s@cret"), handled=False)

    add_contact(clinic, patient, ANN)
    with MailServer(tls_context=self_signed, authenticator=check, auth_required=True) as server:
        url = server.url.replace("mailto://", f"mailtos://care:{password}@") + f"&verify={verify}"
        restart_sender(clinic, monkeypatch, MAIL_URL=url)
        (attempt,) = attempts(clinic, remind())
    if detail:
        assert (attempt["outcome"], server.mails) == ("failed", [])
        assert detail in attempt["detail"]
    else:
        assert (attempt["outcome"], len(server.mails)) == ("accepted", 1)
