import shutil

import pytest
from argon2 import PasswordHasher, profiles

from homereach.store import credentials, migrations
from homereach.store.database import Database
from tests.support import outbox
from tests.support.clinic import Clinic
from tests.support.receivers import MailServer, WebServer


@pytest.fixture(scope="session")
def empty_tables(tmp_path_factory):
    file = tmp_path_factory.mktemp("tables") / "empty.sqlite"
    database = Database(f"sqlite:///{file}")
    migrations.upgrade(database)
    database.engine.dispose()
    return file


@pytest.fixture
def database_url(request, tmp_path, empty_tables):
    """PostgreSQL only for the tests that ask, as making its tables takes longer than most do."""
    if getattr(request, "param", None) == "postgresql":
        return request.getfixturevalue("postgres").new_database()
    return f"sqlite:///{shutil.copy(empty_tables, tmp_path)}"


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
    monkeypatch.setattr(credentials, "_hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))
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
