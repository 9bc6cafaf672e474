"""A stream that is read on from bookmarks gives what it gives when read whole. It is simulated."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select

from homereach.motion.arm_use.seconds import Seconds
from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.everyday import arms, stream_packets
from homereach.store.arm_use import packing, staleness
from homereach.store.tables import ArmUseQuarter, SensorQuarter
from homereach_analytics.everyday import refreshing
from tests.support.everyday import SETTLED_S, days_ago, on_sqlite, send

RATE_HZ, PACKET_S, TURN_S = 10, 5, 100
START = days_ago(1) + timedelta(minutes=11)


def bands(seconds, seed, start=START):
    right, left = arms(seconds, 0.4, seed=seed, place="wrist", rate_hz=RATE_HZ)
    return stream_packets(start, {"right_wrist": right, "left_wrist": left}, RATE_HZ, PACKET_S)


def in_turns(packets):
    size = 2 * TURN_S // PACKET_S
    return [packets[first : first + size] for first in range(0, len(packets), size)]


def steady():
    return in_turns(bands(600, 1))


def with_holes():
    lost_s = {95, 150, *range(290, 330, PACKET_S)}
    return in_turns([p for p in bands(600, 2) if p.t_us // 10**6 not in lost_s])


def with_a_late_packet():
    turns = in_turns(bands(500, 3))
    turns[3].append(turns[1].pop(20))
    return turns


def with_a_restart():
    return in_turns(bands(150, 4) + bands(450, 5, START + timedelta(seconds=160)))


def an_hour_earlier():
    return in_turns(bands(600, 8, START - timedelta(hours=1)))


def with_a_backlog_alongside():
    return [live + old for live, old in zip(steady(), an_hour_earlier(), strict=True)]


def with_a_flat_battery():
    return in_turns([p for p in bands(700, 6) if p.samples.sensor[0] == "r" or p.t_us < 130e6])


def in_g_by_mistake():
    def in_g(packet):
        acc = packet.samples.signals["acc"]
        signals = {"acc": replace(acc, scale=acc.scale / GRAVITY_MS2)}
        return replace(packet, samples=replace(packet.samples, signals=signals))

    packets = list(map(in_g, bands(210, 7)))
    return [*in_turns(packets[:-4]), packets[-4:-2], packets[-2:]]


def settle(clinic):
    clinic.work(0)
    clinic.work(SETTLED_S)


def stored(clinic, patient):
    with clinic.database.reading() as tx:
        sensors = tx.scalars(select(SensorQuarter).filter_by(patient_id=patient))
        sums = select(ArmUseQuarter.start_epoch_s, ArmUseQuarter.worn_s, ArmUseQuarter.left_use_s)
        return {
            (row.start_epoch_s, row.sensor, name): values.tolist()
            for row in sensors
            for name, values in vars(packing.unpack_seconds(row.seconds, 0)).items()
        }, set(tx.execute(sums.filter_by(patient_id=patient)))


def test_patients_who_share_their_turns_get_what_each_gets_alone_and_whole(clinic):
    kinds = steady, with_holes, with_a_late_packet, with_a_restart, with_a_flat_battery
    streams = {
        clinic.new_patient(): kind() for kind in (*kinds, with_a_backlog_alongside, in_g_by_mistake)
    }
    devices = {patient: clinic.new_device(patient, "wrists") for patient in streams}
    for turn in range(6):
        for patient, turns in streams.items():
            send(clinic, devices[patient], turns[turn] if turn < len(turns) else [])
        settle(clinic)
    for patient in streams:
        read_on = stored(clinic, patient)
        with clinic.database.writing() as tx:
            staleness.mark_all(tx, patient, clinic.now, from_samples=True)
        clinic.work(0)
        assert read_on[1]
        assert read_on == stored(clinic, patient)


@on_sqlite
@pytest.mark.parametrize("kinds", [[steady], [steady, an_hour_earlier]])
def test_a_turn_reads_little_more_than_what_is_new(clinic, device, monkeypatch, kinds):
    read, refresh = [], refreshing.refresh
    monkeypatch.setattr(refreshing, "refresh", lambda *given: read.append(refresh(*given)) or 0)
    for of_each_kind in zip(*(kind() for kind in kinds), strict=True):
        for packets in of_each_kind:
            send(clinic, device, packets)
        settle(clinic)
    assert sum(read) == pytest.approx(len(kinds) * 2 * 600 * RATE_HZ, rel=0.06)


def test_seconds_stay_as_they_are_however_often_they_are_packed():
    chance = np.random.default_rng(1)
    seconds = Seconds(
        np.arange(900),
        chance.random(900),
        chance.normal(size=(900, 3)),
        chance.random(900) < 0.5,
        chance.random(900),
    )
    packed = packing.pack_seconds(seconds)
    assert packing.pack_seconds(packing.unpack_seconds(packed, 0)) == packed
