"""What the vertical, as the sensor sees it, tells of the travel along an arc."""

import numpy as np

from homereach.motion.taught.wearing import LEVEL_DEG, Wearing
from homereach.motion.units import Floats

OFF_THE_ARC_DEG = 40
# The axis is only an estimate, so a true travel may tilt the sensor this much less than it should.
TILT_ALLOWANCE_DEG = 3


def travel_deg(wearing: Wearing, from_up: Floats, ups: Floats) -> Floats:
    """This outlasts a gap and a change of heading. It is NaN far off the arc."""
    axis = wearing.axis
    # Seen from the sensor, the vertical goes round the axis the other way.
    ahead = ups @ np.cross(from_up, axis)
    if not wearing.aligned:
        tilt_rad = _between_rad(ups, from_up)
        return np.degrees(np.where(ahead < -0.5 * np.sin(tilt_rad), -tilt_rad, tilt_rad))
    across = from_up - (from_up @ axis) * axis
    from_deg, now_deg = (np.degrees(_between_rad(each, axis)) for each in (from_up, ups))
    steep = np.maximum(abs(from_deg - 90), np.abs(now_deg - 90)) <= 90 - LEVEL_DEG
    round_deg = np.degrees(np.arctan2(ahead, ups @ across))
    return np.where(steep & (np.abs(now_deg - from_deg) < OFF_THE_ARC_DEG), round_deg, np.nan)


def capped_deg(wearing: Wearing, ups: Floats, turned_deg: Floats) -> Floats:
    """The travel on a steep arc, but no more than the sensor's tilt from the start allows.

    A twist of the forearm, a swing to the side and turning round all leak into the turn.
    On the arc, sin(tilt / 2) = radius · sin(travel / 2).
    """
    radius = np.sin(_between_rad(wearing.axis, wearing.start_up))
    tilt_rad = _between_rad(ups, wearing.start_up) + np.radians(TILT_ALLOWANCE_DEG)
    allowed = np.minimum(np.sin(np.minimum(tilt_rad, np.pi) / 2) / radius, 1)
    is_too_far = np.sin(np.radians(turned_deg) / 2) > allowed
    return np.where(is_too_far, np.degrees(2 * np.arcsin(allowed)), turned_deg)


def _between_rad(directions: Floats, other: Floats) -> Floats:
    return np.asarray(np.arccos(np.clip(directions @ other, -1, 1)))
