"""How the golden inputs were simulated. They are stored, so a later simulator changes none."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from homereach.simulate import everyday, glove
from homereach.simulate.arm import Person, Posture, Script, Wear, scripts, simulate
from homereach.simulate.packets import Boot
from homereach.store import archive_format
from homereach.store.inbox import Received

FOLDER = Path(__file__).with_name("packets")
START = datetime(2026, 3, 2, 9, tzinfo=UTC)
ARM, WITH_TRUNK = ("upper_arm", "forearm"), ("trunk", "upper_arm", "forearm")


def packets(name):
    return [each.packet for each in archive_format.decode(_file(name).read_bytes())]


def store_new_ones():
    for name, simulated in _SIMULATED.items():
        if not _file(name).exists():
            received = [Received("simulated", each, START) for each in simulated()]
            _file(name).write_bytes(archive_format.encode(received))


def _file(name):
    return FOLDER / f"{name}.parquet"


def _lifts(*ranges_deg, joint="shoulder_abduction", **pace):
    each = (scripts.repetitions(Posture(**{joint: deg}), 1, **pace) for deg in ranges_deg)
    return sum(each, scripts.still(1))


def _arm(script, sensors=("upper_arm",), person=None, **wear):
    wear = Wear(sensors=sensors, rate_hz=25, magnetometer=False, **wear)
    return simulate(script, person or Person(), wear).recording


def _session(recording, exercise, hour=0):
    boot = Boot(START + timedelta(hours=hour))
    return boot.session(0, recording, {"exercise": exercise} if exercise else {}, packet_s=2)


def _uncounted_passes():
    """A lift that hesitates and goes slowly past the limit, and one that never comes down."""
    high = Posture(shoulder_abduction=140)
    slow = Script(Posture()).move(Posture(shoulder_abduction=50), 1).hold(2).move(high, 6)
    script = _lifts(85, 85, 85) + slow.move(Posture(), 2).hold(1).move(high, 2).hold(2)
    return _session(_arm(script), "lift")


def _faulty():
    """The gyroscope is in degrees a second, and a packet is lost."""
    sent = _session(_arm(_lifts(85, 85, 85, 125, 85)), "lift")
    for at, packet in enumerate(sent):
        if samples := packet.samples:
            gyr = replace(samples.signals["gyr"], scale=np.degrees(samples.signals["gyr"].scale))
            signals = {**samples.signals, "gyr": gyr}
            sent[at] = replace(packet, samples=replace(samples, signals=signals))
    return sent[:4] + sent[5:]


def _joint():
    lifts = _lifts(85, 85, 60, 125, joint="shoulder_flexion")
    leaning = Posture(shoulder_flexion=85, trunk_flexion=25)
    script = scripts.calibration(scripts.CALIBRATION_MOVEMENTS[:4]) + lifts
    return _session(_arm(script + scripts.repetitions(leaning, 1), WITH_TRUNK), "shoulder_flexion")


def _taught(hour, *ranges_deg, **wear):
    script = scripts.calibration() + _lifts(*ranges_deg, hold_s=2)
    return _session(_arm(script, ARM, **wear), "Raise and hold", hour)


def _reaching():
    script = scripts.calibration(scripts.CALIBRATION_MOVEMENTS[:4]) + scripts.drinking(2)
    return _session(_arm(script, WITH_TRUNK, Person(trunk_compensation_deg=12)), "drinking")


def _rings():
    """The left one lies on a table for long enough to count as taken off."""
    right, left = everyday.arms(4500, 0.3, seed=1)
    left[1200:3300] = everyday.lying_still(2100)
    return everyday.stream_packets(START, {"right_finger": right, "left_finger": left})


_SIMULATED = {
    "sensor": lambda: _session(_arm(_lifts(85, 85, 60, 125, 85)), "lift"),
    "uncounted_passes": _uncounted_passes,
    "faulty": _faulty,
    "joint": _joint,
    "showing": lambda: _taught(0, 80, 80),
    "taught": lambda: _taught(2, 80, 80, 125, 50, strap_turn_deg=40, seed=1),
    "reaching": _reaching,
    "unnamed": lambda: _session(_arm(_lifts(*[90] * 6, move_s=1, rest_s=0), ("forearm",)), None),
    "glove": lambda: _session(glove.exercising("glove_basket", 20, Person()), "glove_basket"),
    "rings": _rings,
    "wrists": lambda: everyday.day_packets(START, 0.3, 0.4, seed=2, place="wrist", rate_hz=5),
}
