"""Any valid packet."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from homereach.protocol.packet import (
    MAX_NUMBER,
    MAX_T_US,
    SENSORS,
    SIGNAL_CHANNELS,
    Packet,
    Samples,
    Signal,
)

labels = st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=60)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3)
    ),
    max_leaves=6,
)


@st.composite
def samples(draw):
    count = draw(st.integers(1, 5))
    names = draw(st.sets(st.sampled_from(list(SIGNAL_CHANNELS))))
    signals = {}
    for name in sorted(names | {draw(st.sampled_from(["acc", "quat"]))}):
        shape = count, draw(st.sampled_from(SIGNAL_CHANNELS[name]))
        kind = draw(st.sampled_from([np.int16, np.int32, np.float32, np.float64]))
        signals[name] = Signal(
            draw(arrays(kind, shape)), draw(st.sampled_from([1.0, 0.002394, -2.0]))
        )
    dt_us = draw(st.none() | arrays(np.int64, count, elements=st.integers(0, 10**9)))
    return Samples(draw(st.sampled_from(SENSORS)), draw(st.floats(1, 1000)), signals, dt_us)


@st.composite
def packets(draw):
    block = draw(st.none() | samples())
    fields = draw(st.dictionaries(st.sampled_from(["note", "id", "ü"]), json_values, max_size=2))
    return Packet(
        draw(st.integers(0, MAX_NUMBER)),
        draw(st.integers(0, MAX_NUMBER)),
        draw(st.integers(0, MAX_T_US)),
        draw(st.none() | st.integers(-MAX_NUMBER, MAX_NUMBER)),
        draw(st.none() | labels),
        draw(st.none() | st.uuids()),
        block,
        fields if block else fields | {"event": draw(labels)},
    )


def assert_same(found, expected):
    for name in (
        "boot",
        "seq",
        "t_us",
        "utc_ms",
        "assignment",
        "session",
        "fields",
        "sample_count",
    ):
        assert getattr(found, name) == getattr(expected, name)
    if expected.samples:
        a, b = found.samples, expected.samples
        assert (a.sensor, a.rate_hz, a.signals.keys()) == (b.sensor, b.rate_hz, b.signals.keys())
        np.testing.assert_array_equal(a.dt_us, b.dt_us)
        for name, signal in b.signals.items():
            np.testing.assert_array_equal(a.signals[name].in_si_units(), signal.in_si_units())
