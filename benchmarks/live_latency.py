"""The time from a packet's publication to its feedback, with many patients exercising at once.

    python -m benchmarks.live_latency [--patients 50] [--seconds 30]

It starts the whole platform on Mosquitto, Redis and PostgreSQL. Each patient sends a real
recording at ten packets a second, and listens to their own event stream. A packet's feedback is
the first event that takes in its last sample; one that never gets any counts as too late.
"""

import argparse
import asyncio
import json
import os
import tempfile
import time
from collections import deque
from contextlib import ExitStack, redirect_stdout
from io import StringIO
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import paho.mqtt.client as mqtt
import psutil
import psycopg

from homereach.local.ports import HOST
from homereach.protocol import binary_form, topics
from homereach.simulate.packets import Boot
from homereach.simulate.watch_recordings import watch_recording
from homereach.times import utc_now
from tests.support.platform import Platform
from tests.support.servers import Mosquitto, Postgres, Redis
from tests.support.waiting import eventually

PACKET_S = 0.1
TARGET_MS = 100
EXERCISE = "shoulder_abduction"


class Patient:
    def __init__(self, platform, number, seconds):
        self.id = platform.new_patient()
        plan = {"exercises": [{"exercise": EXERCISE, "target_deg": 120, "safe_limit_deg": 250}]}
        platform.call("POST", f"/patients/{self.id}/plans", plan)
        self.device, self.access = platform.new_device(self.id), platform.access
        recording = watch_recording(1 + number % 10, "right", EXERCISE)
        packets = Boot(utc_now()).session(0, recording, {"exercise": EXERCISE}, PACKET_S)[:-1]
        self.packets = [
            (packet.last_us / 1e6, binary_form.encode(packet))
            for packet in packets[: 1 + round(seconds / PACKET_S)]
        ]
        self.unanswered, self.latencies_ms = deque(), []

    async def listen(self):
        """In HTTP/1.0, which has no chunks, so that reading takes little of the two cores."""
        address = urlsplit(self.access["api_url"])
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        headers = f"Authorization: Bearer {self.access['token']}\r\nAccept: text/event-stream"
        writer.write(f"GET /api/v1/patients/{self.id}/live HTTP/1.0\r\n{headers}\r\n\r\n".encode())
        async for line in reader:
            if line.startswith(b"data: ") and (feedback := json.loads(line[6:])["feedback"]):
                while self.unanswered and self.unanswered[0][0] <= feedback["at_s"] + 1e-3:
                    self.latencies_ms.append(
                        1000 * (time.monotonic() - self.unanswered.popleft()[1])
                    )

    def connect(self):
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self.client.username_pw_set(self.device["mqtt_username"], self.device["mqtt_password"])
        self.client.connect(self.access["mqtt_host"], self.access["mqtt_port"], keepalive=600)
        while not self.client.is_connected():
            self.client.loop()
        self.client.subscribe(topics.down(self.device["id"], "#"))
        asyncio.get_running_loop().add_reader(self.client.socket(), self.client.loop_read)

    async def exercise(self, from_s):
        for number, (last_s, payload) in enumerate(self.packets):
            await asyncio.sleep(from_s + number * PACKET_S - time.monotonic())
            if number:
                self.unanswered.append((last_s, time.monotonic()))
            self.client.publish(topics.up(self.device["id"], "data"), payload)


async def run(patients):
    for each in patients:
        each.connect()
    listeners = [asyncio.create_task(each.listen()) for each in patients]
    # People do not start in step.
    starts_s = time.monotonic() + 3 + np.random.default_rng(0).uniform(0, 3, len(patients))
    await asyncio.gather(*map(Patient.exercise, patients, starts_s))
    await asyncio.sleep(2)
    for listener in listeners:
        listener.cancel()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--patients", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=30, choices=range(5, 41), metavar="5..40")
    given, before_percent = parser.parse_args(), psutil.cpu_percent(2)
    with redirect_stdout(StringIO()), ExitStack() as running:
        mosquitto, redis, postgres = (
            running.enter_context(k()) for k in (Mosquitto, Redis, Postgres)
        )
        settings = {
            "HOMEREACH_DATABASE_URL": postgres.new_database(),
            "HOMEREACH_REDIS_URL": redis.url,
            "HOMEREACH_MQTT_HOST": HOST,
            "HOMEREACH_MQTT_PORT": str(mosquitto.port),
            "HOMEREACH_MQTT_PASSWORD": mosquitto.password,
        }
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        platform = running.enter_context(Platform(folder, settings))
        patients = [Patient(platform, number, given.seconds) for number in range(given.patients)]
        wait_for_enrolment(settings["HOMEREACH_DATABASE_URL"])
        before_s = cpu_s(platform)
        psutil.cpu_percent()
        asyncio.run(run(patients))
        busy_percent = psutil.cpu_percent()
        used_s = {name: s - before_s.get(name, 0) for name, s in cpu_s(platform).items()}
    late = [np.inf] * sum(len(each.unanswered) for each in patients)
    latencies_ms = np.concatenate([late, *(each.latencies_ms for each in patients)])
    p50, p95, p99 = np.percentile(latencies_ms, [50, 95, 99], method="higher")
    print(f"{given.patients} patients, {len(latencies_ms)} packets, {len(late)} without feedback")
    print(f"{os.cpu_count()} cores: {before_percent:.0f}% busy before, {busy_percent:.0f}% during")
    print(f"median {p50:.0f} ms, 95% {p95:.0f} ms, 99% {p99:.0f} ms")
    print(f"within {TARGET_MS} ms: {np.mean(latencies_ms <= TARGET_MS):.1%}")
    print("CPU seconds:", ", ".join(f"{name} {s:.1f}" for name, s in used_s.items() if s >= 0.1))


def wait_for_enrolment(database_url):
    """New patients and plans make work, which a clinic does not have fifty times at once."""
    with psycopg.connect(database_url, autocommit=True) as database:
        due = "SELECT count(*) FROM work WHERE due_at < now() OR lease IS NOT NULL"
        eventually(lambda: database.execute(due).fetchone() == (0,))


def cpu_s(platform):
    used_s = {}
    for process in platform.processes():
        name = process.cmdline()[-1].removeprefix("homereach_")
        used_s[name] = used_s.get(name, 0) + sum(process.cpu_times()[:2])
    return used_s


if __name__ == "__main__":
    main()
