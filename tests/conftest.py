import pytest
from hypothesis import settings

from homereach.store import migrations
from homereach.store.database import Database
from tests.support.servers import Postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.sqlite"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def database(database_url):
    database = Database(database_url)
    migrations.upgrade(database)
    yield database
    database.engine.dispose()


@pytest.fixture
def clinic(database, database_url, tmp_path):
    from tests.support.clinic import Clinic  # imports every service, which most tests do not need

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
