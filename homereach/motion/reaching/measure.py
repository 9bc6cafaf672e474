"""From a recording of a reaching task to its trials."""

from collections.abc import Sequence

from homereach.motion.joints import JointAngles
from homereach.motion.reaching import held_object
from homereach.motion.reaching.arm_path import arm_paths
from homereach.motion.reaching.metrics import Meter
from homereach.motion.reaching.outings import Outing, find_outings
from homereach.motion.reaching.phases import carrying_stops, movements_between, touching_stops
from homereach.motion.reaching.results import Phase, ReachingMeasures, Task, Trial
from homereach.motion.recording import Recording, Track, UnusableRecordingError

_TOUCHING = ("reach", "hold", "return")
_CARRYING = ("reach", "grasp", "lift", "hold", "lower", "release", "return")
_TIMES_LISTED = 5


def measure_reaching(
    recording: Recording, joints: JointAngles, task: Task, skip_s: tuple[float, float] | None = None
) -> ReachingMeasures:
    """Each trial starts and ends with the hand at rest. `skip_s` is a calibration's span."""
    at_m = joints.positions_m()
    if "wrist" not in at_m:
        raise UnusableRecordingError(
            "A reaching task needs sensors on the upper arm and the forearm, calibrated with "
            "shoulder flexion, elbow flexion and forearm pronation."
        )
    paths = arm_paths(joints.time_s, at_m, skip_s)
    trunk_axis = at_m["neck"] - at_m["hips"] if "trunk_flexion" in joints.angles_deg else None
    meters = {path: Meter(path, joints, trunk_axis) for path in paths}
    outings, strays_s = find_outings(paths)
    trials, not_lifted_s = [], []
    for outing in outings:
        if stops := _stops(outing, task, recording.tracks.get("object")):
            trials.append(_trial(outing, stops, task, meters[outing.path]))
        else:
            not_lifted_s.append(outing.path.time_s[outing.farthest])
    warnings = _warnings(trials, [start_s for start_s, _ in strays_s], not_lifted_s)
    return ReachingMeasures(task, tuple(trials), warnings)


def _stops(outing: Outing, task: Task, in_object: Track | None) -> list[int] | None:
    if not task.carries:
        return touching_stops(outing)
    start_s, end_s = outing.path.time_s[[outing.before, outing.after]].tolist()
    if in_object is None or not held_object.covers(in_object, start_s, end_s):
        return carrying_stops(outing, None)
    carried_s = held_object.carried_s(in_object, start_s, end_s)
    return None if carried_s is None else carrying_stops(outing, carried_s)


def _trial(outing: Outing, stops: Sequence[int], task: Task, meter: Meter) -> Trial:
    movements = movements_between(outing.path, stops)
    bounds_s = outing.path.time_s[[row for movement in movements for row in movement]].tolist()
    phases = []
    for number, name in enumerate(_CARRYING if task.carries else _TOUCHING):
        metrics = None if number % 2 else meter.measure([movements[number // 2]])
        phases.append(Phase(name, bounds_s[number], bounds_s[number + 1], metrics))
    return Trial(tuple(phases), meter.measure(movements))


def _warnings(
    trials: Sequence[Trial], strays_s: Sequence[float], not_lifted_s: Sequence[float]
) -> tuple[str, ...]:
    found = []
    if not trials:
        found.append("No whole trial was found: one that leaves a rest and comes back to it.")
    if strays_s:
        found.append(
            f"Movement at {_listed(strays_s)} is not measured: it was not recorded all the way "
            "from the resting place and back."
        )
    if not_lifted_s:
        found.append(
            f"The attempt at {_listed(not_lifted_s)} is not measured: nothing was seen to be "
            "picked up, lifted and put down."
        )
    return tuple(found)


def _listed(times_s: Sequence[float]) -> str:
    shown = ", ".join(f"{time_s:.1f} s" for time_s in times_s[:_TIMES_LISTED])
    return shown + (" and later" if len(times_s) > _TIMES_LISTED else "")
