"""Putting right, by the accelerometer, a turn that the gyroscope got wrong.

A gyroscope that clips reads too little, and one that is knocked for long reads too much. Where the
arm is quiet before and after, gravity shows how far it has really tilted in between.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_closing, maximum_filter1d, uniform_filter1d
from scipy.spatial.transform import Rotation
from vqf import VQF

from homereach.motion.knocks import jumps
from homereach.motion.quality.saturation import clipped_turns
from homereach.motion.recording import Recording, Track
from homereach.motion.sampling import lengths
from homereach.motion.units import GRAVITY_MS2, Floats, Mask

QUIET_FOR_S, QUIET_RADS, QUIET_WITHIN_G = 0.25, np.radians(40), 0.1
LONGEST_JOLT_S = 0.5
LONGEST_UNQUIET_S = 6.0  # over a longer time, the gyroscope's bias could explain the error
LEAST_ERROR_RAD = np.radians(10)  # the accelerometer of a quiet arm is off by less than this


def by_accelerometer(recording: Recording) -> Recording:
    """Gives the same recording if there is nothing to put right."""
    tracks = {name: _corrected(track) for name, track in recording.tracks.items()}
    is_same = all(tracks[name] is track for name, track in recording.tracks.items())
    return recording if is_same else replace(recording, tracks=tracks)


def _corrected(track: Track) -> Track:
    if track.acc is None or track.gyr is None or len(track) < 2:
        return track
    period_s, jolts = track.period_s, np.zeros(len(track), dtype=bool)
    jolts[jumps("gyr", track.gyr)] = True
    suspect = clipped_turns(track.gyr)
    if not (suspect.any() or jolts.any()):
        return track
    longest = np.ones(int(np.clip(LONGEST_JOLT_S / period_s, 1, len(track))), dtype=bool)
    suspect |= jolts | binary_closing(jolts, longest)
    gyr = track.gyr.copy()
    for rows in track.stretches:
        _correct(gyr[rows], track.acc[rows], suspect[rows], period_s)
    return track if np.array_equal(gyr, track.gyr) else replace(track, gyr=gyr)


def _correct(gyr: Floats, acc: Floats, suspect: Mask, period_s: float) -> None:
    """Shares each error of tilt out among the suspect samples of `gyr`, in place."""
    size = int(np.clip(QUIET_FOR_S / period_s, 1, len(gyr))) | 1
    gravity = uniform_filter1d(acc, size, axis=0)
    speed_rads = lengths(uniform_filter1d(gyr, size // 2 | 1, axis=0))
    is_slow = maximum_filter1d(np.where(suspect, np.inf, speed_rads), size) < QUIET_RADS
    quiet = np.flatnonzero(is_slow & (abs(lengths(gravity) / GRAVITY_MS2 - 1) < QUIET_WITHIN_G))
    for after in np.unique(quiet.searchsorted(np.flatnonzero(suspect))).tolist():
        if not 0 < after < len(quiet):
            continue
        first, last = quiet[after - 1], quiet[after]
        if (last - first) * period_s > LONGEST_UNQUIET_S:
            continue
        rows = slice(first + 1, last + 1)
        turns = _integrated(gyr[rows], period_s)
        error = Rotation.align_vectors(gravity[first], turns[-1].apply(gravity[last]))[0]
        if error.magnitude() > LEAST_ERROR_RAD:
            own = suspect[rows]
            gyr[rows][own] += turns[own].inv().apply(error.as_rotvec()) / (own.sum() * period_s)


def _integrated(gyr: Floats, period_s: float) -> Rotation:
    """The turn up to each sample, by the gyroscope alone."""
    integrator, quats = VQF(period_s), []
    for sample in np.array(gyr, dtype=float, order="C"):
        integrator.updateGyr(sample)
        quats.append(integrator.getQuat3D())
    return Rotation.from_quat(quats, scalar_first=True)
