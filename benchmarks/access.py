"""What a device may not do, tried on the embedded broker and on the deployment's Mosquitto.

python -m benchmarks.access
"""

import json
import sys
import tempfile
import time
import traceback
from pathlib import Path

from homereach.protocol.packet import MAX_PACKET_BYTES
from tests.support.compose import Deployment
from tests.support.plain_client import PlainClient
from tests.support.platform import Platform
from tests.support.recordings import event
from tests.support.waiting import eventually

Site = Platform | Deployment
Device = dict[str, str]
QUICKLY_S = 2


def no_anonymous_client(site: Site, device: Device) -> None:
    nobody = device | {"mqtt_username": None, "mqtt_password": None}
    with PlainClient(site, nobody) as client:
        assert not client.accepted


def a_wrong_password_is_refused_and_throws_nobody_out(site: Site, device: Device) -> None:
    with PlainClient(site, device, client_id="same") as owner:
        with PlainClient(site, device, password="guess", client_id="same") as guesser:
            assert not guesser.accepted
        owner.deliver([event(0)])


def a_device_can_neither_speak_nor_listen_for_another(site: Site, device: Device) -> None:
    other = site.new_device(device["patient_id"])
    will = f"homereach/v1/up/{device['id']}/status", json.dumps({"firmware": "forged"})
    with PlainClient(site, device) as owner:
        eventually(lambda: owner.heard("config"))
        with PlainClient(site, other) as intruder:
            for topic in ("#", "homereach/v1/down/+/cue", f"homereach/v1/up/{device['id']}/data"):
                assert not intruder.subscribe(topic)
            intruder.send(event(5), device=device["id"])
            intruder.mqtt.publish(f"homereach/v1/down/{device['id']}/cue", "{}")
            intruder.deliver([event(0)])
        with PlainClient(site, other, will=will) as leaver:
            leaver.drop_connection()
        owner.deliver([event(1)])
        owner.deliver([event(2)])
    assert owner.stored() == {1, 2}
    assert not owner.heard("cue")
    assert all(other["id"] in topic for topic, _ in intruder.messages)
    listed = site.get(f"/devices?patient_id={device['patient_id']}")["items"]
    assert [each["firmware"] for each in listed] == [None, None]


def a_revoked_device_is_thrown_out_and_stays_out(site: Site, device: Device) -> None:
    with PlainClient(site, device) as client:
        site.call("DELETE", f"/devices/{device['id']}")
        eventually(lambda: client.disconnects)
    with PlainClient(site, device) as client:
        assert not client.accepted


def an_oversized_packet_is_refused(site: Site, device: Device) -> None:
    _refused(site, device, b'"' + b"x" * MAX_PACKET_BYTES + b'"', "over the limit")


def a_deeply_nested_packet_is_refused(site: Site, device: Device) -> None:
    _refused(site, device, b"[" * 400_000 + b"]" * 400_000, "recursion limit")


def a_far_larger_message_ends_its_connection(site: Site, device: Device) -> None:
    with PlainClient(site, device) as client:
        client.send(bytes(8 * MAX_PACKET_BYTES))
        eventually(lambda: client.disconnects)
    with PlainClient(site, device) as client:
        client.deliver([event(0)])


def _refused(site: Site, device: Device, value: bytes, reason: str) -> None:
    with PlainClient(site, device) as client:
        client.send(b'{"boot": 7, "seq": 1, "t_us": 0, "event": "note", "more": %s}' % value)
        assert reason in eventually(client.refused)[1], client.refused()
        client.deliver([event(0)])


TIMED = (
    an_oversized_packet_is_refused,
    a_deeply_nested_packet_is_refused,
    a_far_larger_message_ends_its_connection,
)
CHECKS = (
    no_anonymous_client,
    a_wrong_password_is_refused_and_throws_nobody_out,
    a_device_can_neither_speak_nor_listen_for_another,
    a_revoked_device_is_thrown_out_and_stays_out,
    *TIMED,
)


def count_failures(broker: str, site: Site) -> int:
    failures = 0
    for check in CHECKS:
        device, started_s = site.new_device(site.new_patient()), time.monotonic()
        try:
            check(site, device)
            holds = check not in TIMED or time.monotonic() - started_s < QUICKLY_S
        except AssertionError:
            traceback.print_exc()
            holds = False
        took_s, name = time.monotonic() - started_s, check.__name__.replace("_", " ")
        print(f"{broker:10}{'holds' if holds else 'FAILS':6}{took_s:5.2f} s  {name}")
        failures += not holds
    return failures


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, Platform(Path(folder)) as platform:
        failures = count_failures("embedded", platform)
        platform.prints_logs = failures > 0
    with Deployment() as site:
        site.up()
        site.add_admin()
        failures += count_failures("Mosquitto", site)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
