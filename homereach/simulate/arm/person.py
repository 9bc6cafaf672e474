"""How one person carries out a script: their joint angles at any time."""

from dataclasses import astuple, dataclass, fields
from typing import Literal

import numpy as np

from homereach.motion.units import Floats
from homereach.simulate.arm.posture import Posture, Script

JOINTS = tuple(joint.name for joint in fields(Posture))
_TREMOR_SHARES = {
    "shoulder_flexion": 0.3,
    "shoulder_abduction": 0.3,
    "elbow_flexion": 0.7,
    "forearm_pronation": 1.0,
    "wrist_flexion": 1.0,
}


@dataclass(frozen=True)
class Person:
    side: Literal["left", "right"] = "right"
    slowness: float = 1.0  # multiplies the time of every move, but not of a hold
    tremor_deg: float = 0.0  # amplitude at the forearm and wrist; less towards the shoulder
    tremor_hz: float = 5.0
    trunk_compensation_deg: float = 0.0  # forward lean with the arm raised by 90°
    shrug_deg: float = 0.0  # lift of the shoulder girdle with the arm raised by 90°
    carrying_angle_deg: float = 0.0  # the fixed outward bend of the elbow
    facing_deg: float = 30.0  # anticlockwise from east


@dataclass(frozen=True)
class Phase:
    """When a step of the script took place."""

    name: str
    start_s: float
    end_s: float
    carrying: bool = False


class Performance:
    """A script as a person carries it out."""

    def __init__(self, script: Script, person: Person, rng: np.random.Generator) -> None:
        if not script.steps:
            raise ValueError("The script has no steps.")
        self.person = person
        postures = [script.start, *(step.posture for step in script.steps)]
        self._postures_deg = np.array([astuple(posture) for posture in postures], dtype=float)
        moves = np.diff(self._postures_deg, axis=0).any(axis=1)
        durations_s = np.array([step.duration_s for step in script.steps], dtype=float)
        durations_s[moves] *= person.slowness
        self._edges_s = np.concatenate([[0.0], np.cumsum(durations_s)])
        self._tremor_phases = rng.uniform(0, 2 * np.pi, len(_TREMOR_SHARES))
        self.phases = tuple(
            Phase(step.name, float(self._edges_s[i]), float(self._edges_s[i + 1]), step.carrying)
            for i, step in enumerate(script.steps)
        )

    def angles_deg(self, time_s: Floats) -> dict[str, Floats]:
        angles = dict(zip(JOINTS, self._intended_deg(time_s).T, strict=True))
        raised = (angles["shoulder_flexion"] ** 2 + angles["shoulder_abduction"] ** 2) / 90**2
        effort = 2 * raised / (1 + raised)
        angles["trunk_flexion"] += self.person.trunk_compensation_deg * effort
        angles["shoulder_girdle_elevation"] += self.person.shrug_deg * effort
        if self.person.tremor_deg:
            cycle = 2 * np.pi * self.person.tremor_hz * time_s
            for phase, joint in zip(self._tremor_phases, _TREMOR_SHARES, strict=True):
                amplitude_deg = _TREMOR_SHARES[joint] * self.person.tremor_deg
                angles[joint] += amplitude_deg * np.sin(cycle + phase)
        return angles

    def _intended_deg(self, time_s: Floats) -> Floats:
        step = np.clip(np.searchsorted(self._edges_s, time_s) - 1, 0, len(self.phases) - 1)
        done = np.clip((time_s - self._edges_s[step]) / np.diff(self._edges_s)[step], 0, 1)
        minimum_jerk = done**3 * (10 - 15 * done + 6 * done**2)
        before, after = self._postures_deg[step], self._postures_deg[step + 1]
        intended: Floats = before + minimum_jerk[:, None] * (after - before)
        return intended
