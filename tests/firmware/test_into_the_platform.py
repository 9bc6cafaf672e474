"""The firmware, through TLS and Mosquitto, into the platform."""

import json
import time

import numpy as np
import pytest

from homereach.motion.exercise import measure_exercise
from homereach.protocol import topics
from tests.firmware.bench import events, place_in
from tests.firmware.certificates import Certificate
from tests.firmware.served import SPEED, fault_run, served
from tests.support.everyday import on_sqlite
from tests.support.recordings import abduction
from tests.support.waiting import eventually

pytestmark = on_sqlite
ONE = ("arm", "--sensor", "forearm")


@pytest.fixture
def platform(clinic, database_url, tmp_path):
    with served(clinic, database_url, tmp_path) as platform:
        yield platform


def state(clinic):
    return clinic.get("/devices")["items"][0]


def test_a_real_recording_is_measured_as_it_would_be_from_a_file(
    clinic, patient, platform, board, rows
):
    clinic.call(
        "POST", f"/patients/{patient}/plans", {"exercises": [{"exercise": "shoulder_abduction"}]}
    )
    device = platform.hand_out(board, patient, *ONE)
    board.wire(rows).power_on(speed=SPEED)
    board.until(lambda: len(board.buzzes) == 5 and state(clinic)["online"], "the wearer's buzz")
    assert (state(clinic)["battery"], state(clinic)["firmware"]) == (60, "esp32 1")
    board.kill()
    eventually(lambda: state(clinic)["online"] is False, what="the last will")

    end_s = len(rows) / 50
    board.power_on((0.1, "press"), (end_s, "press"), speed=SPEED)
    board.until(lambda: board.now_s > end_s + 1 and board.backlog == 0)
    packets = board.packets()
    assert {each.assignment for each in packets} == {device["assignment"]}
    assert place_in(rows, packets) < 3
    clinic.work(after_s=60)
    clinic.work()
    (session,) = clinic.sessions(patient)
    assert (session["status"], session["exercise"]) == ("analysed", "shoulder_abduction")
    assert session["samples"] == sum(each.sample_count for each in packets)
    assert (session["reps"], session["clock_estimated"]) == (20, False)
    assert session["rom_deg"] == pytest.approx(measure_exercise(abduction()).rom_deg, abs=0.2)


def test_all_that_reached_the_spool_arrives_once_through_cuts_and_kills(
    clinic, patient, platform, board, rows
):
    platform.hand_out(board.wire(rows), patient, *ONE)
    packets = fault_run(clinic, platform.relay, board, rows, seed=1, boots=4)
    assert sum(each.sample_count for each in packets) > 1000


def test_a_slow_lookup_and_a_mute_broker_hold_up_no_sample(patient, platform, board, rows):
    platform.hand_out(board.wire(rows), patient, *ONE, "--rate", 100)
    platform.relay.state = "mute"
    board.power_on((1, "press"), speed=100, ntp_takes_ms=5000)
    board.until(lambda: any("fallen silent" in line for line in board.log))
    platform.relay.state = "open"
    board.until(lambda: board.packets()[-1].assignment, "the config")
    packets = board.packets()
    place_in(rows, packets)
    blocks = [each for each in packets if each.samples]
    spans_us = [10_000 * each.sample_count for each in blocks[:-1]]
    assert np.diff([each.t_us for each in blocks]).tolist() == spans_us


@pytest.mark.parametrize(
    ("certificate", "complaint"),
    [
        (lambda ca: Certificate("localhost", Certificate("The clinic's authority")), "signed"),
        (lambda ca: Certificate("another.test", ca), "does not match"),
        (lambda ca: Certificate("localhost", ca, days_left=-1), "expired"),
    ],
)
def test_a_wrong_certificate_is_refused_again_and_again_and_nothing_is_sent(
    clinic, patient, database_url, tmp_path, board, rows, certificate, complaint
):
    with served(clinic, database_url, tmp_path, certificate) as platform:
        platform.hand_out(board.wire(rows), patient, *ONE)
        board.power_on((1, "press"), speed=SPEED)
        board.until(lambda: len(board.log) >= 2 and board.backlog)
        board.kill()
    assert all(complaint in line for line in board.log), board.log
    assert (state(clinic)["online"], state(clinic)["heard_at"]) == (None, None)


def test_a_backlog_stays_its_wearers_and_a_device_taken_back_forgets_them(
    clinic, patient, platform, board, rows
):
    device = platform.hand_out(board.wire(rows), patient, *ONE)
    wearer, other = f"/devices/{device['id']}/wearer", clinic.new_patient()
    board.power_on(speed=SPEED)
    board.until(lambda: board.buzzes)
    board.kill()
    board.run(7, (1, "press"), (6, "press"))  # with neither network nor date

    assignment = clinic.call("PUT", wearer, {"patient_id": other})["assignment"]
    clinic.work()
    board.power_on(speed=SPEED)
    board.until(lambda: board.buzzes and board.backlog == 0)
    board.kill()
    assert board.run(2, (1, "press"))[0].assignment == assignment
    clinic.work()
    assert [each["samples"] for each in clinic.sessions(patient)] == [250]
    assert clinic.sessions(other) == []

    clinic.call("DELETE", wearer, expect=204)
    clinic.work()
    board.power_on(speed=100)
    board.until(lambda: (board.folder / "care.json").read_text() == "{}")
    board.kill()
    assert board.run(2, (1, "press"))[0].assignment is None


def test_a_cue_arrives_also_after_a_message_too_large_to_hold(patient, platform, board, rows):
    device = platform.hand_out(board.wire(rows), patient, *ONE)
    board.power_on(speed=SPEED)
    board.until(lambda: board.buzzes)
    cue = {"id": "a1", "kind": "nudge", "text": "", "expires_utc_ms": int(time.time() + 9e4) * 1000}
    for payload in (" " * 200_000, "{", "[]", json.dumps(cue)):
        platform.publish(topics.down(device["id"], "cue"), payload)
    board.until(lambda: events(board.packets(), "cue_shown"))
    assert board.log.count("online") == 1
