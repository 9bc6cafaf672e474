from hypothesis import given
from hypothesis import strategies as st

from homereach.broker import frames
from homereach.live import packets
from homereach.store.inbox import Arrival
from homereach.times import utc_now

PING_REPLY = b"\xd0\x00"
sizes = st.sampled_from([0, 1, 120, 128, 16_380, 16_384, 32_768, 32_769]) | st.integers(0, 300)
payloads = st.builds(lambda size, byte: bytes([byte]) * size, sizes, st.integers(0, 255))
messages = st.lists(st.tuples(st.text(max_size=9), payloads), max_size=5)


def test_a_frame_is_spelled_as_in_the_mqtt_standard():
    assert frames.publish("a/b", bytes(316))[:8] == bytes.fromhex("30 c102 0003 612f62")


@given(messages, st.data())
def test_a_stream_cut_anywhere_gives_the_whole_messages_before_the_cut(sent, data):
    each = [frames.publish(*message) for message in sent]
    stream = b"".join(each) + PING_REPLY + frames.publish("later", b"")
    cut = data.draw(st.integers(0, len(stream)))
    found, size = frames.leading_messages(stream[:cut])
    whole = sum(len(b"".join(each[: n + 1])) <= cut for n in range(len(each)))
    assert (found, size) == (sent[:whole], len(b"".join(each[:whole])))


@given(messages)
def test_the_coach_gets_each_packet_that_is_not_a_backlog(sent):
    arrivals = [Arrival(device_id, payload, utc_now()) for device_id, payload in sent]
    live = [each for each in arrivals if len(each.payload) <= packets.LARGEST_BYTES]
    assert list(packets.arrivals_of(packets.entries_of(arrivals))) == live
