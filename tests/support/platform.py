"""The `homereach` command as a running process, seen from outside."""

import json
import os
import signal
import subprocess
import sys

import httpx
import psutil

from homereach.local import ports
from tests.support.clinic_routes import ClinicRoutes
from tests.support.processes import kill_family
from tests.support.waiting import eventually

SHORT_WAITS = {"HOMEREACH_MISSING_PACKETS_WAIT_S": "2", "HOMEREACH_SESSION_END_WAIT_S": "4"}


def environment(settings=None):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("HOMEREACH_")}
    return inherited | (settings or {})


class Platform(ClinicRoutes):
    prints_logs = True

    def __init__(self, folder, settings=None, command="up"):
        self.data_dir = folder / "data"
        self.output = folder / "output.txt"
        self.settings = settings
        self.command = [sys.executable, "-m", "homereach", command, "--data-dir", self.data_dir]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        logs = [self.output, *sorted(self.data_dir.glob("logs/*.log"))]
        for log in logs if self.prints_logs else ():
            print(f"--- {log.name}\n{log.read_text()[-3000:]}")

    def start(self):
        access = self.data_dir / "access.json"
        access.unlink(missing_ok=True)
        with self.output.open("ab") as output:
            self.process = subprocess.Popen(
                [*self.command, "--port", str(ports.free_port())],
                env=environment(self.settings),
                stdout=output,
                stderr=output,
            )
        eventually(lambda: self.process.poll() is not None or access.exists(), 150)
        assert self.process.poll() is None, self.output.read_text()
        self.access = json.loads(access.read_text())
        headers = {"Authorization": f"Bearer {self.access['token']}"}
        self.http = httpx.Client(
            base_url=self.access["api_url"], headers=headers, timeout=60, trust_env=False
        )

    def processes(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill_parts(self, *names):
        commands = {" ".join(c.cmdline()): c for c in psutil.Process(self.process.pid).children()}
        for name in names:
            found = [child for command, child in commands.items() if name in command]
            assert found, name
            for child in found:
                child.kill()

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(60)

    def kill(self):
        if self.process.poll() is None:
            kill_family(self.process)

    def analysed(self, patient, samples):
        """The patient's one session, once it holds that many samples and is measured."""

        def look():
            sessions = self.sessions(patient)
            return [(s["status"], s["samples"]) for s in sessions] == [
                ("analysed", samples)
            ] and sessions

        return eventually(look, 90, f"one analysed session of {samples} samples")[0]
