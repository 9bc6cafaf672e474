"""The heading between two sensors during one short take, before their frames are known."""

import numpy as np

from homereach.motion.body.evidence import field_pull, field_trust, fit_levers
from homereach.motion.body.geometry import turn_heading
from homereach.motion.body.motion import Motion
from homereach.motion.sampling import unit
from homereach.motion.units import Floats

_LEAST_FIELD_TRUST = 0.5
_LEAST_CONTRAST = 4.0  # of a misfit, which counts squared standard deviations
_ABOVE_CHEST_M, _TO_SHOULDER_M = 0.08, 0.17  # where the shoulder usually is, from each sensor


def heading_by_field(inner: Motion, outer: Motion) -> float | None:
    if field_trust(inner, outer).mean() < _LEAST_FIELD_TRUST:
        return None
    return float(np.angle(field_pull(inner, outer, 1.0).sum()))


def shoulder_heading(trunk: Motion, arm: Motion, upper_arm_y: Floats) -> float | None:
    """By the field, or else where both sensors best agree on how the shoulder swayed, if it did."""
    if (heading_rad := heading_by_field(trunk, arm)) is not None:
        return heading_rad
    turns = np.exp(2j * np.pi * np.arange(8) / 8)
    misfits = np.array([_fit_shoulder(trunk, arm, upper_arm_y, np.angle(t))[1] for t in turns])
    if misfits.max() < 1.5 * misfits.min() + _LEAST_CONTRAST:
        return None
    return float(np.angle(-misfits @ turns))


def shoulder_acc_ms2(trunk: Motion, arm: Motion, upper_arm_y: Floats) -> Floats:
    """How the trunk carried the shoulder along, in the world of the upper arm's sensor."""
    if (heading_rad := shoulder_heading(trunk, arm, upper_arm_y)) is None:
        return np.zeros_like(arm.acc_ms2)
    levers_m, _ = _fit_shoulder(trunk, arm, upper_arm_y, heading_rad)
    return turn_heading(trunk.acc_ms2 + trunk.swing @ levers_m[0], -heading_rad)


def handed_over(
    axis: Floats, outer: Motion, inner: Motion, heading_rad: float | None
) -> Floats | None:
    """An axis of the outer sensor, in the inner one's axes."""
    if heading_rad is None:
        return None
    both = (outer.stretch >= 0) & (inner.stretch >= 0)
    in_world = turn_heading(outer.axes[both] @ axis, heading_rad)
    return unit(np.einsum("nij,ni->j", inner.axes[both], in_world))


def _fit_shoulder(
    trunk: Motion, arm: Motion, upper_arm_y: Floats, heading_rad: float
) -> tuple[Floats, float]:
    guess_m = np.stack([_ABOVE_CHEST_M * unit(trunk.up.mean(axis=0)), _TO_SHOULDER_M * upper_arm_y])
    return fit_levers([(trunk, arm, heading_rad)], guess_m)
