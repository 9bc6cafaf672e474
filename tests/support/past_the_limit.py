"""Simulated sessions around a safe limit of 110°, with events at named steps of their scripts."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from homereach.motion.recording import Recording
from homereach.protocol.json_form import to_object
from homereach.protocol.packet import Signal
from homereach.simulate.arm import HANGING, Person, Posture, Script, Wear, scripts, simulate
from homereach.simulate.packets import Boot, blocks
from homereach.times import utc_now

LIMIT_DEG = 110
WATCH = Wear(sensors=("forearm",), magnetometer=False, rate_hz=25)
ARM = replace(WATCH, sensors=("upper_arm", "forearm"))
_EVENTS = {"begin": {"first": True}, "start_here": {}}


def at(deg):
    return Posture(shoulder_flexion=deg)


def lifts(count, to_deg=90, from_deg=0):
    return scripts.repetitions(at(to_deg), count, start=at(from_deg), move_s=1.2)


def marked(name, posture=HANGING):
    """`begin` is the first `set_start`, and `start_here` any later one."""
    return Script(posture).hold(1.5).hold(0.5, name)


SETTING_UP = scripts.calibration(["shoulder_flexion", "elbow_flexion"])
USUAL = scripts.still(2) + lifts(3)
HESITATING = USUAL.move(at(50), 1).hold(3).move(at(140), 12).move(HANGING, 9).hold(1)
ENDING_HIGH = USUAL.move(at(50), 1).hold(2).move(at(140), 6).hold(2)
FROM_HALF_WAY = USUAL + marked("start_here", at(50)) + lifts(2, 140, 50)
PASSES_IN = {
    "hesitating": (HESITATING, 1),
    "ending high": (ENDING_HIGH, 1),
    "start from here": (FROM_HALF_WAY, 2),
    "usual": (USUAL, 0),
}


def run_of(script, wear=WATCH, **person):
    return simulate(script, Person(**person), wear)


def marks_s(run):
    return [(each.start_s, _EVENTS[each.name]) for each in run.phases if each.name in _EVENTS]


def changed(recording, change):
    """`change` alters a track's signals in place, given its times."""
    tracks = {}
    for name, track in recording.tracks.items():
        signals = {signal: values.copy() for signal, values in track.signals.items()}
        change(track.time_s, signals)
        tracks[name] = replace(track, **signals)
    return Recording(tracks)


def packets_of(run, *, recording=None, calibrates=False, ends=True, factors=None, ago_s=0, **start):
    """`factors` put signals into other units."""
    boot = Boot(utc_now() - timedelta(seconds=ago_s))
    packets = [boot.event(0, "session_start", **start)]
    packets += [boot.event(0, "calibration")] if calibrates else []
    marks = marks_s(run)
    for at_us, samples in blocks(recording or run.recording, 0.2):
        while marks and marks[0][0] * 1e6 <= at_us:
            packets.append(boot.event(at_us, "set_start", **marks.pop(0)[1]))
        for name, factor in (factors or {}).items():
            values = (samples.signals[name].in_si_units() * factor).astype(np.float32)
            samples = replace(samples, signals={**samples.signals, name: Signal(values)})
        packets.append(boot.samples(at_us, samples))
    return [*packets, boot.event(packets[-1].last_us + 1, "session_end")] if ends else packets


def objects_of(run, **options):
    return list(map(to_object, packets_of(run, **options)))
