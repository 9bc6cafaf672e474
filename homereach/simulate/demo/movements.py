"""What the demo's patients do in a session: a real recording, or a movement of the arm model."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np

from homereach.motion.recording import Recording, Track
from homereach.simulate import glove
from homereach.simulate.arm import Person, Posture, Script, Wear, scripts, simulate
from homereach.simulate.demo.enrolment import Side
from homereach.simulate.watch_recordings import watch_recording

Done = tuple[str | None, Recording]
Movement = Callable[[Side, float, int], Done]
"""From the side, how far the story has come (0 to 1) and the session's number, to the
name that the wearable gives the exercise, and its recording."""

DAY_TO_DAY_DEG = 2
_ONE_SENSOR = Wear(sensors=("upper_arm",), rate_hz=25, magnetometer=False)
_ARM_AND_CHEST = Wear(sensors=("trunk", "upper_arm", "forearm"), rate_hz=25)


def recorded(person: int, *exercises: str) -> Movement:
    """Real recordings of one healthy volunteer, in turn."""

    def movement(side: Side, progress: float, number: int) -> Done:
        exercise = exercises[number % len(exercises)]
        return exercise, watch_recording(person, side, exercise)

    return movement


def unnamed(named: Movement, from_number: int = 0) -> Movement:
    """The wearable does not say which exercise it is, so a model must."""

    def movement(side: Side, progress: float, number: int) -> Done:
        name, recording = named(side, progress, number)
        return name if number < from_number else None, recording

    return movement


def mistaking(asked: Movement, instead: Movement, every: int) -> Movement:
    def movement(side: Side, progress: float, number: int) -> Done:
        name, recording = asked(side, progress, number)
        return name, recording if (number + 1) % every else instead(side, progress, number)[1]

    return movement


def gloved(*exercises: str) -> Movement:
    """Half a minute of each with the therapist; then at home, for longer as the weeks go by."""

    def movement(side: Side, progress: float, number: int) -> Done:
        exercise, person = exercises[number % len(exercises)], Person(side, tremor_deg=0.5)
        duration_s = 30 if number < len(exercises) else 15 + 45 * progress
        return exercise, glove.exercising(exercise, duration_s, person, seed=number)

    return movement


def lifts(first_deg: float, last_deg: float) -> Movement:
    def movement(side: Side, progress: float, number: int) -> Done:
        target = Posture(shoulder_flexion=_on_the_day(first_deg, last_deg, progress, number))
        return "shoulder_flexion", _worn(
            scripts.repetitions(target, 10), Person(side), _ONE_SENSOR, number
        )

    return movement


def elbow_bends(first_deg: float, last_deg: float) -> Movement:
    def movement(side: Side, progress: float, number: int) -> Done:
        target = Posture(elbow_flexion=_on_the_day(first_deg, last_deg, progress, number))
        script = scripts.calibration() + scripts.repetitions(target, 10)
        return "elbow_flexion", _worn(script, Person(side, tremor_deg=0.5), _ARM_AND_CHEST, number)

    return movement


def held_raises(name: str, target_deg: float, overdone_from: float) -> Movement:
    """From some point of the story on, the last repetitions go too far."""

    def movement(side: Side, progress: float, number: int) -> Done:
        last_deg = target_deg * (1.25 if progress >= overdone_from else 1)
        script = scripts.calibration()
        for degrees, count in ((target_deg, 4), (last_deg, 2)):
            script += scripts.repetitions(
                Posture(shoulder_abduction=degrees), count, hold_s=2, rest_s=1
            )
        wear = replace(_ARM_AND_CHEST, strap_turn_deg=Random(number).uniform(-30, 30))
        return name, _worn(script, Person(side), wear, number)

    return movement


def drinks(last_lean_deg: float) -> Movement:
    def movement(side: Side, progress: float, number: int) -> Done:
        script = scripts.calibration() + scripts.drinking(4)
        person = Person(side, slowness=1.3, trunk_compensation_deg=last_lean_deg * progress**3)
        return "drinking", _worn(script, person, _ARM_AND_CHEST, number)

    return movement


def with_dropouts(whole: Movement, from_progress: float) -> Movement:
    """A loose contact takes three seconds in every ten."""

    def movement(side: Side, progress: float, number: int) -> Done:
        name, recording = whole(side, progress, number)
        if progress < from_progress:
            return name, recording
        return name, Recording({sensor: _holed(t) for sensor, t in recording.tracks.items()})

    return movement


def _holed(track: Track) -> Track:
    kept = np.mod(track.time_s, 10) < 7
    signals = {name: values[kept] for name, values in track.signals.items()}
    return Track.from_samples(track.time_s[kept], track.rate_hz, **signals)


def _on_the_day(first_deg: float, last_deg: float, progress: float, number: int) -> float:
    return first_deg + (last_deg - first_deg) * progress + Random(number).gauss(0, DAY_TO_DAY_DEG)


def _worn(script: Script, person: Person, wear: Wear, number: int) -> Recording:
    return simulate(script, person, replace(wear, seed=number), seed=number).recording
