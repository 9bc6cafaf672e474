"""A glove on the arm model: the hand's sensor at 21 Hz, and two flex sensors along the fingers.

Its movements follow the descriptions of the exercises, and no recording. It can show that the
glove's path works, and nothing of how accurate that is.
"""

from dataclasses import astuple, replace

import numpy as np

from homereach.motion.recording import Recording, Track
from homereach.simulate.arm import SEATED, Person, Posture, Script, Wear, scripts, simulate

RATE_HZ = 21
_WEAR = Wear(sensors=("hand",), rate_hz=RATE_HZ, magnetometer=False, mounting_error_deg=6)
_STRAIGHT_COUNTS, _FIST_COUNTS, _NOISE_COUNTS = np.array([1500, 1650]), np.array([2900, 2800]), 5

_ON_ELBOWS = Posture(shoulder_flexion=40, shoulder_rotation=25, elbow_flexion=85)
_UPRIGHT = _ON_ELBOWS.but(elbow_flexion=110)
_LEVEL = _ON_ELBOWS.but(elbow_flexion=55)
# The two ends of each: a posture, and how far the fingers are curled, from 0 to 1.
_ENDS = {
    "glove_basket": [(_UPRIGHT.but(forearm_pronation=deg), 0.6) for deg in (-40, 40)],
    "glove_wrist_flexion_extension": [(SEATED.but(wrist_flexion=deg), 0.2) for deg in (45, -35)],
    "glove_wrist_and_finger_extension": [(SEATED, 0.1), (SEATED.but(wrist_flexion=-45), -0.1)],
    "glove_rolling": [(_LEVEL.but(forearm_pronation=deg), 0.3) for deg in (75, -65)],
    "glove_hand_up_down": [(_LEVEL, 0.6), (_ON_ELBOWS.but(elbow_flexion=125), 0.6)],
    "glove_kneading": [(SEATED, 0.05), (SEATED.but(wrist_flexion=-40), 0.8)],
}


def exercising(exercise: str, duration_s: float, person: Person, seed: int = 0) -> Recording:
    """No two repetitions are the same, and `seed` also puts the glove on anew."""
    (start, start_curl), (target, target_curl) = _ENDS[exercise]
    rng, first = np.random.default_rng(seed), np.array(astuple(start))
    script, curls, move_s = Script(start), [start_curl], rng.uniform(1.1, 1.5)
    while person.slowness * sum(step.duration_s for step in script.steps) < duration_s:
        share = rng.normal(1, 0.07)
        reached = Posture(*first + share * (astuple(target) - first))
        for posture in (reached, start):
            script = script.move(posture, move_s * rng.normal(1, 0.07))
        curls += [start_curl + share * (target_curl - start_curl), start_curl]
    return _worn(script, curls, person, seed)


def resting(duration_s: float, person: Person, seed: int = 0) -> Recording:
    return _worn(scripts.still(duration_s, SEATED), [0.3, 0.3], person, seed)


def _worn(script: Script, curls: list[float], person: Person, seed: int) -> Recording:
    """`curls` has a value for the start, and one for the end of each step."""
    simulation = simulate(script, person, replace(_WEAR, seed=seed), seed)
    hand, rng = simulation.recording.tracks["hand"], np.random.default_rng([seed, 1])
    curl = np.interp(hand.time_s, [0, *(phase.end_s for phase in simulation.phases)], curls)
    flex = _STRAIGHT_COUNTS + curl[:, None] * (_FIST_COUNTS - _STRAIGHT_COUNTS)
    flex += rng.normal(0, 30, 2) + rng.normal(0, _NOISE_COUNTS, flex.shape)
    track = Track.from_samples(hand.time_s, RATE_HZ, hand.acc, hand.gyr, flex=flex.round())
    return Recording({"glove": track})
