"""The coach on a real database, with the test in the place of Redis."""

import json
import socket
import time
from datetime import timedelta
from uuid import uuid4

import pytest

from homereach.live import streams
from homereach.live.feedback import entry_of
from homereach.local.ports import HOST
from homereach.protocol.json_form import to_object
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate
from homereach.simulate.packets import Boot, blocks
from homereach.store.inbox import Arrival
from homereach.times import utc_now
from homereach_analytics.coach.coaching import Coach
from tests.support.everyday import on_sqlite
from tests.support.recordings import json_session

ARM = Wear(sensors=("upper_arm", "forearm"), magnetometer=False, rate_hz=25)
SIDEWAYS = Posture(shoulder_abduction=80)


class Listener:
    def __init__(self, clinic, device):
        self.clinic, self.device, self.said, self.cues = clinic, device, [], []
        self.restart()

    def restart(self):
        self.coach = Coach(
            self.clinic.database,
            lambda patient, feedback: self.said.append(feedback),
            lambda topic, cue: self.cues.append(json.loads(cue)),
        )

    def hear(self, packets, device=None, at_once=4):
        """The packets are stored too, as they are by ingest."""
        device = device or self.device
        self.clinic.send(device, packets)
        arrivals = [Arrival(device["id"], json.dumps(p).encode(), utc_now()) for p in packets]
        for first in range(0, len(arrivals), at_once):
            self.coach.take(arrivals[first : first + at_once], utc_now())
        return self.said[-1] if self.said else None


@pytest.fixture
def listener(clinic, device):
    return Listener(clinic, device)


def guided(script, exercise, minutes_ago=0, strap_turn_deg=0):
    """As the app runs it: a calibration, a marked beginning, and then the script."""
    setting_up = scripts.calibration(["shoulder_flexion", "elbow_flexion"]) + scripts.still(3)
    wear = Wear(**vars(ARM) | {"strap_turn_deg": strap_turn_deg})
    begins_us = 1e6 * simulate(setting_up, Person(), wear).recording.tracks["forearm"].time_s[-1]
    timed = blocks(simulate(setting_up + script, Person(), wear).recording, 0.2)
    boot = Boot(utc_now() - timedelta(minutes=minutes_ago))
    packets = [boot.event(0, "session_start", exercise=exercise), boot.event(0, "calibration")]
    packets += [boot.samples(*each) for each in timed if each[0] < begins_us]
    packets.append(boot.event(round(begins_us), "set_start", first=True))
    packets += [boot.samples(*each) for each in timed if each[0] >= begins_us]
    packets.append(boot.event(packets[-1].last_us + 1, "session_end"))
    return list(map(to_object, packets))


def test_a_restart_lost_packets_and_repeats_leave_the_count_as_stored(clinic, listener, patient):
    packets = json_session()
    listener.hear(packets[:20])
    listener.restart()
    listener.hear(packets[20:40])
    clinic.send(listener.device, packets[40:60])  # while Redis was away
    listener.hear([*packets[60:70], *packets[:30]])
    last = listener.hear(packets[70:])
    clinic.work()
    assert (last.stage, last.count) == ("ended", 20)
    assert clinic.sessions(patient)[0]["reps"] == 20


@on_sqlite
def test_a_taught_exercise_gets_holds_corrections_a_buzz_and_the_stored_stars(
    clinic, listener, patient, device
):
    proper = scripts.repetitions(SIDEWAYS, 2, hold_s=2.5, rest_s=1)
    clinic.send(device, guided(proper, "Raise", minutes_ago=60))
    clinic.work()
    lesson = {"name": "Raise", "repetitions": 4, "target_hold_s": 2, "sensor": "upper_arm"}
    lesson["session_id"] = clinic.sessions(patient)[0]["id"]
    clinic.call("POST", f"/patients/{patient}/exercises", lesson)
    clinic.work()
    astray = scripts.repetitions(Posture(shoulder_abduction=70, shoulder_flexion=35), 1, hold_s=1)
    too_far = scripts.repetitions(Posture(shoulder_abduction=105), 1, rest_s=1)

    last = listener.hear(guided(proper + astray + too_far, "Raise", strap_turn_deg=30))
    clinic.work()
    stored = clinic.get(f"/patients/{patient}/today")["sessions"][-1]
    assert (last.count, last.stars) == (stored["reps"], stored["stars"]) == (4, 3)
    said = listener.said
    assert {each.count for each in said if each.stage == "calibrating"} == {0}
    assert "back" in {each.correction for each in said}
    held = [each for each in said if each.phase == "at_target" and each.count == 0]
    assert held[0].hold_left_s > 1.5
    assert held[-1].hold_left_s == 0
    assert held[len(held) // 2].arm["upper_arm"] == pytest.approx([0, -0.98, -0.17], abs=0.2)
    assert {each.count for each in said if each.past_safe_limit} == {3}
    assert {cue["kind"] for cue in listener.cues} == {"safe_limit"}
    assert last.last_verdict == "too_large"
    assert b"too_large" not in entry_of(patient, last)[b"patient"]


@on_sqlite
def test_movement_before_the_marked_beginning_counts_neither_live_nor_on_record(
    clinic, listener, patient
):
    packets = guided(scripts.repetitions(Posture(shoulder_flexion=70), 3), "shoulder_flexion")
    assert listener.hear(packets).count == 3
    clinic.work()
    assert clinic.sessions(patient)[0]["reps"] == 3


@on_sqlite
def test_a_backlog_is_not_live(listener):
    yesterday_ms = round(1000 * (time.time() - 86_400))
    assert listener.hear(json_session(utc_ms=yesterday_ms)) is None


@on_sqlite
def test_the_app_starts_and_stops_the_wearable(clinic, listener, patient):
    phone, session = clinic.new_device(patient, "rings"), str(uuid4())
    events = [
        {"boot": 1, "seq": seq, "t_us": 0, "session": session, "event": event, "wearable": True}
        for seq, event in enumerate(("session_start", "set_start", "session_end"))
    ]
    assert listener.hear(events[:1], phone).stage == "waiting"
    recorded = json_session()
    recorded[0]["session"] = session
    listener.hear(recorded[:3])
    listener.hear(events[1:2], phone)
    listener.hear(events[2:], phone)
    assert [(c["kind"], c["session"]) for c in listener.cues] == [
        (kind, session) for kind in ("start", "go", "stop")
    ]


@on_sqlite
@pytest.mark.parametrize("odd", [{"gyr": None}, {"acc": [[None] * 3] * 25}, {"rate_hz": 1}])
def test_unusable_samples_are_no_fault_of_the_coach(listener, odd, caplog):
    packets = [p | odd if "acc" in p else p for p in json_session()[:10]]
    assert listener.hear(packets).count == 0
    assert "could not be followed" not in caplog.text


def test_a_redis_that_hangs_holds_up_no_writer():
    with socket.create_server((HOST, 0)) as silent:
        writer = streams.Writer(f"redis://{HOST}:{silent.getsockname()[1]}", streams.PACKETS)
        writer.add({b"a": b"1"})
        connection, _ = silent.accept()
        with connection:
            connection.recv(1)  # the writer now waits for an answer
            for _ in range(2 * streams.MOST_ENTRIES):
                writer.add({b"a": b"2"})
            assert len(writer._waiting) == streams.MOST_ENTRIES
