from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from homereach.local.ports import HOST
from tests.support.phone import Phone
from tests.support.platform import SHORT_WAITS, Platform
from tests.support.servers import Mosquitto, Postgres, Redis, program


@pytest.fixture(scope="module", params=["embedded", "servers"])
def platform(request, tmp_path_factory):
    """On the embedded parts, and on Mosquitto, Redis and PostgreSQL."""
    with ExitStack() as running:
        settings, servers = dict(SHORT_WAITS), []
        if request.param == "servers":
            servers = [running.enter_context(kind()) for kind in (Mosquitto, Redis, Postgres)]
            mosquitto, redis, postgres = servers
            settings |= {
                "HOMEREACH_DATABASE_URL": postgres.new_database(),
                "HOMEREACH_REDIS_URL": redis.url,
                "HOMEREACH_MQTT_HOST": HOST,
                "HOMEREACH_MQTT_PORT": str(mosquitto.port),
                "HOMEREACH_MQTT_PASSWORD": mosquitto.password,
            }
        platform = running.enter_context(Platform(tmp_path_factory.mktemp("platform"), settings))
        platform.servers = servers
        yield platform


@pytest.fixture
def patient(platform):
    return platform.new_patient()


@pytest.fixture
def device(platform, patient):
    return platform.new_device(patient)


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1366, "height": 900})
    page.set_default_timeout(60_000)
    yield page
    page.close()


@pytest.fixture
def phone(browser, platform):
    # As Safari, whose acceleration has the opposite sign.
    phone = Phone(browser, user_agent="Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X)")
    yield phone
    phone.context.close()
    assert not phone.errors
    assert all(url.startswith(platform.access["api_url"]) for url in phone.requested)
