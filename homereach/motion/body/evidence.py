"""What the signals say about the heading between two neighbouring sensors.

The heading is the turn about the vertical that takes the outer sensor's world into the inner one's.
Each source gives a pull per sample: a complex number whose angle is the heading that it favours,
and whose size is its weight, in 1/rad² for each second that it lasts.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from homereach.motion.body.geometry import Complexes, horizontal, turn_heading
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats

# Along the bones, from the usual places of the sensors above and below the joint.
TO_ELBOW_M, TO_WRIST_M = (-0.13, 0.20), (-0.05, 0.06)
_ACC_ERROR_MS2 = 0.1  # what 0.6° of tilt lets through of gravity
_SOFT_TISSUE_SHARE = 0.15  # of a sensor's acceleration: skin and muscle are not rigid
_LEVER_SPREAD_M = 0.06
_FIELD_ERROR_RAD = np.radians(25)  # between two cheap magnetometers, away from iron
_FIELD_MEMORY_S = 10.0


def alike_pull(inner: Floats, outer: Floats, spread_rad: Floats | float) -> Complexes:
    """Towards the heading at which two vectors, each in its own world, point the same way."""
    return np.asarray(horizontal(inner) * horizontal(outer).conj() / spread_rad**2)


def centre_pull(inner: Motion, outer: Motion, levers_m: Floats) -> Complexes:
    """The centre of a joint belongs to both segments, so both must give it one acceleration.

    `levers_m` holds the way to the centre from the inner and from the outer sensor.
    """
    from_inner = inner.acc_ms2 + inner.swing @ levers_m[0]
    from_outer = outer.acc_ms2 + outer.swing @ levers_m[1]
    vigour_ms2 = _SOFT_TISSUE_SHARE * np.maximum(lengths(inner.acc_ms2), lengths(outer.acc_ms2))
    return alike_pull(from_inner, from_outer, np.hypot(_ACC_ERROR_MS2, vigour_ms2))


def fit_levers(
    takes: Sequence[tuple[Motion, Motion, Floats | float]], guess_m: Floats
) -> tuple[Floats, float]:
    """The levers that best fit takes of (inner, outer, heading), and the misfit that is left.

    In a direction that the takes say nothing about, a lever stays as guessed.
    """
    normal, target = np.eye(6) / _LEVER_SPREAD_M**2, guess_m.ravel() / _LEVER_SPREAD_M**2
    misfit = target @ guess_m.ravel()
    for inner, outer, heading_rad in takes:
        both = (inner.stretch >= 0) & (outer.stretch >= 0)
        design = np.concatenate([inner.swing, -turn_heading(outer.swing, heading_rad)], axis=2)
        design = design[both].reshape(-1, 6)
        seen = (turn_heading(outer.acc_ms2, heading_rad) - inner.acc_ms2)[both].ravel()
        # Errors repeat with each repetition, so more than ten seconds of them add nothing.
        weight = min(STEP_S, 10 / max(both.sum(), 1)) / _ACC_ERROR_MS2**2
        normal += weight * design.T @ design
        target += weight * design.T @ seen
        misfit += weight * seen @ seen
    levers_m = np.asarray(np.linalg.solve(normal, target), dtype=float)
    return levers_m.reshape(2, 3), float(misfit - target @ levers_m)


def field_trust(inner: Motion, outer: Motion) -> Floats:
    """From 0 to 1. Away from iron, two sensors see a field of the same strength and dip.

    What spoils those is likely to push the field about as far sideways, which turns its north.
    """
    level = np.abs(horizontal(inner.field)), np.abs(horizontal(outer.field))
    mismatch = np.hypot(level[0] - level[1], inner.field[:, 2] - outer.field[:, 2])
    weaker = np.minimum(*level)
    error_rad = np.where(weaker > 0, np.arctan2(mismatch, weaker), np.pi / 2)
    # Near iron the two also agree now and then by chance.
    lately = uniform_filter1d(error_rad**2, round(_FIELD_MEMORY_S / STEP_S))
    return np.asarray(np.exp(-np.maximum(error_rad**2, lately) / _FIELD_ERROR_RAD**2))


def field_pull(inner: Motion, outer: Motion, spread_rad: float) -> Complexes:
    norths = [unit(motion.field * [1, 1, 0]) for motion in (inner, outer)]
    return field_trust(inner, outer) * alike_pull(norths[0], norths[1], spread_rad)
