import pytest
from hypothesis import given
from hypothesis import strategies as st

from homereach.protocol import binary_form
from homereach.simulate.packets import Boot
from homereach.store import archive_format
from homereach.store.archive import Archive, DamagedArchiveError
from homereach.store.inbox import Received
from homereach.times import utc_now
from tests.support.recordings import abduction
from tests.support.strategies import assert_same, packets


@given(st.lists(packets(), min_size=1, max_size=5, unique_by=lambda p: (p.boot, p.seq)))
def test_the_archive_gives_back_every_packet_exactly(sent):
    now = utc_now()
    read = archive_format.decode(archive_format.encode([Received("d", p, now) for p in sent]))
    assert len(read) == len(sent)
    for packet in sent:
        (found,) = (r for r in read if r.key == ("d", packet.boot, packet.seq))
        assert found.received_at == now
        assert_same(found.packet, packet)
        assert binary_form.encode(found.packet) == binary_form.encode(packet)


def test_a_damaged_file_is_never_read_as_samples(tmp_path):
    archive = Archive(str(tmp_path))
    sent = [Received("d", p, utc_now()) for p in Boot(None).session(0, abduction(), {})]
    name = archive.write("sessions/p", sent)
    content = bytearray((tmp_path / name).read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / name).write_bytes(content)
    with pytest.raises(DamagedArchiveError):
        archive.read(name)
