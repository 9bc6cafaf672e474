"""The compose file's services as plain processes, with its own commands, environment and files.

Only what a container would give them is replaced: host names, ports and mounted paths.
"""

import os
import re
import shlex
import shutil
import ssl
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import yaml

from homereach.local import ports
from tests.support.clinic_routes import ClinicRoutes
from tests.support.processes import kill_family
from tests.support.servers import Server, dynamic_security_plugin, need, postgres_folder
from tests.support.waiting import eventually

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOMAIN = "localhost"
_SHARED_PORTS = (1883, 5432, 6379, 8000, 8443, 8501, 8883)
_METRICS_PORT = 9100
_VARIABLE = re.compile(r"\$\$|\$\{(\w+)(?::([-?])([^}]*))?\}")
_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
_OWN_IMAGE = "homereach:local"


def _give_to_the_servers(folder):
    for path in (folder, *folder.rglob("*")) if Server.user else ():
        shutil.chown(path, Server.user)


class Deployment(ClinicRoutes):
    def __init__(self, more_settings=(), durable=False):
        """Only if `durable` does PostgreSQL wait for the disk, as it does in its container."""
        self._fsync = "on" if durable else "off"
        self.folder = Path(tempfile.mkdtemp(prefix="homereach-test-"))
        self.ports, self.metrics_ports, self.processes = {}, {}, {}
        for port in _SHARED_PORTS:
            self.ports[port] = ports.free_port(other_than=self.ports.values())
        shutil.copytree(ROOT / "deploy", self.folder / "deploy")
        subprocess.run([self.folder / "deploy/setup", DOMAIN], check=True, capture_output=True)
        lines = shlex.split((self.folder / ".env").read_text())
        self.dot_env = dict(line.split("=", 1) for line in lines) | dict(more_settings)
        self.paths = {"/usr/lib/mosquitto_dynamic_security.so": dynamic_security_plugin()}
        for service in SERVICES.values():
            for source, target, *_ in (each.split(":") for each in service.get("volumes", ())):
                self.paths[target] = self.folder / source
                if not source.startswith("."):
                    (self.folder / source).mkdir(exist_ok=True)
        for file in ("Caddyfile", "mosquitto/start", "mosquitto/mosquitto.conf"):
            path = self.folder / "deploy" / file
            text = re.sub(r"(?m)^listener \d+", rf"\g<0> {ports.HOST}", path.read_text())
            path.write_text(
                self._here(text.replace("admin off", f"admin off\ndefault_bind {ports.HOST}"))
            )
        _give_to_the_servers(self.folder)
        self.authority = self.folder / "private/ca.pem"
        self.url = f"https://{DOMAIN}:{self.ports[8443]}"
        self.access = {
            "mqtt_host": DOMAIN,
            "mqtt_port": self.ports[8883],
            "authority": self.authority,
        }
        self.access["dashboard_url"] = self.url
        trusting = ssl.create_default_context(cafile=self.authority)
        self.http = httpx.Client(base_url=self.url, verify=trusting, timeout=60, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.down()
        shutil.rmtree(self.folder)

    def print_logs(self):
        for name, log in self.logs().items():
            print(f"--- {name}\n{log[-2000:]}")

    def setting(self, name):
        return self._here(self._filled(SERVICES["api"]["environment"][name]))

    def add_admin(self):
        status, printed = self.run("add-clinic", "Test clinic", "--admin", "nora")
        assert status == 0, printed
        self.access |= {"username": "nora", "password": printed.split()[-1]}
        self.sign_in("nora", self.access["password"])

    def up(self, *names, **replicas):
        """Each once those that it depends on are healthy, or have finished."""
        waiting = set(names or (n for n, service in SERVICES.items() if "profiles" not in service))
        while waiting:
            free = {n for n in waiting if not waiting & set(SERVICES[n].get("depends_on", ()))}
            started = [(n, k) for n in free for k in range(replicas.get(n, 1))]
            for replica in (each for each in started if each not in self.processes):
                self.start(*replica)
            for replica in started:
                eventually(lambda replica=replica: self._is_ready(*replica), 150, str(replica))
            waiting -= free

    def stop(self, *names):
        """Kills every replica."""
        for replica in [each for each in self.processes if each[0] in names]:
            kill_family(self.processes.pop(replica))

    def down(self):
        for process in self.processes.values():
            if process.poll() is None:
                kill_family(process)
        self.processes.clear()

    def start(self, name, replica=0):
        if name == "postgres" and not any((self.folder / "postgres").iterdir()):
            self._initialise_postgres()
        self.metrics_ports[name, replica] = ports.free_port(other_than=self.ports.values())
        with (self.folder / f"{name}-{replica}.log").open("ab") as log:
            self.processes[name, replica] = self._spawn(
                name, SERVICES[name]["command"], replica, stdout=log, stderr=log
            )

    def run(self, *words):
        """As `docker compose run --rm homereach`. Gives the exit status and the output."""
        command = [*SERVICES["homereach"]["entrypoint"], *words]
        process = self._spawn(
            "homereach", command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        output = process.communicate()[0].decode()
        _give_to_the_servers(self.folder / "mosquitto")  # the two images share their user
        return process.returncode, output

    def sign_in(self, username, password):
        token = self.call("POST", "/tokens", {"username": username, "password": password})["token"]
        self.http.headers["Authorization"] = f"Bearer {token}"

    def metrics(self, name, replica=0):
        address = f"http://{ports.HOST}:{self.metrics_ports[name, replica]}/metrics"
        return httpx.get(address, trust_env=False).text

    def logs(self):
        return {path.stem: path.read_text() for path in sorted(self.folder.glob("*.log"))}

    def _is_ready(self, name, replica):
        status = self.processes[name, replica].poll()
        check = SERVICES[name].get("healthcheck")
        assert status in ((None,) if check else (None, 0)), self.logs()[f"{name}-{replica}"]
        if check is None:
            return status == 0
        kind, *command = check["test"]
        command = ["sh", "-c", *command] if kind == "CMD-SHELL" else command
        if self._spawn(name, command, replica, **_QUIET).wait() == 0:
            return True
        time.sleep(0.5)  # each check is a process, and would slow what it waits for
        return False

    def _initialise_postgres(self):
        """What its image does at a first start."""
        given = {k: self._filled(v) for k, v in SERVICES["postgres"]["environment"].items()}
        user, password = given["POSTGRES_USER"], self.folder / "password"
        password.write_text(given["POSTGRES_PASSWORD"])
        initdb = f"initdb -U {user} --pwfile {password} -A scram-sha-256 -E UTF8 --no-sync"
        initdb += f" {given['POSTGRES_INITDB_ARGS']}"
        here = f"listen_addresses='{ports.HOST}'\nunix_socket_directories=''\nfsync={self._fsync}"
        script = (
            f'{initdb} && echo "{here}" >> $PGDATA/postgresql.conf'
            f" && echo 'CREATE DATABASE {user}' | postgres --single postgres"
        )
        assert self._spawn("postgres", ["sh", "-c", script], **_QUIET).wait() == 0

    def _spawn(self, name, command, replica=0, **streams):
        service = SERVICES[name]
        given = (self.dot_env if "env_file" in service else {}) | {
            key: self._filled(value) for key, value in service.get("environment", {}).items()
        }
        own_port = self.metrics_ports.get((name, replica), 0)
        environment = self._of_the_image(name) | {
            k: self._here(v, own_port) for k, v in given.items()
        }
        words = [self._here(self._filled(word), own_port) for word in command]
        words[0] = need(shutil.which(words[0], path=environment["PATH"]), words[0])
        if words[0].endswith("redis-server"):
            words += ["--bind", ports.HOST]
        user = None if service["image"] == _OWN_IMAGE else Server.user
        return subprocess.Popen(words, env=environment, user=user, cwd=self.folder, **streams)

    def _of_the_image(self, name):
        folders = [Path(sys.executable).parent, postgres_folder(), "/usr/sbin", os.defpath]
        return {
            "PATH": os.pathsep.join(map(str, folders)),
            "PYTHONPATH": os.environ.get("PYTHONPATH", ""),
            "OMP_NUM_THREADS": "1",
            "HOME": str(self.folder / "proxy" if name == "proxy" else self.folder),
            "PGDATA": str(self.folder / "postgres"),
        }

    def _filled(self, text):
        def value(match):
            name, kind, otherwise = match.groups()
            assert kind != "?" or name in self.dot_env, otherwise
            return self.dot_env.get(name, otherwise) if name else "$"

        return _VARIABLE.sub(value, text)

    def _here(self, text, metrics_port=0):
        paths = "|".join(map(re.escape, sorted(self.paths, key=len, reverse=True)))
        text = re.sub(rf"(?<![\w/])({paths})(?=/|\s|$)", lambda m: str(self.paths[m[0]]), text)
        text = re.sub(
            r"\b(api|dashboard|postgres|redis)(?=:\d)|^mosquitto$|0\.0\.0\.0", ports.HOST, text
        )
        numbers = self.ports | {_METRICS_PORT: metrics_port}
        return re.sub(r"(?<![\w.-])\d{4}\b", lambda m: str(numbers.get(int(m[0]), m[0])), text)
