"""A script, a person and their sensors, turned into a recording and its truth."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.recording import Recording, Track
from homereach.motion.units import Floats, Mask
from homereach.simulate.arm.person import Performance, Person, Phase
from homereach.simulate.arm.posture import Script
from homereach.simulate.arm.sensors import STEP_S, Sensor, Wear
from homereach.simulate.arm.skeleton import SEGMENTS, Placement, humerus_swing_deg, place

OBJECT = "object"
_JOINT_AT_END = {"trunk": "neck", "shoulder": "shoulder", "upper_arm": "elbow", "forearm": "wrist"}


@dataclass(frozen=True, eq=False)
class Simulation:
    recording: Recording
    time_s: Floats  # true time, and also the reading of each sensor's own clock
    angles_deg: dict[str, Floats]  # by the names in `Posture`, and `shoulder_elevation`
    positions_m: dict[str, Floats]  # neck, shoulder, elbow, wrist and fingertips
    quats: dict[str, Floats]  # each sensor's orientation at its samples: w, x, y, z
    phases: tuple[Phase, ...]

    def phases_named(self, name: str) -> list[Phase]:
        return [phase for phase in self.phases if phase.name == name]


def simulate(
    script: Script, person: Person | None = None, wear: Wear | None = None, seed: int = 0
) -> Simulation:
    """Recordings with the same `wear` share mountings and biases; `seed` changes the noise."""
    person, wear = person or Person(), wear or Wear()
    if unknown := set(wear.sensors) - {*SEGMENTS, OBJECT}:
        raise ValueError(f"The arm model has no place for {sorted(unknown)}.")
    performance = Performance(script, person, np.random.default_rng(seed))
    time_s = np.arange(round(performance.phases[-1].end_s * wear.rate_hz)) / wear.rate_hz
    in_step = _placements(performance, time_s)
    tracks, quats = {}, {}
    for name in wear.sensors:
        sensor = Sensor(name, wear, seed)
        true_s = sensor.true_time_s(time_s)
        if name == OBJECT:
            before, now, after = _object_placements(performance, true_s)
        else:
            arm = in_step if np.array_equal(true_s, time_s) else _placements(performance, true_s)
            before, now, after = (placements[name] for placements in arm)
        signals = sensor.read(before, now, after, person.facing_deg)
        tracks[name] = Track.from_samples(time_s, wear.rate_hz, **signals)
        orientation = Rotation.from_matrix(now.axes @ sensor.mounting, assume_valid=True)
        quats[name] = orientation.as_quat(scalar_first=True)
    positions_m = {_JOINT_AT_END.get(name, "fingertips"): p.end_m for name, p in in_step[1].items()}
    angles_deg = _true_angles_deg(performance, time_s)
    return Simulation(Recording(tracks), time_s, angles_deg, positions_m, quats, performance.phases)


def _true_angles_deg(performance: Performance, time_s: Floats) -> dict[str, Floats]:
    angles = performance.angles_deg(time_s)
    elevation, direction = humerus_swing_deg(angles)
    return angles | {"shoulder_elevation": elevation, "shoulder_horizontal_abduction": -direction}


def _placements(
    performance: Performance, time_s: Floats, moving: Mask | bool = True
) -> list[dict[str, Placement]]:
    """The arm just before, at and just after each time."""
    return [
        place(performance.angles_deg(time_s + step_s * moving), performance.person)
        for step_s in (-STEP_S, 0.0, STEP_S)
    ]


def _object_placements(performance: Performance, time_s: Floats) -> list[Placement]:
    """The object goes with the hand while it is carried, and stays where it is put down."""
    carries = [phase for phase in performance.phases if phase.carrying]
    picked_up_s = carries[0].start_s if carries else 0.0
    in_hand_s = np.full_like(time_s, picked_up_s)
    for carry in carries:
        since = time_s >= carry.start_s
        in_hand_s[since] = np.minimum(time_s[since], carry.end_s)
    at_pick_up = place(performance.angles_deg(np.array([picked_up_s])), performance.person)
    upright = at_pick_up["hand"].axes[0].T
    moving = (in_hand_s == time_s) & bool(carries)
    hands = [arm["hand"] for arm in _placements(performance, in_hand_s, moving)]
    return [hand._replace(axes=hand.axes @ upright) for hand in hands]
