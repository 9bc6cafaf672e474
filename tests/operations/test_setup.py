import shutil
import subprocess
from pathlib import Path

import pytest
from cryptography import x509

DOMAIN = "rehab.clinic.example"


@pytest.fixture
def server(tmp_path):
    """A checkout that only its owner could read, after `deploy/setup`."""
    shutil.copytree(Path(__file__).parents[2] / "deploy", tmp_path / "deploy")
    subprocess.run(["chmod", "-R", "go=", tmp_path], check=True)
    assert run(tmp_path, "setup", DOMAIN).stderr == ""
    return tmp_path


def run(server, script, *words):
    return subprocess.run([server / "deploy" / script, *words], capture_output=True, text=True)


def certificate(file):
    return x509.load_pem_x509_certificate(file.read_bytes())


def test_the_containers_users_can_read_what_they_mount_and_no_other_secret(server):
    for folder in ("deploy/mosquitto", "deploy/prometheus", "private/tls"):
        assert (server / folder).stat().st_mode & 0o005 == 0o005
        assert all(file.stat().st_mode & 0o004 for file in (server / folder).iterdir())
    for secret in (".env", "private", "private/ca.key"):
        assert (server / secret).stat().st_mode & 0o077 == 0


def test_the_authority_is_not_replaced_when_only_the_env_file_is_lost(server):
    before = (server / "private/ca.key").read_bytes()
    (server / ".env").unlink()
    assert "ca.key exists" in run(server, "setup", DOMAIN).stderr
    assert (server / "private/ca.key").read_bytes() == before


def test_a_new_certificate_has_the_same_name_key_and_authority(server):
    before = certificate(server / "private/tls/server.pem")
    assert run(server, "certify").returncode == 0
    after = certificate(server / "private/tls/server.pem")
    after.verify_directly_issued_by(certificate(server / "private/ca.pem"))
    assert after.serial_number != before.serial_number
    assert after.public_key() == before.public_key()
    names = after.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert names.get_values_for_type(x509.DNSName) == [DOMAIN]


def test_a_signing_that_fails_says_why_and_leaves_the_certificate(server):
    before = (server / "private/tls/server.pem").read_bytes()
    (server / "private/server.cnf").unlink()
    done = run(server, "certify")
    assert (done.returncode, "server.cnf" in done.stderr) == (1, True)
    assert (server / "private/tls/server.pem").read_bytes() == before
