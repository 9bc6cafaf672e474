import shutil

import pytest

from tests.support import outbox
from tests.support.receivers import MailServer, WebServer


@pytest.fixture
def database_url(request, tmp_path, empty_sqlite):
    """PostgreSQL only for the tests that ask."""
    if getattr(request, "param", None) == "postgresql":
        return request.getfixturevalue("postgres_url")
    return f"sqlite:///{shutil.copy(empty_sqlite, tmp_path)}"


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
def channel_settings(mail_server, push_service, gateway):
    return {
        "HOMEREACH_MAIL_URL": mail_server.url,
        "HOMEREACH_PUSH_ORIGINS": push_service.origin,
        "HOMEREACH_CHANNEL_URL__SMS": f"json://{gateway.host}/sms?:to={{phone}}",
    }


@pytest.fixture
def remind(clinic, patient):
    def remind(**fields):
        message = outbox.post(clinic.database, patient, clinic.now, **fields)
        clinic.work(0)
        return message

    return remind
