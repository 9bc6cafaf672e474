from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from homereach.protocol import binary_form
from homereach.protocol.decoding import decode
from homereach.protocol.packet import Signal
from homereach.protocol.skimming import skim
from tests.support.strategies import packets


def as_usual(packet):
    signals = {
        name: Signal(
            np.frombuffer(s.values.tobytes(), "<i2", s.values.size).reshape(s.values.shape), s.scale
        )
        for name, s in packet.samples.signals.items()
    }
    samples = replace(packet.samples, signals=signals, dt_us=None)
    return binary_form.encode(replace(packet, samples=samples, fields={}))


usual_payloads = packets().filter(lambda packet: packet.samples).map(as_usual)


def assert_as_decoded(skimmed, payload):
    packet, layout = decode(payload), skimmed.layout
    assert binary_form.encode(packet) == payload
    assert not packet.fields
    assert packet.samples.dt_us is None
    for name in ("boot", "seq", "t_us", "utc_ms", "assignment", "session"):
        assert getattr(skimmed, name) == getattr(packet, name)
    for name in ("sensor", "rate_hz", "duration_us"):
        assert getattr(layout, name) == getattr(packet.samples, name)
    assert layout.count == packet.sample_count
    acc = packet.samples.signals.get("acc")
    assert layout.acc_scale == (acc and acc.scale)
    assert not acc or payload[skimmed.counts_at :].startswith(acc.values.tobytes())


@given(usual_payloads)
def test_a_usual_packet_is_skimmed_as_it_is_decoded(payload):
    assert_as_decoded(skim(payload), payload)


@settings(max_examples=10)
@given(usual_payloads | packets().map(binary_form.encode), st.integers(1, 255))
def test_no_changed_byte_gets_past_skimming_that_decoding_would_refuse_or_respell(payload, change):
    variants = [payload + b"{}", *(payload[:at] for at in range(len(payload)))]
    for at in range(len(payload)):
        for byte in (0, 0x7F, 0xFF, payload[at] ^ 1, payload[at] ^ change):
            variants.append(payload[:at] + bytes([byte]) + payload[at + 1 :])
    for variant in variants:
        if skimmed := skim(variant):
            assert_as_decoded(skimmed, variant)
