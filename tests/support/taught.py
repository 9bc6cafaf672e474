"""Simulated days of a taught exercise, each of which opens with a calibration."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from homereach.motion.calibration import Calibration, find_calibration
from homereach.motion.recording import Recording, Track
from homereach.motion.taught import measure_taught, teach
from homereach.simulate.arm import HANGING, Person, Posture, Wear, scripts, simulate

ARM = Wear(sensors=("upper_arm", "forearm"), magnetometer=False)
ABDUCTED = Posture(shoulder_abduction=90)


@dataclass
class Day:
    run: object
    calibration: Calibration

    @classmethod
    def of(cls, script, wear=ARM, **person):
        person = Person(**person)
        movements = ["shoulder_flexion", "elbow_flexion"]
        movements += ["trunk_flexion"] * ("trunk" in wear.sensors)
        run = simulate(scripts.calibration(movements) + scripts.still(5) + script, person, wear)
        found = find_calibration(run.recording, person.side, announced=True, movements=movements)
        return cls(run, found)

    @property
    def exercising(self):
        return between(self.run.recording, self.calibration.span_s[1], np.inf)

    def measured(self, exercise, **options):
        recording = self.run.recording
        return measure_taught(
            recording, exercise, self.calibration, includes_calibration=True, **options
        )


@cache
def monday(
    target=ABDUCTED, start=HANGING, sensor="upper_arm", side="right", move_s=1.5, chest=None
):
    wear = replace(ARM, sensors=("trunk", *ARM.sensors)) if chest else ARM
    shown = scripts.repetitions(target, 2, start=start, move_s=move_s, hold_s=2, rest_s=1)
    day = Day.of(shown, wear, side=side)
    return teach(
        day.run.recording,
        day.calibration,
        includes_calibration=True,
        sensor=sensor,
        reference_sensor=chest,
    )


def tuesday(script, strap_turn_deg=30, wear=ARM, **person):
    wear = replace(wear, strap_turn_deg=strap_turn_deg, seed=1)
    return Day.of(script, wear, facing_deg=140, **person)


def only(recording, is_kept):
    tracks = {}
    for name, track in recording.tracks.items():
        kept = is_kept(track.time_s)
        signals = {signal: values[kept] for signal, values in track.signals.items()}
        tracks[name] = Track.from_samples(track.time_s[kept], track.rate_hz, **signals)
    return Recording(tracks)


def between(recording, from_s, to_s):
    return only(recording, lambda time_s: (time_s >= from_s) & (time_s < to_s))
