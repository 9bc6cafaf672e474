import pytest

from tests.support import outbox
from tests.support.clinic import Clinic
from tests.support.receivers import MailServer, WebServer


@pytest.fixture
def database_url(request, tmp_path):
    """PostgreSQL only for the tests that ask, as making its tables takes longer than most do."""
    if getattr(request, "param", None) == "postgresql":
        return request.getfixturevalue("postgres").new_database()
    return f"sqlite:///{tmp_path}/test.sqlite"


@pytest.fixture
def mail_server():
    with MailServer() as server:
        yield server


@pytest.fixture
def push_service():
    with WebServer() as server:
        yield server


@pytest.fixture
def gateway():
    with WebServer() as server:
        yield server


@pytest.fixture
def clinic(database, database_url, tmp_path, monkeypatch, mail_server, push_service, gateway):
    """With mail, push and text messages set up."""
    monkeypatch.setenv("HOMEREACH_MAIL_URL", mail_server.url)
    monkeypatch.setenv("HOMEREACH_PUSH_ORIGINS", push_service.origin)
    monkeypatch.setenv("HOMEREACH_CHANNEL_URL__SMS", f"json://{gateway.host}/sms?:to={{phone}}")
    clinic = Clinic(database, database_url, tmp_path)
    yield clinic
    clinic.app.extensions["database"].engine.dispose()
    assert not clinic.failing_work()


@pytest.fixture
def remind(clinic, patient):
    def remind(**fields):
        message = outbox.post(clinic.database, patient, clinic.now, **fields)
        clinic.work(0)
        return message

    return remind
