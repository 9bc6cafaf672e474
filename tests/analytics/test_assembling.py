import random
import time
import uuid
from datetime import datetime

import pytest

from homereach.motion.exercise import measure_exercise
from homereach.store.tables import DeviceEvent, InboxPacket, RefusedPacket
from tests.support.recordings import abduction, event, json_session

SAMPLES = len(abduction().tracks["forearm"])
LONG_WAIT_S = 130
AN_HOUR_AGO_MS = int(time.time() - 3600) * 1000


def only(clinic, patient):
    (session,) = clinic.sessions(patient)
    return session


def assert_whole(session):
    assert (session["status"], session["samples"], session["reps"]) == ("analysed", SAMPLES, 20)
    assert not any(session[mark] for mark in ("start_missing", "end_missing", "missing_packets"))


def two_sessions():
    first = json_session(size=200, utc_ms=AN_HOUR_AGO_MS)
    return first + json_session(size=200, first_seq=len(first), t_us=first[-1]["t_us"])


def test_a_finished_session_is_measured_and_leaves_the_inbox(clinic, patient, device):
    clinic.send(device, json_session(utc_ms=AN_HOUR_AGO_MS))
    clinic.work()
    session = only(clinic, patient)
    assert_whole(session)
    assert session["rom_deg"] == pytest.approx(measure_exercise(abduction()).rom_deg, abs=0.01)
    assert datetime.fromisoformat(session["started_at"]).timestamp() * 1000 == AN_HOUR_AGO_MS
    assert clinic.count(InboxPacket) == 0


@pytest.mark.parametrize("seed", range(4))
def test_no_order_or_delay_changes_the_sessions(clinic, patient, device, seed):
    chance, packets = random.Random(seed), two_sessions()
    packets += chance.choices(packets, k=8)
    chance.shuffle(packets)
    while packets:
        clinic.send(device, [packets.pop() for _ in range(min(chance.randint(1, 7), len(packets)))])
        clinic.work(chance.choice([0, LONG_WAIT_S]))
    clinic.work()
    assert len(clinic.sessions(patient)) == 2
    for session in clinic.sessions(patient):
        assert_whole(session)
    assert clinic.count(InboxPacket) == 0
    assert len(list(clinic.archive_folder.rglob("*.parquet"))) == 2


def test_repeats_of_archived_packets_are_receipted_and_change_nothing(clinic, patient, device):
    packets = json_session()
    clinic.send(device, packets)
    clinic.work()
    before = only(clinic, patient)
    (receipt,) = clinic.send(device, [*packets[:5], packets[9] | {"t_us": 1}])
    assert receipt["stored"] == [[0, 4]]
    assert [refusal["seq"] for refusal in receipt["refused"]] == [9]
    clinic.work()
    assert only(clinic, patient) == before
    assert (clinic.count(InboxPacket), clinic.count(RefusedPacket)) == (0, 1)


def test_a_session_without_an_end_is_closed_after_a_wait_and_marked(clinic, patient, device):
    packets = json_session()
    clinic.send(device, packets[:-1])
    clinic.work(60)
    assert (only(clinic, patient)["status"], only(clinic, patient)["reps"]) == ("receiving", None)
    clinic.work(LONG_WAIT_S)
    closed = only(clinic, patient)
    assert (closed["status"], closed["end_missing"], closed["reps"]) == ("analysed", True, 20)
    clinic.send(device, packets[-1:])
    clinic.work()
    assert_whole(only(clinic, patient))
    assert only(clinic, patient)["id"] == closed["id"]


def test_a_gap_stays_a_gap_until_its_packets_come(clinic, patient, device):
    packets = json_session(size=50)
    clinic.send(device, packets[:11] + packets[21:])
    clinic.work(30)
    holed = clinic.get(f"/sessions/{only(clinic, patient)['id']}")
    assert (holed["missing_packets"], holed["samples"]) == (10, SAMPLES - 500)
    assert holed["gaps"] == [{"start_s": pytest.approx(9.98), "end_s": pytest.approx(20)}]
    assert None in holed["trace"]["angle_deg"]
    assert holed["reps"] < 20
    assert not any(10 < each["peak_s"] < 20 for each in holed["repetitions"])

    clinic.send(device, packets[11:21])
    assert (only(clinic, patient)["status"], only(clinic, patient)["reps"]) == ("receiving", None)
    clinic.work()
    assert_whole(only(clinic, patient))


@pytest.mark.parametrize("first", ["phone", "sensor"])
def test_samples_join_a_session_that_another_device_started(clinic, patient, device, first):
    start, *samples, end = json_session(utc_ms=AN_HOUR_AGO_MS)
    samples[0]["utc_ms"] = AN_HOUR_AGO_MS
    tag = {"boot": 9, "session": str(uuid.uuid4())}
    sends = [
        (clinic.new_device(patient, "phone"), [start | tag, end | tag | {"seq": 1}]),
        (device, samples),
    ]
    for sender, packets in sends if first == "phone" else reversed(sends):
        clinic.send(sender, packets)
        clinic.work(LONG_WAIT_S)
    assert_whole(only(clinic, patient))
    assert only(clinic, patient)["id"] == tag["session"]


@pytest.mark.parametrize("has_clock", [True, False])
def test_a_tagged_session_spans_a_reboot(clinic, patient, device, has_clock):
    tag = str(uuid.uuid4())
    before = json_session(boot=1, utc_ms=has_clock and AN_HOUR_AGO_MS, session=tag)[:-1]
    after = json_session(boot=2, session=tag)[1:]
    after[0] |= {"utc_ms": AN_HOUR_AGO_MS + 100_000} if has_clock else {}
    clinic.send(device, after + before)
    clinic.work()
    session = only(clinic, patient)
    assert (session["samples"], session["reps"]) == (2 * SAMPLES, 40)


def test_sessions_of_two_boots_without_clocks_stay_apart(clinic, patient, device):
    clinic.send(device, json_session(boot=1) + json_session(boot=2)[1:-1])
    clinic.work(LONG_WAIT_S)
    assert [(s["samples"], s["clock_estimated"]) for s in clinic.sessions(patient)] == [
        (SAMPLES, True)
    ] * 2


def test_a_session_gets_its_true_time_once_the_device_learns_it(clinic, patient, device):
    clinic.send(device, json_session())
    clinic.work()
    clinic.send(device, [event(1000, t_us=600_000_000, utc_ms=AN_HOUR_AGO_MS + 600_000)])
    clinic.work()
    session = only(clinic, patient)
    assert not session["clock_estimated"]
    assert datetime.fromisoformat(session["started_at"]).timestamp() * 1000 == AN_HOUR_AGO_MS


def test_unknown_events_are_kept_and_leave_no_hole(clinic, patient, device):
    packets = json_session()
    packets[-1]["seq"] += 1
    clinic.send(device, [*packets, event(len(packets) - 1, "firmware_joke", colour="red")])
    clinic.work()
    assert_whole(only(clinic, patient))
    assert clinic.count(DeviceEvent) == 1


def test_samples_that_cannot_be_measured_are_kept_and_the_cause_is_given(clinic, patient, device):
    clinic.send(device, [{k: v for k, v in p.items() if k != "gyr"} for p in json_session()])
    clinic.work()
    session = only(clinic, patient)
    assert (session["status"], session["reps"]) == ("unusable", None)
    assert "gyroscope" in session["problem"]
    assert sum(r.packet.sample_count for r in clinic.archived(session["id"])) == SAMPLES


@pytest.mark.parametrize(
    "stray", [{"t_us": 2**62}, {"utc_ms": 5}, {"utc_ms": 2**53 - 1}, {"seq": 2**53 - 1}]
)
def test_one_stray_number_does_not_spoil_a_session(clinic, patient, device, stray):
    packets = json_session(size=2, utc_ms=AN_HOUR_AGO_MS)
    packets[40] |= stray
    clinic.send(device, packets)
    clinic.work(LONG_WAIT_S)
    session = only(clinic, patient)
    assert (session["samples"], session["reps"]) == (SAMPLES, 20)
    assert datetime.fromisoformat(session["started_at"]).timestamp() * 1000 == AN_HOUR_AGO_MS


def test_nothing_leaves_the_inbox_while_the_archive_cannot_be_written(clinic, patient, device):
    clinic.archive_folder.write_text("a file in the folder's place")
    packets = json_session()
    clinic.send(device, packets)
    clinic.work()
    assert clinic.count(InboxPacket) == len(packets)
    clinic.archive_folder.unlink()
    clinic.work(LONG_WAIT_S)
    assert_whole(only(clinic, patient))


def test_recomputing_gives_the_same_figures_anew(clinic, patient, device):
    clinic.send(device, json_session())
    clinic.work()
    before = only(clinic, patient)
    assert clinic.call("POST", f"/sessions/{before['id']}/recompute")["status"] == "measuring"
    clinic.work()
    after = only(clinic, patient)
    assert after["measured_at"] > before["measured_at"]
    assert after | {"measured_at": None} == before | {"measured_at": None}
