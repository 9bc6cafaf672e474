"""Calibration from a recording of the pose and one of each movement."""

from collections.abc import Mapping

from homereach.errors import HomereachError
from homereach.motion.body.arm import follow_arm
from homereach.motion.body.segments import MOVERS, Movement, Pose, Side
from homereach.motion.calibration.assemble import assemble
from homereach.motion.calibration.bouts import find_bouts
from homereach.motion.calibration.result import Calibration
from homereach.motion.calibration.stillness import SHORTEST_POSE_S, still_spans
from homereach.motion.calibration.takes import Take, Takes, cut
from homereach.motion.recording import Recording, UnusableRecordingError


def calibrate(
    pose: Recording, movements: Mapping[str, Recording], side: str, kind: Pose | None = None
) -> Calibration:
    """Any of the movements may be missing. The `kind` of pose is recognised unless it is given."""
    side = Side(side)
    if unknown := [name for name in movements if name not in set(Movement)]:
        raise HomereachError(f"'{unknown[0]}' is none of the movements {', '.join(Movement)}.")
    still = _still_part(_follow(pose, side, "The pose"))
    parts = {}
    for name, recording in movements.items():
        whole = _follow(recording, side, f"The movement {name}")
        shared = {sensor: motion for sensor, motion in whole.items() if sensor in still}
        parts[Movement(name)] = _moving_part(shared, MOVERS[Movement(name)])
    return assemble(Takes(still, parts, list(parts.values())), side, kind)


def _follow(recording: Recording, side: Side, what: str) -> Take:
    try:
        arm = follow_arm(recording, side)
    except UnusableRecordingError as error:
        raise UnusableRecordingError(f"{what} cannot be used. {error}") from None
    if arm.left_out:
        raise UnusableRecordingError(f"{what} cannot be used. {' '.join(arm.left_out)}")
    return arm.motions


def _still_part(whole: Take) -> Take:
    if not (spans := still_spans(whole)):
        raise UnusableRecordingError(
            f"The pose was not still: the sensors never rest together for {SHORTEST_POSE_S:g} s. "
            "Please keep your arm still for five seconds."
        )
    return cut(whole, max(spans, key=lambda rows: rows.stop - rows.start))


def _moving_part(whole: Take, mover: str) -> Take:
    """The longest bout, which leaves out getting into position; failing that, everything."""
    bouts = find_bouts({mover: whole[mover]} if mover in whole else whole)
    longest = max(bouts, key=lambda bout: bout.strokes, default=None)
    return cut(whole, longest.rows if longest and longest.strokes > 1 else slice(None))
