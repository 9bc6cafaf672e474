import socket
import stat
import subprocess

import httpx
import pytest

from homereach.local import ports
from tests.support.platform import Platform, environment
from tests.support.processes import is_alive
from tests.support.waiting import eventually


def refusal(platform, *words, settings=None):
    done = subprocess.run(
        [*platform.command, *words], env=environment(settings), capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


def test_starting_stopping_and_starting_again(tmp_path):
    folder = tmp_path / "a 100% awkward folder?"
    folder.mkdir()
    with Platform(folder) as platform:
        first, patient = platform.access, platform.new_patient(name="Kept")
        assert stat.S_IMODE((platform.data_dir / "access.json").stat().st_mode) == 0o600
        assert first["password"] in platform.output.read_text()
        assert httpx.get(first["dashboard_url"], trust_env=False).is_success
        assert "already running" in refusal(platform)
        processes = platform.processes()

        assert platform.interrupt() == 0
        assert not any(map(is_alive, processes))
        assert not (platform.data_dir / "access.json").exists()

        with socket.create_server((ports.HOST, first["mqtt_port"])):
            platform.start()
        assert f"Port {first['mqtt_port']} is taken" in platform.output.read_text()
        assert platform.get(f"/patients/{patient}")["name"] == "Kept"
        for name in ("api_url", "token", "password"):
            assert platform.access[name] == first[name]

        processes = platform.processes()
        platform.process.kill()
        platform.process.wait()
        eventually(lambda: not any(map(is_alive, processes)), what="the orphans to go")


def test_a_port_that_was_asked_for_and_is_taken_is_named(tmp_path):
    port = ports.free_port()
    with socket.create_server((ports.HOST, port)):
        assert f"port {port} is taken" in refusal(Platform(tmp_path), "--port", str(port))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"HOMEREACH_WORKERS": "many"}, "HOMEREACH_WORKERS"),
        ({"HOMEREACH_DATABASE_URL": "mysql://x"}, "postgresql://"),
        ({"HOMEREACH_MQTT_HOST": ports.HOST}, "HOMEREACH_MQTT_PASSWORD"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, settings, cause):
    assert cause in refusal(Platform(tmp_path), settings=settings)


def test_a_damaged_database_is_named_and_left_as_it_is(tmp_path):
    platform = Platform(tmp_path)
    platform.data_dir.mkdir()
    database = platform.data_dir / "homereach.sqlite"
    database.write_text("not a database" * 100)
    assert "database cannot be used" in refusal(platform)
    assert database.read_text() == "not a database" * 100
