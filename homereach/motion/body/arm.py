"""The sensors of one arm, brought onto one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.alignment import ClockLead, clock_lead
from homereach.motion.body.motion import STEP_S, Motion, interpolate, thinned_motion
from homereach.motion.body.segments import SEGMENTS, Side, in_words
from homereach.motion.orientation import OrientedStretch, orient_stretches
from homereach.motion.quaternions import continuous
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.units import Floats

# By sensor, as `orient_stretches(track, use_magnetometer=False)` gives them.
Orientations = Mapping[str, Sequence[OrientedStretch]]

_MIRROR = np.array([1.0, -1.0, 1.0])
_MIRROR_QUAT = np.array([1.0, -1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Arm:
    clock_sensor: str
    time_s: Floats  # of the thinned samples, by that sensor's clock
    motions: dict[str, Motion]  # from the trunk outwards
    leads: dict[str, ClockLead]
    stretches: dict[str, list[OrientedStretch]]
    left_out: tuple[str, ...]  # why, for each sensor that could not be used

    def axes_at(self, sensor: str, time_s: Floats) -> Floats:
        """The sensor's orientation matrices, not smoothed, and NaN in its gaps."""
        stretches = self.stretches[sensor]
        at_s = self.leads[sensor].reading_at(time_s)
        # Moving a clock must not cost the very first or last samples.
        first_s, last_s = stretches[0].time_s[0], stretches[-1].time_s[-1]
        at_s = np.clip(at_s, np.minimum(time_s, first_s), np.maximum(time_s, last_s))
        axes = np.full((len(at_s), 3, 3), np.nan)
        for stretch in stretches:
            reach_s = stretch.period_s / 2
            rows = slice(*np.searchsorted(at_s, stretch.time_s[[0, -1]] + [-reach_s, reach_s]))
            quat = interpolate(stretch.quat, stretch, at_s[rows])
            axes[rows] = Rotation.from_quat(quat, scalar_first=True).as_matrix()
        return axes


def follow_arm(recording: Recording, side: Side, orientations: Orientations | None = None) -> Arm:
    oriented, left_out = _orient(recording, orientations or {})
    stretches = {name: _joined(each, side) for name, each in oriented.items()}
    clock = max(stretches, key=lambda name: sum(len(each.time_s) for each in stretches[name]))
    time_s = np.concatenate(
        [np.arange(each.time_s[0], each.time_s[-1] + 1e-6, STEP_S) for each in stretches[clock]]
    )
    leads = _leads(stretches, clock)
    signs = _MIRROR if side is Side.LEFT else np.ones(3)
    motions = {
        name: thinned_motion(recording.tracks[name], each, leads[name].reading_at(time_s), signs)
        for name, each in stretches.items()
    }
    return Arm(clock, time_s, motions, leads, stretches, left_out)


def _orient(recording: Recording, known: Orientations) -> tuple[Orientations, tuple[str, ...]]:
    names = [name for name in SEGMENTS if name in recording.tracks]
    if not names:
        raise UnusableRecordingError(
            f"Joint angles need sensors named by their place ({', '.join(SEGMENTS)}), as in the "
            f"column upper_arm_acc_x. This recording has: {', '.join(recording.tracks) or 'none'}."
        )
    oriented, causes = {}, {}
    for name in names:
        try:
            track = recording.tracks[name]
            oriented[name] = known.get(name) or orient_stretches(track, use_magnetometer=False)
        except UnusableRecordingError as error:
            causes[name] = str(error)
    if not oriented:
        raise UnusableRecordingError(" ".join(dict.fromkeys(causes.values())))
    return oriented, tuple(
        f"The {in_words(name)} sensor was left out. {cause}" for name, cause in causes.items()
    )


def _joined(stretches: Sequence[OrientedStretch], side: Side) -> list[OrientedStretch]:
    """A filter forgets its heading at a gap. The best guess is that the sensor turned least."""
    joined: list[OrientedStretch] = []
    for stretch in stretches:
        quat = stretch.quat * _MIRROR_QUAT if side is Side.LEFT else stretch.quat
        if joined and stretch.upward_ms2 is not None:
            last, after = (
                Rotation.from_quat(q, scalar_first=True) for q in (joined[-1].quat[-1], quat)
            )
            w, _, _, z = (last * after[0].inv()).as_quat(scalar_first=True)
            turn = Rotation.from_rotvec([0, 0, 2 * np.arctan2(z, w)])
            quat = continuous((turn * after).as_quat(scalar_first=True))
        joined.append(replace(stretch, quat=quat))
    return joined


def _leads(stretches: Orientations, clock: str) -> dict[str, ClockLead]:
    leads = {next(iter(stretches)): ClockLead()}
    for inner, outer in pairwise(stretches):
        leads[outer] = leads[inner] + clock_lead(stretches[outer], stretches[inner])
    return {name: lead + -leads[clock] for name, lead in leads.items()}
