"""Devices that send without a pause are placed in turns, and no session waits for that."""

from collections import Counter
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from homereach.simulate.everyday import day_packets
from homereach.simulate.packets import Boot
from homereach.store.tables import ArmUseQuarter, InboxPacket, Stage
from homereach_analytics import assembling, pacing, placing
from homereach_analytics.placing import new_packets
from tests.support.everyday import send, utc


def bands(start, seconds):
    """Both arms' packets for each second."""
    packets = day_packets(start, seconds / 3600, 0.3, seed=1, place="wrist", packet_s=1)
    return [[p for p in packets if round(p.t_us / 1e6) == second] for second in range(seconds)]


def unplaced(clinic, *conditions):
    with clinic.database.reading() as tx:
        return tx.scalar(select(func.count()).where(InboxPacket.stage == Stage.NEW, *conditions))


def test_a_steady_stream_has_few_turns_and_is_under_a_minute_behind(
    clinic, patient, device, monkeypatch
):
    turns, read = [], new_packets.read
    monkeypatch.setattr(new_packets, "read", lambda *given: turns.append(1) or read(*given))
    monkeypatch.setattr(assembling, "_write", None)  # with no session near, it is not needed
    start, seconds = clinic.now, bands(clinic.now, 150)
    for second in range(5, 151, 5):
        clinic.work(until=start + timedelta(seconds=second))
        send(clinic, device, [p for own in seconds[second - 5 : second] for p in own])
        with clinic.database.reading() as tx:
            until_s = tx.scalar(select(func.max(ArmUseQuarter.recorded_until_epoch_s)))
        assert clinic.now.timestamp() - (until_s or start.timestamp()) < 60
    assert len(turns) <= 4 + 150 // pacing.PERIOD_S


def test_those_who_come_back_together_are_summed_up_apart_and_within_ten_minutes():
    now = utc(2026, 3, 3, 12)
    waits = [pacing.summing_up_after(f"{number:016x}", now) - now for number in range(1000)]
    by_minute = Counter(wait // timedelta(minutes=1) for wait in waits)
    assert sorted(by_minute) == list(range(10))
    assert max(by_minute.values()) < 150


def test_a_sessions_end_fetches_what_other_devices_hold_back(clinic, patient, device, monkeypatch):
    monkeypatch.setattr(pacing, "next_turn", lambda _, at, now: at + timedelta(hours=1))
    phone, boot, seconds = (
        clinic.new_device(patient, "phone"),
        Boot(clinic.now - timedelta(seconds=2)),
        bands(clinic.now, 6),
    )
    send(clinic, phone, [boot.event(0, "session_start", exercise="shoulder_abduction")])
    for own in seconds:
        send(clinic, device, own)
        clinic.work(1)
    assert unplaced(clinic) == 8
    send(clinic, phone, [boot.event(9 * 10**6, "session_end")])
    clinic.work(0)
    assert unplaced(clinic) == 0
    clinic.work(2)
    (session,) = clinic.sessions(patient)
    assert session["status"] != "receiving"
    assert session["samples"] == sum(p.sample_count for own in seconds for p in own)


@pytest.mark.parametrize("most", [3, 4])
def test_what_does_not_fit_one_turn_is_due_at_once(clinic, patient, monkeypatch, most):
    monkeypatch.setattr(new_packets, "PACKETS_A_TURN", most)
    monkeypatch.setattr(placing, "DEVICES_A_TURN", 2)
    for _ in range(3):
        packets = [p for own in bands(clinic.now, 4) for p in own]
        send(clinic, clinic.new_device(patient), packets)
    clinic.work(0)
    assert unplaced(clinic) == 0


def test_under_overload_devices_are_placed_in_the_order_of_their_waiting(
    clinic, patient, monkeypatch
):
    monkeypatch.setattr(new_packets, "PACKETS_A_TURN", 4)
    devices = sorted((clinic.new_device(patient) for _ in range(4)), key=lambda each: each["id"])
    in_line = [devices[index] for index in (3, 1, 2, 0)]
    for device in in_line:
        send(clinic, device, [p for own in bands(clinic.now, 3) for p in own])
    for expected in ([2, 6, 6, 6], [2, 2, 6, 6], [2, 2, 2, 6], [2, 2, 2, 2], [0, 0, 2, 2]):
        placing.place_due(clinic.database, clinic.now)
        found = [unplaced(clinic, InboxPacket.device_id == each["id"]) for each in in_line]
        assert found == expected
