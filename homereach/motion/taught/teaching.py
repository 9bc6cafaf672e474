"""An exercise from a recording of it being shown."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from homereach.motion.body.segments import FOREARM, HAND
from homereach.motion.calibration import Calibration
from homereach.motion.recording import Recording, UnusableRecordingError
from homereach.motion.sampling import unit
from homereach.motion.taught.assessment import TaughtRepetition
from homereach.motion.taught.definition import (
    LARGEST_RANGE_DEG,
    SMALLEST_RANGE_DEG,
    Arc,
    TaughtExercise,
)
from homereach.motion.taught.poses import Sensors, Timed, stored_poses
from homereach.motion.taught.session import calibrated_s, measure_taught
from homereach.motion.taught.showing import Showing, find_showing, held_showing, still_poses
from homereach.motion.taught.start import Start, up_in
from homereach.motion.taught.turns import inverse, product, size_rad, turned
from homereach.motion.taught.wearing import Wearing, segment_axes
from homereach.motion.units import Floats

TOLERANCE_MARGIN_DEG = 5


def teach(
    recording: Recording,
    calibration: Calibration | None = None,
    *,
    includes_calibration: bool = False,
    sensor: str | None = None,
    reference_sensor: str | None = None,
    held_s: tuple[float, float] | None = None,
) -> TaughtExercise:
    """From one or more repetitions, or from a move to the target that stays there.

    The pace and the hold at the target are those shown; `prescribe` changes them and the rest.
    `held_s` are two times by which the start and the target had been held still for a second.
    """
    began_s, ended_s = calibrated_s(calibration, includes_calibration)
    moving = {name: track for name, track in recording.tracks.items() if name != reference_sensor}
    if held_s:
        showing = held_showing(Recording(moving), sensor, *held_s)
    else:
        showing = find_showing(Recording(moving), sensor, after_s=ended_s)
    # The turn is measured last, as taking the chest's share from it needs the start pose.
    at_start = _start_of_arc(recording, showing, calibration, began_s)
    exercise = TaughtExercise(showing.sensor, at_start, reference_sensor)
    exercise = _with_the_turn(exercise, recording, showing, calibration)
    if held_s:  # the arm waited for the therapist, so its pace and its hold mean nothing
        return exercise
    shown = measure_taught(
        recording,
        exercise,
        calibration,
        includes_calibration=includes_calibration,
        strap_unmoved=True,
    )
    return _as_shown(exercise, shown.repetitions)


def _start_of_arc(
    recording: Recording, showing: Showing, calibration: Calibration | None, calibrated_at_s: float
) -> Arc:
    """All of the arc but its range and axis."""
    sensor = showing.sensor
    time_s, poses = stored_poses(recording, Sensors((sensor,), False, ()), None)
    starts = _still_poses((time_s, poses), showing)[:, 0]
    start_up = unit(np.median(up_in(starts), axis=0))
    arc = Arc(SMALLEST_RANGE_DEG, axis=_plain(start_up), start_up=_plain(start_up))
    up, front = segment_axes(calibration, sensor)
    if calibration is None or up is None:
        return arc
    arc = replace(arc, side=calibration.side, segment_up=_plain(up))
    if front is None:
        return arc

    # The gyroscope carries "forward" from the calibration's pose, unless a gap lies between.
    (_, shown_s), _ = showing.spans_s[0]
    posed = starts[0]
    if time_s[0] - 1 < calibrated_at_s and not any(
        calibrated_at_s < from_s < shown_s for from_s, _ in recording.tracks[sensor].gaps
    ):
        posed = poses[np.searchsorted(time_s, calibrated_at_s + 0.5)]
    forward = _forward(up_in(posed[None])[0], sensor, up, front)
    if forward is None:
        return replace(arc, segment_front=_plain(front))
    forward = _levelled(turned(forward, product(inverse(unit(starts[0])), unit(posed))), start_up)
    return replace(arc, segment_front=_plain(front), body_forward=_plain(forward))


def _still_poses(series: Timed, showing: Showing) -> Floats:
    found = [
        each for spans_s in showing.spans_s if (each := still_poses(series, spans_s)) is not None
    ]
    if not found:
        raise UnusableRecordingError(
            "The sensors were not both recording while the exercise was shown."
        )
    return np.array(found)


def _forward(up_in_pose: Floats, sensor: str, segment_up: Floats, front: Floats) -> Floats | None:
    """Where the person faces, in a pose like those of calibration: hanging, or on a table."""
    if segment_up @ up_in_pose > np.cos(np.radians(30)):
        ahead = front
    elif sensor in (FOREARM, HAND) and abs(segment_up @ up_in_pose) < np.sin(np.radians(30)):
        ahead = -segment_up
    else:
        return None
    return _levelled(ahead, up_in_pose)


def _levelled(direction: Floats, up: Floats) -> Floats:
    return unit(direction - (direction @ up) * up)


def _with_the_turn(
    exercise: TaughtExercise,
    recording: Recording,
    showing: Showing,
    calibration: Calibration | None,
) -> TaughtExercise:
    wearing = Wearing.today(exercise, calibration, strap_unmoved=True)
    sensors = Sensors.choose(exercise, wearing, recording.tracks)
    if sensors.warnings:
        raise UnusableRecordingError(
            f"'{exercise.reference_sensor}' cannot be the reference. It must be in the recording, "
            "and either calibrated with the arm or, like it, have a magnetometer."
        )
    arcs = np.array(
        [
            Start.at(start, wearing).turns_to(target)
            for start, target in _still_poses(stored_poses(recording, sensors, None), showing)
        ]
    )
    range_deg = np.degrees(np.median(size_rad(arcs)))
    if not SMALLEST_RANGE_DEG <= range_deg <= LARGEST_RANGE_DEG:
        raise UnusableRecordingError(
            f"No exercise was shown: the sensor turned by {range_deg:.0f}°, "
            f"and must turn by {SMALLEST_RANGE_DEG}° to {LARGEST_RANGE_DEG}°."
        )
    arc = replace(exercise.arc, axis=_plain(unit(np.median(unit(arcs[:, 1:]), axis=0))))
    return replace(exercise, arc=arc).prescribe(range_deg=round(float(range_deg), 1))


def _as_shown(exercise: TaughtExercise, shown: Sequence[TaughtRepetition]) -> TaughtExercise:
    """What was shown is right by definition, even where it is no perfect arc."""
    if not shown:
        return exercise
    swing_deg = median(each.plane_error_deg or 0 for each in shown) + TOLERANCE_MARGIN_DEG
    twist_deg = median(abs(each.twist_deg or 0) for each in shown) + TOLERANCE_MARGIN_DEG
    return exercise.prescribe(
        stroke_s=min(60, round(median(each.stroke_s for each in shown), 2)),
        target_hold_s=min(120, round(median(each.target_hold_s for each in shown))),
        plane_tolerance_deg=min(180, max(exercise.plane_tolerance_deg, round(swing_deg))),
        twist_tolerance_deg=min(180, max(exercise.twist_tolerance_deg, round(twist_deg))),
    )


def _plain(direction: Floats) -> tuple[float, ...]:
    return tuple(direction.round(4).tolist())
