"""A turn from the start pose, split into travel along the arc, swing off it, and twist."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.body.segments import Side
from homereach.motion.sampling import lengths, unit
from homereach.motion.taught.wearing import Wearing
from homereach.motion.units import Floats

# A limb nearer than this to the axis turns about itself, as in pronation: its twist is the travel.
ABOUT_ITSELF_DEG = 30


@dataclass(frozen=True, eq=False)
class Split:
    """A row per pose; None for what cannot be judged."""

    travel_deg: Floats  # signed, and up to a whole turn
    swing_deg: Floats | None = None  # includes the twist if the limb's axis is not known
    stray: Floats | None = None  # from where the limb should point to where it does
    twist_deg: Floats | None = None  # inwards is positive


def split(turns: Rotation, wearing: Wearing) -> Split:
    quat, axis, limb = turns.as_quat(scalar_first=True), wearing.axis, wearing.limb
    if not wearing.aligned:
        return Split(_whole_turn_deg(quat, axis))
    travel_rad = _about_rad(quat, axis)
    if limb is None:
        return Split(np.degrees(travel_rad), np.degrees(_rest(turns, axis, travel_rad).magnitude()))

    pointing = turns.apply(limb)
    about_itself = abs(limb @ axis) > np.cos(np.radians(ABOUT_ITSELF_DEG))
    if not about_itself:
        travel_rad += _lead_rad(pointing, _along(axis, travel_rad).apply(limb), axis)
    stray = pointing - _along(axis, travel_rad).apply(limb)
    swing_deg = np.degrees(2 * np.arcsin(np.minimum(lengths(stray) / 2, 1)))
    if about_itself:
        return Split(np.degrees(travel_rad), swing_deg, stray)
    rest = _rest(turns, axis, travel_rad).as_quat(canonical=True, scalar_first=True)
    twist_rad = _about_rad(rest, limb if wearing.side is Side.LEFT else -limb)
    return Split(np.degrees(travel_rad), swing_deg, stray, np.degrees(twist_rad))


def _whole_turn_deg(quat: Floats, likely_axis: Floats) -> Floats:
    """The size of a turn does not depend on the strap. It is negative when plainly backwards."""
    size_rad = 2 * np.arctan2(lengths(quat[:, 1:]), quat[:, 0])
    backwards = unit(quat[:, 1:]) @ likely_axis < -0.5
    return np.asarray(np.degrees(np.where(backwards, -size_rad, size_rad)))


def _about_rad(quat: Floats, axis: Floats) -> Floats:
    return np.asarray(2 * np.arctan2(quat[:, 1:] @ axis, quat[:, 0]))


def _lead_rad(pointing: Floats, expected: Floats, axis: Floats) -> Floats:
    """How far the limb is ahead of `expected`, round the axis. Swing with twist makes them differ.

    It fades out as the limb comes to point along the axis, where ahead and behind lose meaning.
    """
    forwards = unit(np.cross(axis, expected))
    ahead, outwards = np.vecdot(pointing, forwards), np.vecdot(pointing, np.cross(forwards, axis))
    return np.asarray(np.arctan2(ahead, np.maximum(outwards, 0.3)))


def _along(axis: Floats, travel_rad: Floats) -> Rotation:
    return Rotation.from_rotvec(np.outer(travel_rad, axis))


def _rest(turns: Rotation, axis: Floats, travel_rad: Floats) -> Rotation:
    return _along(axis, -travel_rad) * turns
