import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from homereach.protocol import binary_form, json_form
from homereach.protocol.decoding import decode
from homereach.protocol.messages import ranges
from homereach.protocol.packet import MAX_PACKET_BYTES, PacketError
from tests.support.strategies import assert_same, json_values, packets

GOOD = {
    "boot": 3,
    "seq": 1,
    "t_us": 0,
    "sensor": "forearm",
    "rate_hz": 50,
    "acc": [[0.1, 0.2, 9.8]],
}


@given(packets())
def test_both_forms_carry_a_packet_exactly_and_agree_on_its_bytes(packet):
    from_binary = decode(binary_form.encode(packet))
    from_json = decode(json.dumps(json_form.to_object(packet)).encode())
    assert_same(from_binary, packet)
    assert_same(from_json, packet)
    assert binary_form.encode(from_json) == binary_form.encode(from_binary)


def test_the_documented_binary_example_reads_as_described():
    sent = bytes.fromhex(
        "a5 01 0300000000000000 0100000000000000 204e000000000000 08"
        "03 0000000000004940 0100 01"
        "00 00 03 7b14ae47e17a843f 0a00 1400 d403"
    )
    packet = decode(sent)
    assert (packet.boot, packet.seq, packet.t_us) == (3, 1, 20_000)
    assert (packet.samples.sensor, packet.samples.rate_hz) == ("forearm", 50)
    assert packet.samples.signals["acc"].in_si_units()[0] == pytest.approx([0.1, 0.2, 9.8])
    assert binary_form.encode(packet) == sent


@given(packets(), st.data())
def test_damaged_bytes_are_refused_or_can_be_stored(packet, data):
    payload = bytearray(binary_form.encode(packet))
    payload[data.draw(st.integers(0, len(payload) - 1))] = data.draw(st.integers(0, 255))
    with suppress(PacketError):
        read = decode(bytes(payload[: data.draw(st.integers(0, 2 * len(payload)))]))
        assert_same(binary_form.decode(binary_form.encode(read)), read)


@given(st.sampled_from([*json_form.JsonPacket.model_fields, "event"]), json_values)
def test_any_value_in_any_field_is_refused_or_can_be_stored(name, value):
    with suppress(PacketError):
        read = decode(json.dumps(GOOD | {name: value}).encode())
        assert_same(binary_form.decode(binary_form.encode(read)), read)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sensor": "knee"}, "sensor must be one of"),
        ({"rate_hz": 0}, "rate_hz"),
        ({"rate_hz": None}, "rate_hz"),
        ({"acc": [[1, 2]]}, "3 values"),
        ({"acc": [[1, 2, 3], [1]]}, "differ in length"),
        ({"acc": [["1", 2, 3]]}, "acc"),
        ({"acc": None, "gyr": [[0, 0, 0]]}, "acc or quat"),
        ({"gyr": [[0, 0, 0]] * 2}, "gyr has 2 rows"),
        ({"dt_us": [0, 1]}, "dt_us"),
        ({"scale": {"acc": 0}}, "scale"),
        ({"t_us": -1}, "t_us"),
        ({"session": "tuesday"}, "session"),
        ({"acc": None}, "samples or an event"),
        ({"padding": "x" * MAX_PACKET_BYTES}, "over the limit"),
        ({"nested": json.loads("[" * 500 + "]" * 500)}, "not valid JSON"),
    ],
)
def test_a_refusal_names_the_cause_and_the_number(change, cause):
    with pytest.raises(PacketError, match=cause) as refused:
        decode(json.dumps(GOOD | change).encode())
    assert refused.value.number == (3, 1)


@given(st.sets(st.integers(0, 40)))
def test_ranges_cover_exactly_their_numbers(numbers):
    assert [n for first, last in ranges(numbers) for n in range(first, last + 1)] == sorted(numbers)
