"""The spool alone: on the real littlefs with the power cut at every write, and with damage."""

import struct
import zlib

import pytest

START = """
import os, struct
from wearable.spool import Spool

def packet(seq, size=100, boot=7):
    return b"\\xa5\\x01" + struct.pack("<QQ", boot, seq) + bytes([seq % 256]) * size

def seq_of(sent):
    return struct.unpack_from("<Q", sent, 10)[0]

def drain(spool):
    found = []
    while len(spool):
        if sent := spool.next_to_send(0):
            found.append(sent)
            spool.settle({"boot": 7, "stored": [[seq_of(sent)] * 2]})
    return found
"""

POWER_CUTS = """
import vfs

class Flash:
    # At the cut, half of a write or erase takes effect, and nothing after it.
    def __init__(self, writes):
        self.data, self.writes = bytearray(b"\\xff" * 4096 * 64), writes
    def readblocks(self, block, buffer, offset):
        at = 4096 * block + offset
        buffer[:] = memoryview(self.data)[at : at + len(buffer)]
    def writeblocks(self, block, buffer, offset):
        self.writes -= 1
        at, size = 4096 * block + offset, len(buffer) // (1 if self.writes else 2)
        if self.writes >= 0:
            self.data[at : at + size] = buffer[:size]
    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\\xff" * 4096, 0)
        return {4: 64, 5: 4096}.get(operation, 0)

def live(flash):
    vfs.mount(vfs.VfsLfs2(flash), "/flash")
    spool, kept, settled = Spool("/flash/spool"), set(), set()
    for seq in range(14):
        was_kept = spool.append(packet(seq, 2500), False)
        if flash.writes <= 0:
            break
        assert was_kept
        kept.add(seq)
        if seq == 9:
            while spool.next_to_send(0):
                pass
            settled = set(range(8))
            spool.settle({"boot": 7, "stored": [[0, 7]]})
    vfs.umount("/flash")
    return kept - settled

def formatted():
    flash = Flash(10**9)
    vfs.VfsLfs2.mkfs(flash)
    vfs.VfsLfs2(flash).mkdir("spool")
    flash.writes = 10**9
    return flash

whole = formatted()
live(whole)
for cut in range(1, 10**9 - whole.writes + 2):
    flash = formatted()
    flash.writes = cut
    owed = live(flash)
    flash.writes = 10**9
    vfs.mount(vfs.VfsLfs2(flash), "/flash")
    spool = Spool("/flash/spool")
    assert spool.append(packet(99, 2500), False)
    found = drain(spool)
    assert all(each == packet(seq_of(each), 2500) for each in found)
    answer([sorted(owed | {99}), [seq_of(each) for each in found], os.listdir("/flash/spool")])
    vfs.umount("/flash")
"""


def packet(seq):
    return b"\xa5\x01" + struct.pack("<QQ", 7, seq) + bytes([seq]) * 100


def segment(seqs, version=1):
    """As docs/firmware.md describes it."""
    records = (struct.pack("<HI", 118, zlib.crc32(packet(seq))) + packet(seq) for seq in seqs)
    return b"HRSP" + bytes([version]) + b"".join(records)


@pytest.fixture
def spool(board):
    (board.folder / "spool").mkdir()
    return board.folder / "spool"


def test_a_power_cut_at_any_write_to_littlefs_loses_nothing_that_was_kept(board):
    outcomes = board.evaluate(START + POWER_CUTS, heap_kb=4096)
    assert len(outcomes) > 200
    assert outcomes[-1][0] == [8, 9, 10, 11, 12, 13, 99]
    for owed, found, files_left in outcomes:
        assert set(owed) <= set(found)
        assert (len(set(found)), files_left) == (len(found), [])


def test_it_is_written_as_documented(board, spool):
    board.evaluate(
        START + "s = Spool('spool', 99_999)\nfor n in range(131): s.append(packet(n), False)"
    )
    written = {each.name: each.read_bytes() for each in spool.iterdir()}
    assert written == {"00000001-129": segment(range(129)), "00000002": segment([129, 130])}


def test_a_file_cut_or_damaged_at_any_byte_costs_only_the_packet_there(board, spool):
    code = """
whole = bytes.fromhex(given)
for at in range(len(whole)):
    damaged = whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]
    for name, content in (("00000001", whole[:at]), ("00000001-3", damaged)):
        with open("spool/" + name, "wb") as file:
            file.write(content if at != 4 else whole[:4])
        spool = Spool("spool")
        answer([[seq_of(each) for each in drain(spool)], spool.damaged])
"""
    outcomes = board.evaluate(START + code, segment(range(3)).hex())
    for at, (cut, damaged) in enumerate(zip(outcomes[::2], outcomes[1::2], strict=True)):
        hit = (at - 5) // 124
        assert cut == [list(range(hit)), 0]
        if at != 4:  # the version
            assert damaged == [[seq for seq in range(3) if seq != hit], int(hit >= 0)]


def test_only_a_receipt_frees_a_packet_and_the_rest_is_sent_again(board, spool):
    (spool / "00000001-4").write_bytes(segment(range(4)))
    code = """
spool = Spool("spool")
def sent(now_ms):
    answer([seq_of(each) for each in [spool.next_to_send(now_ms) for _ in range(9)] if each])
spool.append(packet(4), False)
sent(0)
spool.settle({"boot": 8, "stored": [[0, 9]]})
spool.settle({"boot": 7, "stored": [[0, 1], [4, 4]], "refused": [{"seq": 3, "reason": ""}]})
sent(9999)
sent(10_000)
answer(os.listdir("spool"))
spool.settle({"boot": 7, "stored": [[2, 2]]})
answer(os.listdir("spool"))
"""
    assert board.evaluate(START + code) == [[4, 0, 1, 2, 3], [], [2], ["00000001-4"], []]


def test_a_file_of_another_version_is_left_alone_and_reported(board, spool, rows):
    (spool / "00000001-2").write_bytes(segment(range(2), version=2))
    (report,) = board.configure("arm", "--sensor", "hand").wire(rows).run(2)
    assert report.fields == {"event": "spool_fault", "damaged_packets": 0, "unreadable_files": 1}
    assert (spool / "00000001-2").read_bytes() == segment(range(2), version=2)
