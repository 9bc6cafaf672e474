import json
import random
import time
from datetime import timedelta

import numpy as np
import pytest

from benchmarks import access
from homereach.broker.client import Login
from homereach.motion.exercise import measure_exercise
from homereach.simulate.packets import Boot
from homereach.simulate.wearable import VirtualWearable
from homereach.store import work
from homereach.store.archive import Archive
from homereach.store.database import Database
from homereach.store.tables import Device
from homereach.times import utc_now
from tests.support.plain_client import PlainClient
from tests.support.recordings import abduction, event, json_session
from tests.support.waiting import eventually

SAMPLES = len(abduction().tracks["forearm"])


def login(platform, device):
    address = platform.access["mqtt_host"], platform.access["mqtt_port"]
    return Login(*address, device["mqtt_username"], device["mqtt_password"])


def state(platform, device):
    return next(each for each in platform.get("/devices")["items"] if each["id"] == device["id"])


def test_a_shuffled_recording_survives_the_death_of_every_process(platform, patient, device):
    packets = json_session(size=10, utc_ms=int(time.time() * 1000) - 100_000)
    sends = packets + random.Random(1).choices(packets, k=len(packets) // 2)
    random.Random(2).shuffle(sends)
    half = len(sends) // 2
    with PlainClient(platform, device) as client:
        client.deliver(sends[: half - 40])
        for packet in sends[half - 40 : half]:
            client.send(packet)
        platform.kill()
        for server in platform.servers:
            server.kill()
        receipted = client.stored()
    assert 0 < len(receipted) < len(packets)

    for server in platform.servers:
        server.start()
    platform.start()
    with PlainClient(platform, device) as client:
        client.deliver([p for p in sends[:half] if p["seq"] not in receipted] + sends[half:])

    session, expected = platform.analysed(patient, SAMPLES), measure_exercise(abduction())
    assert session["reps"] == expected.reps == 20
    assert session["rom_deg"] == pytest.approx(expected.rom_deg, abs=0.01)
    assert session["missing_packets"] == 0
    archive = platform.data_dir / "archive"
    # A kill may leave a file that no session names; the newest is the session's.
    newest = max(archive.glob(f"sessions/{patient}/*"), key=lambda path: path.stat().st_mtime)
    kept = sorted(Archive(str(archive)).read(str(newest.relative_to(archive))), key=lambda r: r.key)
    for name, sent in abduction().tracks["forearm"].signals.items():
        rows = [r.packet.samples.signals[name].values for r in kept if r.packet.samples]
        assert np.array_equal(np.concatenate(rows), sent)


def test_a_bad_packet_is_refused_with_its_reason_and_holds_up_no_other(platform, device):
    with PlainClient(platform, device) as client:
        client.send(b"\xff not a packet")
        client.send(
            {"boot": 7, "seq": 1, "t_us": 0, "sensor": "knee", "rate_hz": 50, "acc": [[0, 0, 9]]}
        )
        client.deliver([event(0), event(2)])
        client.send(event(2, "skip"))
        eventually(lambda: len(client.refused()) == 2)
    assert "sensor must be one of" in client.refused()[1]
    assert "other content" in client.refused()[2]
    assert state(platform, device)["refused_packets"] == 3


def test_what_a_client_sends_just_before_it_leaves_is_stored(platform, patient, device):
    with PlainClient(platform, device) as client:
        for sent in [client.send(packet) for packet in json_session(size=10)]:
            sent.wait_for_publish(60)
    assert platform.analysed(patient, SAMPLES)["reps"] == 20


@pytest.mark.parametrize("check", access.CHECKS)
def test_access(platform, device, check):
    check(platform, device)


def test_mosquitto_shuts_a_flooding_device_out_for_a_while(platform, patient, device):
    if not platform.servers:
        pytest.skip("the embedded broker shuts nobody out")

    def is_let_in():
        with PlainClient(platform, device) as client:
            return client.accepted

    with PlainClient(platform, platform.new_device(patient)) as other:
        with PlainClient(platform, device) as flooder:
            for _ in range(40):
                flooder.send(bytes(1 << 20), "noise", qos=0)
            eventually(lambda: flooder.disconnects)
        assert not is_let_in()
        other.deliver([event(0)])
    database = Database(platform.settings["HOMEREACH_DATABASE_URL"])
    with database.writing() as tx:  # a minute passes
        tx.get_one(Device, device["id"]).shut_out_until = utc_now()
        work.mark_due(tx, work.Kind.ADMIT, [device["id"]], utc_now())
    database.engine.dispose()
    eventually(is_let_in)
    with PlainClient(platform, device) as client:
        client.deliver([event(0)])


def test_config_is_retained_and_cleared_when_the_device_is_taken_back(platform, device):
    with PlainClient(platform, device) as first:
        eventually(lambda: first.heard("config"))
    with PlainClient(platform, device) as later:
        assert eventually(lambda: later.heard("config"))[0]["assignment"] == device["assignment"]
        platform.call("DELETE", f"/devices/{device['id']}/wearer")
        eventually(lambda: later.heard("config")[-1] is None)


def test_a_device_is_told_the_time_and_its_status_is_kept(platform, device):
    will = f"homereach/v1/up/{device['id']}/status", json.dumps({"online": False})
    with PlainClient(platform, device, will=will) as client:
        asked_ms = time.time() * 1000
        client.send({"t_us": 123}, "clock")
        (reply,) = eventually(lambda: client.heard("clock"))
        assert reply["t_us"] == 123
        assert asked_ms - 1 <= reply["utc_ms"] <= time.time() * 1000
        client.send({"battery": 81, "firmware": "1.0", "backlog": 3}, "status")
        eventually(lambda: state(platform, device)["online"])
        client.drop_connection()
        eventually(lambda: state(platform, device)["online"] is False)
    assert state(platform, device)["battery"] == 81


def test_a_wearable_keeps_its_packets_while_services_die(platform, patient, device, tmp_path):
    VirtualWearable(login(platform, device), tmp_path).keep(
        Boot(utc_now()).session(0, abduction(), {})
    )
    platform.kill_parts("homereach_ingest", "homereach_analytics")
    with VirtualWearable(login(platform, device), tmp_path) as switched_on_again:
        assert platform.analysed(patient, SAMPLES)["reps"] == 20
        eventually(lambda: not switched_on_again.spool)
    assert "ingest died and is restarted" in platform.output.read_text()


def test_a_reminder_waits_for_the_wearable_and_is_shown_once(platform, tmp_path):
    # A zone in which it is about noon, so that the day does not end during the test.
    patient = platform.new_patient(time_zone=f"Etc/GMT{utc_now().hour - 12:+d}")
    device, shown = platform.new_device(patient), []
    platform.call(
        "POST",
        f"/patients/{patient}/plans",
        {
            "exercises": [{"exercise": "lift"}],
            "effective_from": (utc_now() - timedelta(days=1)).isoformat(),
        },
    )

    def statuses():
        return [each["status"] for each in platform.get(f"/patients/{patient}/reminders")["items"]]

    eventually(lambda: statuses() == ["sent"])
    with VirtualWearable(login(platform, device), tmp_path, shown.append):
        eventually(lambda: statuses() == ["shown"])
    assert [cue.text for cue in shown] == [
        "When you are ready, it is time for your exercises: lift."
    ]


def test_work_goes_on_after_redis_and_the_broker_have_lost_everything(
    platform, patient, device, tmp_path
):
    if platform.servers:
        for server in platform.servers:
            server.kill()
            server.start()
    else:
        platform.kill_parts("valkey", "homereach.broker.embedded")
    with VirtualWearable(login(platform, device), tmp_path) as wearable:
        wearable.keep(Boot(utc_now()).session(0, abduction(), {}))
        assert platform.analysed(patient, SAMPLES)["reps"] == 20
        assert eventually(lambda: wearable.config).assignment == device["assignment"]
