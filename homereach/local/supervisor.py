"""Starting processes, restarting those that die, and leaving none behind."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from homereach.errors import HomereachError
from homereach.local import reaper

START_WAIT_S = 120
STOP_WAIT_S = 4
HEALTHY_AFTER_S = 30
LONGEST_RESTART_WAIT_S = 30
MAX_LOG_BYTES = 10 << 20


@dataclass(frozen=True)
class Part:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    is_ready: Callable[[], bool] = lambda: True
    speaks: bool = False
    """Its standard output is for the terminal."""


@dataclass
class _Child:
    part: Part
    process: subprocess.Popen[bytes]
    started_s: float
    quick_deaths: int = 0
    restart_s: float | None = None


class Supervisor:
    def __init__(self, logs: Path, lock: IO[bytes], report: Callable[[str], None]) -> None:
        self._logs = logs
        self._report = report
        self._children: dict[str, _Child] = {}
        self._waves: list[list[str]] = []
        # It keeps the lock too, so that no new run begins before it has cleared this one away.
        self._reaper = subprocess.Popen(
            [sys.executable, "-I", "-S", reaper.__file__],
            stdin=subprocess.PIPE,
            bufsize=0,
            pass_fds=[lock.fileno()],
            start_new_session=True,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for wave in reversed(self._waves):
            self._stop([self._children[name] for name in wave])
        self._reaper.communicate()

    def start(self, parts: Sequence[Part]) -> None:
        """Parts that are started later are stopped sooner."""
        self._waves.append([])
        for part in parts:
            self._children[part.name] = self._spawn(part)
            self._waves[-1].append(part.name)

    def wait_until_ready(self, stop: threading.Event) -> None:
        deadline_s = time.monotonic() + START_WAIT_S
        waiting = list(self._children.values())
        while waiting and not stop.wait(0.05):
            for child in self._children.values():
                if child.process.poll() is not None:
                    raise HomereachError(f"{child.part.name} did not start: {self._why(child)}")
            waiting = [child for child in waiting if not child.part.is_ready()]
            if waiting and time.monotonic() > deadline_s:
                name = waiting[0].part.name
                raise HomereachError(f"{name} is not ready in time: {self._why(waiting[0])}")

    def keep_running(self, stop: threading.Event) -> None:
        while not stop.wait(0.1):
            for child in list(self._children.values()):
                if child.restart_s is None and child.process.poll() is not None:
                    self._plan_restart(child)
                if child.restart_s is not None and time.monotonic() >= child.restart_s:
                    self._children[child.part.name] = self._spawn(child.part, child.quick_deaths)

    def _plan_restart(self, child: _Child) -> None:
        self._kill_group(child)
        quick = time.monotonic() - child.started_s < HEALTHY_AFTER_S
        child.quick_deaths = child.quick_deaths + 1 if quick else 0
        wait_s = min(max(child.quick_deaths - 2, 0) ** 2, LONGEST_RESTART_WAIT_S)
        child.restart_s = time.monotonic() + wait_s
        when = f" in {wait_s} s" if wait_s else ""
        self._report(f"{child.part.name} died and is restarted{when}: {self._why(child)}")

    def _spawn(self, part: Part, quick_deaths: int = 0) -> _Child:
        path = self._log(part)
        if path.exists() and path.stat().st_size > MAX_LOG_BYTES:
            path.replace(path.with_suffix(".old"))
        with path.open("ab") as log:
            # A group of its own: Ctrl-C then reaches us alone, and one signal ends its children.
            process = subprocess.Popen(
                part.command,
                env=part.environment,
                stdin=subprocess.DEVNULL,
                stdout=None if part.speaks else log,
                stderr=log,
                start_new_session=True,
            )
        self._tell_reaper(process.pid)
        return _Child(part, process, time.monotonic(), quick_deaths)

    def _stop(self, children: Sequence[_Child]) -> None:
        running = [child for child in children if child.restart_s is None]
        for child in running:
            child.process.terminate()
        deadline_s = time.monotonic() + STOP_WAIT_S
        for child in running:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(max(deadline_s - time.monotonic(), 0))
            self._kill_group(child)

    def _kill_group(self, child: _Child) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.process.pid, signal.SIGKILL)
        child.process.wait()
        self._tell_reaper(-child.process.pid)

    def _tell_reaper(self, group: int) -> None:
        if self._reaper.stdin:
            with suppress(BrokenPipeError):
                self._reaper.stdin.write(b"%+d\n" % group)

    def _log(self, part: Part) -> Path:
        return self._logs / f"{part.name}.log"

    def _why(self, child: _Child) -> str:
        path, status = self._log(child.part), child.process.returncode
        if status is not None and status < 0:
            return f"it got signal {-status}; its log is {path}"
        lines = path.read_bytes()[-2000:].decode(errors="replace").strip().splitlines()
        return f"{lines[-1] if lines else 'it said nothing'}; its log is {path}"
