"""The heading across each joint, from what that joint can and cannot do.

The sensors' own headings are arbitrary and drift. Magnetometers would relate them, but indoors they
are often tens of degrees apart, so they are only one witness among several.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from homereach.motion.body.evidence import (
    alike_pull,
    centre_pull,
    field_pull,
    field_trust,
    fit_levers,
)
from homereach.motion.body.geometry import Complexes, X, Y, Z, turn_heading
from homereach.motion.body.motion import STEP_S, Motion
from homereach.motion.joints.anatomy import Joint
from homereach.motion.joints.heading import HeadingTracker
from homereach.motion.units import Floats

_LEAST_FIELD_TRUST = 0.1
# The calibrated hinge counts as much as a session spent with the elbow bent this far.
_CALIBRATED_BEND = np.sin(np.radians(15))


@dataclass(frozen=True, eq=False)
class Relation:
    heading_rad: Floats  # about the vertical, from the outer segment's world into the inner one's
    inner_turn: Floats  # a correction of the inner segment's frame, about its long axis


def relate(joint: Joint, thinned_s: Floats, inner: Motion, outer: Motion, at_s: Floats) -> Relation:
    """The heading depends on where the centre and the hinge are, and they on it: so take turns."""
    steady = field_pull(inner, outer, np.radians(joint.field_spread_deg))
    steady += _neutral_pull(joint, inner, outer) * _neutral_weights(joint, inner, outer)
    tracker, turn = HeadingTracker(thinned_s, inner, outer, joint.limits), np.eye(3)
    if joint.levers_m is None:
        return Relation(tracker.at(tracker.solve(steady), at_s), turn)
    guess_m = np.outer(joint.levers_m, np.eye(3)[Y])
    heading_rad = tracker.solve(steady + centre_pull(inner, outer, guess_m))
    for _ in range(1 if joint.carrying_deg is None else 2):
        levers_m, _ = fit_levers([(inner, outer, heading_rad)], guess_m)
        if joint.carrying_deg is not None:
            turn = _turn_to_hinge(inner, outer, heading_rad, joint.carrying_deg)
            tracker = HeadingTracker(thinned_s, inner.in_frame(turn), outer, joint.limits)
        heading_rad = tracker.solve(steady + centre_pull(inner, outer, levers_m), heading_rad)
    return Relation(tracker.at(heading_rad, at_s), turn)


def _turn_to_hinge(
    inner: Motion, outer: Motion, heading_rad: Floats, carrying_deg: float
) -> Floats:
    """The flesh of the upper arm shifts round the bone; a bent elbow shows where the bone is."""
    both = (inner.stretch >= 0) & (outer.stretch >= 0)
    forearm = turn_heading(-outer.axes[..., Y], heading_rad)
    forward, _, outward = np.einsum("nij,ni->jn", inner.axes[both], forearm[both])
    bend = np.hypot(forward, outward)
    carrying_rad = np.arcsin(np.clip(np.sin(np.radians(carrying_deg)) / (bend + 1e-9), -1, 1))
    seen = bend * (forward + 1j * outward) * np.exp(-1j * carrying_rad)
    turn_rad = np.angle(seen.sum() + _CALIBRATED_BEND**2 * len(seen))
    return Rotation.from_rotvec([0, -turn_rad, 0]).as_matrix()


def has_compass(inner: Motion, outer: Motion) -> bool:
    return bool(field_trust(inner, outer).mean() >= _LEAST_FIELD_TRUST)


def _neutral_weights(joint: Joint, inner: Motion, outer: Motion) -> Floats:
    """With no compass, the best sign of a hanging limb's twist is that people begin at rest."""
    weights = np.full(len(inner.up), np.radians(joint.neutral_spread_deg) ** -2.0)
    if not has_compass(inner, outer):
        first = np.flatnonzero((inner.stretch >= 0) & (outer.stretch >= 0))[: round(1 / STEP_S)]
        hanging = np.clip(np.minimum(inner.up[first, Y], outer.up[first, Y]), 0, 1) ** 8
        weights[first] += hanging / np.radians(joint.start_spread_deg) ** 2
    return weights


def _neutral_pull(joint: Joint, inner: Motion, outer: Motion) -> Complexes:
    twist_rad = np.radians(joint.resting_twist_deg)
    cos, sin = np.cos(twist_rad), np.sin(twist_rad)
    forward, outward = outer.axes @ [cos, 0, sin], outer.axes @ [-sin, 0, cos]
    spread_rad = np.sqrt(2)  # each of the two carries half
    by_forward = alike_pull(inner.axes[..., X], forward, spread_rad)
    return by_forward + alike_pull(inner.axes[..., Z], outward, spread_rad)
