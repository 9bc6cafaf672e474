"""PostgreSQL, Redis and Mosquitto, started on free ports."""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx
import psycopg
import pytest

from homereach.local import ports
from tests.support.processes import kill_family
from tests.support.waiting import eventually


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return found


def program(name, *other_folders):
    folders = [os.environ["PATH"], "/usr/sbin", *map(str, other_folders)]
    return need(shutil.which(name, path=os.pathsep.join(folders)), name)


def postgres_folder():
    initdb = program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin")))
    return Path(initdb).resolve().parent


def dynamic_security_plugin():
    patterns = ["lib*/mosquitto_dynamic_security.so", "lib*/*/mosquitto_dynamic_security.so"]
    found = (path for pattern in patterns for path in Path("/usr").glob(pattern))
    return need(next(found, None), "Mosquitto's dynamic-security plugin")


class Server:
    stop_signal = signal.SIGTERM
    # These servers refuse to run as root, or change user by themselves.
    user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        self.port = ports.free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="homereach-test-"))
        if self.user:
            shutil.chown(self.folder, self.user)
        self.command = self.prepare()
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                self.command, stdout=log, stderr=log, user=self.user, cwd=self.folder
            )
        eventually(lambda: self.process.poll() is not None or self.is_ready())
        assert self.process.poll() is None, (self.folder / "log").read_text()

    def stop(self):
        self.process.send_signal(self.stop_signal)
        self.process.wait()

    def kill(self):
        kill_family(self.process)

    def is_ready(self):
        return ports.is_listening(self.port)

    def run(self, *command):
        subprocess.run(command, check=True, capture_output=True, user=self.user, cwd=self.folder)


class Postgres(Server):
    stop_signal = signal.SIGINT

    def prepare(self):
        initdb = postgres_folder() / "initdb"
        self.run(initdb, "data", "--username=test", "--auth=trust", "--encoding=UTF8", "--no-sync")
        options = ["-h", ports.HOST, "-p", str(self.port), "-k", "", "-F"]
        return [initdb.with_name("postgres"), "-D", "data", *options]

    def is_ready(self):
        try:
            psycopg.connect(self.url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True

    def url(self, name):
        return f"postgresql://test@{ports.HOST}:{self.port}/{name}"

    def new_database(self):
        name = f"test_{secrets.token_hex(6)}"
        self._execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def drop_database(self, url):
        self._execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def _execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)


class Redis(Server):
    def prepare(self):
        self.url = f"redis://{ports.HOST}:{self.port}/0"
        return [
            program("redis-server"),
            "--bind",
            ports.HOST,
            "--port",
            str(self.port),
            "--save",
            "",
        ]


class Mosquitto(Server):
    password = "a password for the tests"

    def __init__(self, certificate_and_key=None):
        """With those, as PEM, it also listens at `tls_port`."""
        self.certificate_and_key = certificate_and_key

    def prepare(self):
        mosquitto = program("mosquitto")
        plugin = dynamic_security_plugin()
        accounts = self.folder / "accounts.json"
        self.run(program("mosquitto_ctrl"), "dynsec", "init", accounts, "homereach", self.password)
        lines = [f"listener {self.port} {ports.HOST}", "allow_anonymous false"]
        lines += ["max_packet_size 2097152"]
        lines += [f"plugin {plugin}", f"plugin_opt_config_file {accounts}"]
        if self.certificate_and_key:
            self.tls_port, pem = ports.free_port(), self.folder / "server.pem"
            pem.write_bytes(self.certificate_and_key)
            lines += [f"listener {self.tls_port} {ports.HOST}", f"certfile {pem}", f"keyfile {pem}"]
        (self.folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        return [mosquitto, "-c", self.folder / "mosquitto.conf"]


class S3(Server):
    user = None

    def prepare(self):
        self.url = f"http://{ports.HOST}:{self.port}"
        return [sys.executable, "-m", "moto.server", "-H", ports.HOST, "-p", str(self.port)]

    def new_bucket(self):
        """The settings that put the archive there."""
        name = f"test-{secrets.token_hex(6)}"
        httpx.put(f"{self.url}/{name}", trust_env=False).raise_for_status()
        return {
            "HOMEREACH_ARCHIVE_URL": f"s3://{name}/archive",
            "FSSPEC_S3_ENDPOINT_URL": self.url,
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }
