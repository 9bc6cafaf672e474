import base64
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from homereach.cli.main import app
from tests.firmware.certificates import Certificate

ROOT = Certificate("Root")
MIDDLE = Certificate("Middle", ROOT, may_sign=True)
SERVER = Certificate("mqtt.clinic.test", MIDDLE)
USUAL = "--user=abc --host=mqtt.clinic.test --wifi=Home --ca=ca"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ca").write_bytes(ROOT.pem)


def run(words, secrets="secret \r\nlong enough \r\n\r\n"):
    return CliRunner().invoke(app, ["device-config", *words.split()], input=secrets)


def written():
    return json.loads(Path("homereach.json").read_bytes())


def test_it_writes_a_private_file_and_says_how_to_wire():
    done = run(f"arm {USUAL} --wifi=Clinic --sensor=trunk --sensor=upper_arm --sensor=forearm")
    assert "forearm: SDA to pin 18, SCL to pin 19, AD0 to GND" in done.stdout
    assert Path("homereach.json").stat().st_mode & 0o777 == 0o600
    assert (written()["password"], written()["broker"]["port"]) == ("secret", 8883)
    assert [each["password"] for each in written()["wifi"]] == ["long enough ", ""]


@pytest.mark.parametrize(
    "content",
    [
        ROOT.der,
        SERVER.pem + MIDDLE.pem + ROOT.pem,
        ROOT.pem + MIDDLE.pem + ROOT.pem,
        ("subject=Root\n" + ROOT.pem.decode()).replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["der", "chain", "repeated", "windows"],
)
def test_the_authority_is_found_however_it_was_saved(content):
    Path("ca").write_bytes(content)
    assert run(f"glove {USUAL}").exit_code == 0
    assert base64.b64decode(written()["broker"]["ca"]) == ROOT.der


@pytest.mark.parametrize(
    ("words", "ca", "complaint"),
    [
        ("arm", SERVER.pem, "a server's certificate"),
        ("arm", ROOT.pem + Certificate("Other").pem, "holds 2 authorities"),
        ("arm", Certificate("Old", days_left=-1).pem, "expired on"),
        ("arm", b"", "not a certificate"),
        ("arm --ca=absent", None, "cannot be read"),
        ("arm --no-tls", None, "either --ca"),
        ("arm --host=mqtts://a:8883", None, "without scheme or port"),
        ("arm --user=a/#", None, "not a user name"),
        ("arm --sensor=knee", None, "'knee' is none of"),
        ("arm --sensor=hand --sensor=hand", None, "a place of its own"),
        ("arm --acc-range=3", None, "2, 4, 8 or 16"),
        ("arm --wifi=Second --wifi=Third", None, "Third is missing"),
        ("arm --out=absent/file", None, "cannot be written"),
        ("rings", None, "need --side"),
        ("glove --rate=100", None, "50 Hz at most"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_fail_on_the_board_is_refused_with_its_cause(words, ca, complaint):
    if ca is not None:
        Path("ca").write_bytes(ca)
    assert complaint in str(run(f"{USUAL} {words}").exception)
    assert [each.name for each in Path().iterdir()] == ["ca"]
