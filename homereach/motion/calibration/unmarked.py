"""Calibration found within a session: a still pose, and the movements that follow it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from homereach.motion.body.arm import Arm, Orientations, follow_arm
from homereach.motion.body.segments import Movement, Pose, Side
from homereach.motion.calibration.assemble import assemble
from homereach.motion.calibration.bouts import Bout, find_bouts
from homereach.motion.calibration.recognise import recognise_movement
from homereach.motion.calibration.result import Calibration, Verdict
from homereach.motion.calibration.stillness import still_spans
from homereach.motion.calibration.takes import Take, Takes, cut
from homereach.motion.recording import Recording

_LEAST_STROKES = 4
_MOST_STRAY_STROKES = 4  # of getting into position for the next movement
_LONGEST_WAIT_S = 20.0  # after the pose, and between movements
_LONGEST_BOUT_S = 90.0  # more than that is an exercise
_MOST_BOUTS = len(Movement) * (1 + _MOST_STRAY_STROKES)
_MOST_TRIES = 5  # keeps the time linear in a session full of look-alikes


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

    Rest and one repeated movement is also how any exercise looks, so it takes two different
    movements that agree with each other. If the patient `announced` a calibration, the still pose
    is enough, and the verdict says what to redo. Naming the `movements` that were asked for keeps
    an exercise that follows them from being taken for one more.
    """
    side = Side(side)
    arm = follow_arm(session, side, orientations)
    stills = still_spans(arm.motions)
    candidates = list(_candidates(arm, stills, movements))
    likely = [(pose, spans) for pose, spans in candidates if len(spans) >= 2][:_MOST_TRIES]
    if announced and stills:
        pose, spans = [*likely, *candidates, (stills[0], {})][0]
        return _calibrate(arm, pose, spans, side, kind)
    for pose, spans in likely:
        found = _calibrate(arm, pose, spans, side, kind)
        if found.quality.verdict is not Verdict.REDO and len(found.movements) >= 2:
            return found
    return None


def _calibrate(
    arm: Arm, pose: slice, spans: Mapping[Movement, slice], side: Side, kind: Pose | None
) -> Calibration:
    whole = slice(pose.start, max([pose.stop, *(rows.stop for rows in spans.values())]))
    still = cut(arm.motions, pose)
    parts = {movement: cut(arm.motions, rows) for movement, rows in spans.items()}
    takes = Takes(still, parts, _unbroken(arm.motions, whole, parts.values()))
    span_s = float(arm.time_s[whole.start]), float(arm.time_s[whole.stop - 1])
    return replace(assemble(takes, side, kind), span_s=span_s)


def _candidates(
    arm: Arm, stills: Sequence[slice], asked: Collection[Movement]
) -> Iterator[tuple[slice, dict[Movement, slice]]]:
    """Each repeated movement that has a still pose before it, with the movements that follow."""
    bouts = find_bouts(arm.motions)
    starts, since = np.array([rows.start for rows in stills]), 0
    for first, bout in enumerate(bouts):
        if bout.strokes < _LEAST_STROKES:
            continue
        # One stray stroke may lead from the pose to where the movement starts.
        since = max(since, bouts[first - 2].rows.start if first >= 2 else 0)
        between = stills[slice(*np.searchsorted(starts, [since, bout.rows.start]))]
        since = max(since, bout.rows.start)
        if between:
            pose = max(between, key=lambda rows: rows.stop - rows.start)
            if spans := _sequence(arm, pose, bouts[first : first + _MOST_BOUTS], asked):
                # A rest between these movements is not the pose of another calibration.
                since = max(rows.stop for rows in spans.values()) - 1
                yield pose, spans


def _sequence(
    arm: Arm, pose: slice, bouts: Iterable[Bout], asked: Collection[Movement]
) -> dict[Movement, slice]:
    """The movements after a pose, up to a long wait, other activity, or one done before."""
    spans: dict[Movement, slice] = {}
    ended_s, strays = arm.time_s[pose.stop - 1], 0
    for bout in bouts:
        start_s, end_s = arm.time_s[[bout.rows.start, bout.rows.stop - 1]]
        strays = strays + bout.strokes if bout.strokes < _LEAST_STROKES else 0
        waited = start_s - ended_s > _LONGEST_WAIT_S
        if waited or strays > _MOST_STRAY_STROKES or end_s - start_s > _LONGEST_BOUT_S:
            break
        if strays:
            continue
        movement = recognise_movement(arm.motions, pose, bout)
        if movement is None or movement not in asked or movement in list(spans)[:-1]:
            break
        spans.setdefault(movement, bout.rows)
        ended_s = end_s
    return spans


def _unbroken(motions: Take, whole: slice, parts: Collection[Take]) -> list[Take]:
    """The calibration as one take, unless a gap has cost a sensor its heading on the way."""
    take = cut(motions, whole)
    return list(parts) if any(np.ptp(motion.stretch) for motion in take.values()) else [take]
