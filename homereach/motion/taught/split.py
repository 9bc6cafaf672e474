"""A turn from the start pose, split into travel along the arc, swing off it, and twist."""

from dataclasses import dataclass

import numpy as np

from homereach.motion.body.segments import Side
from homereach.motion.sampling import lengths, unit
from homereach.motion.taught.turns import (
    part_about_rad,
    product,
    shortest,
    size_rad,
    turn_about,
    turned,
)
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


def split(turns: Floats, wearing: Wearing) -> Split:
    axis, limb = wearing.axis, wearing.limb
    if not wearing.aligned:
        # The size of a turn does not depend on the strap. It is negative when plainly backwards.
        backwards = unit(turns[:, 1:]) @ axis < -0.5
        return Split(np.degrees(np.where(backwards, -1, 1) * size_rad(turns)))
    travel_rad = part_about_rad(axis, turns)
    if limb is None:
        return Split(np.degrees(travel_rad), np.degrees(size_rad(_rest(turns, axis, travel_rad))))

    pointing = turned(limb, turns)
    about_itself = abs(limb @ axis) > np.cos(np.radians(ABOUT_ITSELF_DEG))
    if not about_itself:
        travel_rad += _lead_rad(pointing, turned(limb, turn_about(axis, travel_rad)), axis)
    stray = pointing - turned(limb, turn_about(axis, travel_rad))
    swing_deg = np.degrees(2 * np.arcsin(np.minimum(lengths(stray) / 2, 1)))
    if about_itself:
        return Split(np.degrees(travel_rad), swing_deg, stray)
    inwards = limb if wearing.side is Side.LEFT else -limb
    twist_rad = part_about_rad(inwards, _rest(turns, axis, travel_rad))
    return Split(np.degrees(travel_rad), swing_deg, stray, np.degrees(twist_rad))


def _lead_rad(pointing: Floats, expected: Floats, axis: Floats) -> Floats:
    """How far the limb is ahead of `expected`, round the axis. Swing with twist makes them differ.

    It fades out as the limb comes to point along the axis, where ahead and behind lose meaning.
    """
    forwards = unit(np.cross(axis, expected))
    ahead, outwards = np.vecdot(pointing, forwards), np.vecdot(pointing, np.cross(forwards, axis))
    return np.asarray(np.arctan2(ahead, np.maximum(outwards, 0.3)))


def _rest(turns: Floats, axis: Floats, travel_rad: Floats) -> Floats:
    return shortest(product(turn_about(axis, -travel_rad), turns))
