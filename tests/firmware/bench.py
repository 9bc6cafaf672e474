"""The compiled firmware under the real MicroPython, on a board of fakes."""

import json
import os
import subprocess
import sys
import threading
import zlib
from pathlib import Path

import mpy_cross
import numpy as np
from typer.testing import CliRunner

from firmware.build import build
from homereach.cli.main import app
from homereach.protocol.decoding import decode
from tests.support.servers import program
from tests.support.waiting import eventually

BOARD = Path(__file__).with_name("board")
FROM_CONDA_FORGE = Path(sys.prefix, "conda/bin/micropython")  # `make test` puts it there
HEAP_KB, GLOVE_HEAP_KB, NETWORK_HEAP_KB = 144, 176, 256
MPU_6050, MPU_9250 = 0x68, 0x71
WIFI = {"Café 🏠": "a network's password"}
NOBODY = {"id": "device", "mqtt_password": "secret"}
G = 9.80665


def compile_all(folder):
    build(folder)
    for fake in BOARD.glob("*.py"):
        target = folder / f"{fake.stem}.mpy"
        assert mpy_cross.run("-s", fake.name, "-o", str(target), str(fake)).wait() == 0
    return folder


def micropython(compiled, code, folder, heap_kb):
    interpreter = FROM_CONDA_FORGE if FROM_CONDA_FORGE.exists() else program("micropython")
    command = [interpreter, "-X", f"heapsize={heap_kb}k", "-c", code]
    environment = os.environ | {"MICROPYPATH": f"{compiled}:.frozen", "TZ": "UTC"}
    pipe = subprocess.PIPE
    return subprocess.Popen(
        command, cwd=folder, env=environment, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
    )


def rows_of(track):
    """As the fake chips play them."""
    rows = np.zeros((len(track), 11), np.float32)
    rows[:, :3], rows[:, 3:6] = track.acc / G, np.degrees(track.gyr)
    for name, columns in (("mag", slice(6, 9)), ("flex", slice(9, 11))):
        rows[:, columns] = track.signals.get(name, 0)
    return rows


class Board:
    """Its folder is its flash."""

    def __init__(self, compiled, folder):
        self.compiled, self.folder = compiled, folder
        folder.mkdir(exist_ok=True)
        self.chips, self.spooled, self.process = [], [], None
        self.network = None  # that of the model, if the build is to have TensorFlow Lite Micro
        self.most_heap = 0

    def configure(self, *words, device=NOBODY, tls=("--no-tls",), host="127.0.0.1", **edits):
        ((name, password),) = WIFI.items()
        file = self.folder / "homereach.json"
        words = [
            *words,
            *tls,
            "--user",
            device["id"],
            "--host",
            host,
            "--wifi",
            name,
            "--out",
            file,
        ]
        secrets = f"{device['mqtt_password']}\n{password}\n"
        done = CliRunner().invoke(app, ["device-config", *map(str, words)], input=secrets)
        assert done.exit_code == 0, done.exception
        if edits:
            file.write_text(json.dumps(json.loads(file.read_text()) | edits, ensure_ascii=False))
        return self

    def wire(self, rows, identity=MPU_6050, pace=1.0):
        at = len(self.chips)
        np.asarray(rows, np.float32).tofile(self.folder / f"rows{at}")
        self.chips.append([(21, 18)[at // 2], 0x68 + at % 2, identity, f"rows{at}", pace])
        return self

    def hears(self, at_s, channel, message):
        """A step of a script, in which that message comes down without a broker."""
        content = message if isinstance(message, bytes) else json.dumps(message).encode()
        name = f"message{zlib.crc32(content)}"
        (self.folder / name).write_bytes(content)
        return at_s, "hear", channel, name

    def power_on(self, *script, speed=None, utc_s=None, ntp_takes_ms=0, heap_kb=HEAP_KB):
        """A step is a second and an action of board/power_on.py. Wi-Fi comes with a speed."""
        bench = {
            "chips": self.chips,
            "script": [[round(1000 * at_s), *rest] for at_s, *rest in script],
            "in_reach": WIFI if speed else {},
            "speed": speed,
            "utc_s": utc_s,
            "ntp_takes_ms": ntp_takes_ms,
            "tflm": bool(self.network),
        }
        (self.folder / "bench.json").write_text(json.dumps(bench, ensure_ascii=False))
        self.log, self.buzzes, self.now_s, self.backlog = [], [], 0, None
        self.process = micropython(self.compiled, "import power_on", self.folder, heap_kb)
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()

    def run(self, seconds, *script, **conditions):
        """Until the power is cut at that second. Gives the packets of this boot."""
        before = len(self.spooled)
        self.power_on(*script, (seconds, "cut"), **conditions)
        self._listener.join()
        assert self.process.wait() == 0, self.log
        return [decode(each) for each in self.spooled[before:]]

    def until(self, look, what=None):
        found = eventually(lambda: self.process.poll() is not None or look(), what=what or self.log)
        assert self.process.poll() is None, self.log
        return found

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self._listener.join()

    def packets(self):
        return [decode(each) for each in list(self.spooled)]

    def evaluate(self, code, given=None, heap_kb=1024):
        """What that code passes to `answer`."""
        (self.folder / "given.json").write_text(json.dumps(given, ensure_ascii=False))
        start = "import json\ngiven = json.load(open('given.json'))\n"
        start += "def answer(found): print('@answer', json.dumps(found))\n"
        self.log, self.answers = [], []
        self.process = micropython(self.compiled, start + code, self.folder, heap_kb)
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()
        self._listener.join()
        assert self.process.wait() == 0, "\n".join(self.log)
        return self.answers

    def _listen(self):
        with self.process.stdout as lines, self.process.stdin:
            for line in lines:
                if line.endswith(b"\n"):  # else it was killed in the middle
                    self._note(line.decode().rstrip())

    def _note(self, line):
        word, _, rest = line.partition(" ")
        if word == "@spooled":
            self.spooled.append(bytes.fromhex(rest))
        elif word == "@buzz":
            at_ms, ms = map(int, rest.split())
            self.buzzes.append((at_ms / 1000, round(ms, -1)))
        elif word == "@state":
            now_ms, self.backlog, heap = map(int, rest.split())
            self.now_s, self.most_heap = now_ms / 1000, max(self.most_heap, heap)
        elif word == "@answer":
            self.answers.append(json.loads(rest))
        elif word == "@invoke":
            self.process.stdin.write(json.dumps(self._invoke(*rest.split())).encode() + b"\n")
            self.process.stdin.flush()
        else:
            self.log.append(line)

    def _invoke(self, checksum, inputs):
        from ai_edge_litert.interpreter import Interpreter

        assert int(checksum) == zlib.crc32(self.network)
        interpreter = Interpreter(model_content=self.network)
        interpreter.allocate_tensors()
        (entry,) = interpreter.get_input_details()
        values = np.frombuffer(bytes.fromhex(inputs), np.int8, entry["shape"].prod())
        interpreter.set_tensor(entry["index"], values.reshape(entry["shape"]))
        interpreter.invoke()
        exits = interpreter.get_output_details()
        return [interpreter.get_tensor(each["index"]).ravel().tolist() for each in exits]


def events(packets, name):
    return [each for each in packets if each.event == name]


def values(packets, signal, sensor=None):
    blocks = [p.samples for p in packets if p.samples and sensor in (None, p.samples.sensor)]
    return np.concatenate([each.signals[signal].in_si_units() for each in blocks])


def place_in(rows, packets, sensor=None):
    """The row at which these samples begin. They must follow on from it without a fault."""
    sent = np.c_[values(packets, "acc", sensor) / G, np.degrees(values(packets, "gyr", sensor))]
    half_counts = np.repeat([8, 2000], 3) / 2**16 * 1.01
    for first in np.flatnonzero((np.abs(rows[:, :6] - sent[0]) <= half_counts).all(axis=1)):
        played = rows.take(range(first, first + len(sent)), axis=0, mode="wrap")
        if (np.abs(played[:, :6] - sent) <= half_counts).all():
            return first
    raise AssertionError("the samples are not a run of the recording")
