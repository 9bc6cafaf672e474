"""The faults of files, where a device can have them too. Loss and order are in tests/analytics."""

import numpy as np

from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.everyday import arms, stream_packets
from tests.support.everyday import SETTLED_S, day_of, days_ago, on_sqlite, send
from tests.support.recordings import json_session


def scaled(signal, factor):
    return lambda packet: packet | {signal: (np.array(packet[signal]) * factor).tolist()}


def once(change):
    return lambda packet: change(packet) if packet["seq"] == 30 else packet


# Each with a word of its warning, and whether the figures must be those of the clean session.
FAULTS = {
    "g": (scaled("acc", 1 / GRAVITY_MS2), "in g", True),
    "deg/s": (scaled("gyr", 180 / np.pi), "deg/s", True),
    "another rate": (lambda packet: packet | {"rate_hz": 47}, "", True),
    "zeros": (once(lambda p: scaled("acc", 0)(scaled("gyr", 0)(p))), "missing", False),
    "a stray time": (once(lambda p: p | {"t_us": p["t_us"] + 2**32}), "missing", False),
    "no gravity": (
        lambda p: p | {"acc": (p["acc"] - np.mean(p["acc"], axis=0)).tolist()},
        "gravity",
        False,
    ),
    "counts": (scaled("acc", 100), "impossibly large", False),
}


@on_sqlite
def test_a_fault_is_mended_or_named(clinic):
    def measured(fault):
        patient = clinic.new_patient()
        packets = [fault(each) if "acc" in each else each for each in json_session()]
        clinic.send(clinic.new_device(patient), packets)
        clinic.work()
        clinic.work(400)
        longest = max(clinic.sessions(patient), key=lambda each: each["samples"])
        return clinic.get(f"/sessions/{longest['id']}")

    clean = measured(lambda packet: packet)
    for name, (fault, word, is_mended) in FAULTS.items():
        found = measured(fault)
        assert word in f"{found['problem']} {found['warnings']}", name
        if is_mended:
            assert (found["reps"], round(found["rom_deg"])) == (
                clean["reps"],
                round(clean["rom_deg"]),
            ), name


@on_sqlite
def test_a_band_that_streams_in_g_gives_the_same_arm_use(clinic, patient, device):
    right, left = arms(1200, 0.3, seed=1)
    in_g = {"right_finger": right / GRAVITY_MS2, "left_finger": left}
    send(clinic, device, stream_packets(days_ago(1), in_g))
    clinic.work(0)
    clinic.work(SETTLED_S)
    assert day_of(clinic, patient, days_ago(1))["affected_use_share"] == 0.3
