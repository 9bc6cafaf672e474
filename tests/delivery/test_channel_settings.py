"""Only text is judged here; nothing is called."""

import pytest

from homereach.channels.addresses import push_origin
from homereach.errors import HomereachError
from homereach_scoring import delivery


@pytest.mark.parametrize(
    "host", ["fcm.googleapis.com", "updates.push.services.mozilla.com", "db5p.notify.windows.com"]
)
def test_the_browsers_push_services_are_known_only_by_https_and_their_whole_name(host):
    assert push_origin(f"https://{host}/w/?token=Ab%2b:c_d-e") == f"https://{host}"
    for lookalike in (
        f"http://{host}/a",
        f"https://{host}:8443/a",
        f"https://{host}.invalid/a",
        f"https://{host}@inside.invalid/a",
        f"https://inside.invalid\\.{host}/a",
        f"https://inside.invalid#.{host}/a",
        f"https://inside.invalid/.{host}/a",
        f"https://{host}/a\n",
    ):
        assert push_origin(lookalike) is None


@pytest.mark.parametrize(
    ("name", "value", "fault"),
    [
        ("MAIL_URL", "json://user:secret@mx.invalid", "must be like mailtos://"),
        ("MAIL_URL", "mailtos://user:secret@mx.invalid?bcc=all@clinic.test", "takes no cc"),
        ("CHANNEL_URL", "json://user:secret@sms.invalid/{phone}", "name each channel"),
        ("CHANNEL_URL__SMS", "json://user:secret@sms.invalid/", "needs one of {phone}"),
        ("CHANNEL_URL__SMS", "json://user:secret@{handle}/", "in its path or query"),
        ("CHANNEL_URL__SMS", "nothing://user:secret@sms.invalid/{phone}", "Apprise cannot use"),
        ("CHANNEL_URL__PUSH", "json://user:secret@sms.invalid/{phone}", "is taken"),
        ("PUSH_ORIGINS", "*", "each must be like"),
        ("PUSH_OPERATOR", "care@clinic.test", "PUSH_OPERATOR"),
        ("ESCALATE_AFTER_S", "inf", "ESCALATE_AFTER_S"),
    ],
)
def test_a_wrong_setting_stops_the_start_and_is_named_without_its_secret(
    monkeypatch, caplog, name, value, fault
):
    monkeypatch.setenv(f"HOMEREACH_{name}", value)
    with pytest.raises(HomereachError) as refusal:
        delivery.sender()
    assert fault in str(refusal.value)
    assert "secret" not in str(refusal.value) + caplog.text
