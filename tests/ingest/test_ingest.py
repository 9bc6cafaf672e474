import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import select

from homereach.store.database import Database
from homereach.store.tables import Device, InboxPacket, Work
from homereach.times import utc_now
from homereach_ingest import floods, writer
from homereach_ingest.waiting_room import Message, WaitingRoom
from tests.support.recordings import event


def message(device_id, packet, channel="data"):
    return Message(device_id, channel, json.dumps(packet).encode(), utc_now())


def from_device(device_id, count):
    return [Message(device_id, "data", n.to_bytes(488), utc_now()) for n in range(count)]


def test_the_queue_is_bounded_and_frees_up_as_it_is_taken():
    room, offered = WaitingRoom(max_bytes=10_000), [from_device(str(n), 1)[0] for n in range(20)]
    assert room.admit(offered) == (offered[:10], offered[10:])
    assert room.take(wait_s=0) == offered[:10]
    assert room.admit(offered[10:]) == (offered[10:], [])


def test_only_a_device_with_much_unstored_in_a_short_time_is_shut_out(clinic, patient, device):
    steady, start, found = clinic.new_device(patient), clinic.now, floods.Floods(clinic.now)
    for second in (0, 11, 22):
        found.count(from_device(steady["id"], 10_000), start + timedelta(seconds=second))
    found.count(from_device(device["id"], 17_000), start + timedelta(seconds=23))
    found.shut_out(clinic.database, start)
    with clinic.database.reading() as tx:
        until = dict(tx.execute(select(Device.id, Device.shut_out_until)).all())
        due = tx.scalars(select(Work.subject).filter_by(kind="admit")).all()
    assert until == {steady["id"]: None, device["id"]: start + timedelta(minutes=1)}
    assert due == [device["id"]]


def test_a_flood_leaves_others_room_and_their_turn():
    room, flood, other = WaitingRoom(1_000_000), from_device("a", 5000), from_device("b", 3)
    assert room.admit(flood) == (flood[:500], flood[500:])
    assert room.admit(other) == (other, [])
    assert room.take(wait_s=0) == flood[:66] + other
    assert room.take(wait_s=0) == flood[66:132]


def test_a_message_that_the_database_rejects_holds_up_no_other(clinic, device):
    batch = [message(device["id"], event(seq)) for seq in range(6)]
    batch.insert(2, message("no such device", event(0)))
    batch.append(message(device["id"], {"battery": "full"}, "status"))
    receipts = writer.write(clinic.database, batch)
    assert {device_id for device_id, _ in receipts} == {device["id"]}
    assert all(any(receipt.settles(seq) for _, receipt in receipts) for seq in range(6))
    assert clinic.count(InboxPacket) == 6


def test_nothing_is_receipted_or_refused_while_the_database_is_away(tmp_path):
    away = Database(f"sqlite:///{tmp_path}/missing/folder.sqlite")
    with pytest.raises(writer.PASSING_FAULTS):
        writer.write(away, [message("d", event(0))])


def test_replicas_that_get_the_same_packets_store_them_once(clinic, device):
    batch = [message(device["id"], event(seq)) for seq in range(200)]
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda b: writer.write(clinic.database, b), [batch, batch[::-1]] * 2)
    assert [receipt.stored for ((_, receipt),) in answers] == [[(0, 199)]] * 4
    assert clinic.count(InboxPacket) == 200
