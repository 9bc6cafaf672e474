import gc
import shutil

import pytest
from argon2 import PasswordHasher, profiles
from hypothesis import settings

from homereach.store import credentials, migrations
from homereach.store.database import Database
from tests.support.servers import Postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# The libraries are millions of objects, and walking them again and again took a sixth of the time.
gc.set_threshold(50_000)

SLOWEST_FOLDERS = {"end_to_end", "analytics", "scoring"}


def pytest_collection_modifyitems(items):
    """The short files come last, so that the workers end together."""
    items.sort(key=lambda item: item.path.parent.name not in SLOWEST_FOLDERS)


def migrated(url):
    database = Database(url)
    migrations.upgrade(database)
    database.engine.dispose()
    return url


@pytest.fixture(scope="session")
def postgres():
    """Its new databases begin with the tables, since they are copies of `template1`."""
    with Postgres() as server:
        migrated(server.url("template1"))
        yield server


@pytest.fixture
def postgres_url(postgres):
    """Dropped at once, or the tests would write gigabytes and take long to clear them away."""
    yield (url := postgres.new_database())
    postgres.drop_database(url)


@pytest.fixture(scope="session")
def empty_sqlite(tmp_path_factory):
    file = tmp_path_factory.mktemp("tables") / "empty.sqlite"
    migrated(f"sqlite:///{file}")
    return file


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path, empty_sqlite):
    if request.param == "sqlite":
        return f"sqlite:///{shutil.copy(empty_sqlite, tmp_path)}"
    return request.getfixturevalue("postgres_url")


@pytest.fixture
def database(database_url):
    database = Database(database_url)
    yield database
    database.engine.dispose()


@pytest.fixture
def channel_settings():
    """The operator's settings for mail and the like: none, unless a folder's tests say so."""
    return {}


@pytest.fixture
def clinic(database, database_url, tmp_path, monkeypatch, channel_settings):
    from tests.support.clinic import Clinic  # imports every service, which most tests do not need

    for name, value in channel_settings.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(credentials, "_hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))
    clinic = Clinic(database, database_url, tmp_path)
    yield clinic
    clinic.app.extensions["database"].engine.dispose()
    assert not clinic.failing_work()


@pytest.fixture
def patient(clinic):
    return clinic.new_patient()


@pytest.fixture
def device(clinic, patient):
    return clinic.new_device(patient)
