"""Calibration found within a session: a still pose, and the movements that follow it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from homereach.motion.body.arm import Arm, Orientations, follow_arm
from homereach.motion.body.geometry import across, angle_deg
from homereach.motion.body.segments import FOREARM, HAND, MOVERS, Movement, Pose, Side
from homereach.motion.calibration.assemble import assemble
from homereach.motion.calibration.bouts import Bout, find_bouts
from homereach.motion.calibration.result import Calibration
from homereach.motion.calibration.stillness import still_spans
from homereach.motion.calibration.takes import Take, Takes, cut, mean_up, turning, way_to_pivot_m
from homereach.motion.recording import Recording
from homereach.motion.sampling import lengths
from homereach.motion.units import Floats

_LEAST_STROKES = 3
_LONGEST_WAIT_S = 20.0  # after the pose, and between movements
_LONGEST_BOUT_S = 90.0  # more than that is an exercise
_TWIST_DEG = 40
_WIDEST_TWIST_M = 0.08  # no forearm is so thick, and no sensor so near the elbow


def find_calibration(
    session: Recording,
    side: str,
    orientations: Orientations | None = None,
    *,
    announced: bool = False,
    kind: Pose | None = None,
    movements: Collection[Movement] = tuple(Movement),
) -> Calibration | None:
    """The first calibration in the session, or None if it holds none.

    Rest and one repeated movement is also how any exercise looks, so two different ones of the
    `movements` are needed. If the patient `announced` a calibration, the still pose is enough, and
    the verdict says what is missing.
    """
    side = Side(side)
    arm = follow_arm(session, side, orientations)
    stills = still_spans(arm.motions)
    bouts = [bout for bout in find_bouts(arm.motions) if bout.strokes >= _LEAST_STROKES]
    candidates = [
        (pose, _sequence(arm, pose, bouts[first:], movements))
        for first, pose in enumerate(_poses_before(arm.time_s, stills, bouts))
        if pose is not None
    ]
    chosen = next((each for each in candidates if len(each[1]) >= 2), None)
    if chosen is None and announced and stills:
        chosen = candidates[0] if candidates else (stills[0], {})
    if chosen is None:
        return None
    pose, spans = chosen
    whole = slice(pose.start, max([pose.stop, *(rows.stop for rows in spans.values())]))
    parts = {movement: cut(arm.motions, rows) for movement, rows in spans.items()}
    takes = Takes(cut(arm.motions, pose), parts, _unbroken(arm.motions, whole, parts.values()))
    span_s = float(arm.time_s[whole.start]), float(arm.time_s[whole.stop - 1])
    return replace(assemble(takes, side, kind), span_s=span_s)


def _poses_before(
    time_s: Floats, stills: Sequence[slice], bouts: Sequence[Bout]
) -> list[slice | None]:
    """For each bout, the longest stillness shortly before it and after the bout before."""
    starts = np.array([rows.start for rows in stills])
    poses, since = [], 0
    for bout in bouts:
        between = stills[slice(*np.searchsorted(starts, [since, bout.rows.start]))]
        begins_s = time_s[bout.rows.start]
        recent = [rows for rows in between if begins_s - time_s[rows.stop - 1] < _LONGEST_WAIT_S]
        poses.append(max(recent, key=lambda rows: rows.stop - rows.start, default=None))
        since = bout.rows.start
    return poses


def _sequence(
    arm: Arm, pose: slice, bouts: Sequence[Bout], expected: Collection[Movement]
) -> dict[Movement, slice]:
    """The movements after a pose, up to a long wait or to one that was done before."""
    spans: dict[Movement, slice] = {}
    ended_s = arm.time_s[pose.stop - 1]
    for bout in bouts[: 2 * len(Movement)]:
        start_s, end_s = arm.time_s[[bout.rows.start, bout.rows.stop - 1]]
        movement = _recognise(arm.motions, pose, bout)
        if start_s - ended_s > _LONGEST_WAIT_S or end_s - start_s > _LONGEST_BOUT_S:
            break
        if movement is None or movement not in expected or movement in list(spans)[:-1]:
            break
        spans.setdefault(movement, bout.rows)
        ended_s = end_s
    return spans


def _recognise(motions: Take, pose: slice, bout: Bout) -> Movement | None:
    motion = motions[bout.mover][bout.rows]
    axis = turning(motion).axis
    from_vertical_deg = angle_deg(axis, mean_up(motions[bout.mover][pose]))
    about_vertical = min(from_vertical_deg, 180 - from_vertical_deg) < _TWIST_DEG
    if bout.mover == FOREARM:
        on_the_spot = lengths(across(way_to_pivot_m(motion), axis)) < _WIDEST_TWIST_M
        return (
            Movement.FOREARM_PRONATION if about_vertical or on_the_spot else Movement.ELBOW_FLEXION
        )
    if about_vertical or (bout.mover == HAND and FOREARM not in motions):
        return None
    return next(movement for movement, mover in MOVERS.items() if mover == bout.mover)


def _unbroken(motions: Take, whole: slice, parts: Collection[Take]) -> list[Take]:
    """The calibration as one take, unless a gap has cost a sensor its heading on the way."""
    take = cut(motions, whole)
    return list(parts) if any(np.ptp(motion.stretch) for motion in take.values()) else [take]
