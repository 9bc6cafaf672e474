"""Ready scripts: poses, calibration movements, exercises and reaching tasks."""

from collections.abc import Iterable

from homereach.simulate.arm.posture import HANGING, SEATED, Posture, Script

_ELBOW_BENT = Posture(elbow_flexion=90)
_GRASP = Posture(shoulder_flexion=45, shoulder_rotation=10, elbow_flexion=45, wrist_flexion=-15)
CALIBRATION_MOVEMENTS = (
    "trunk_flexion",
    "shoulder_flexion",
    "elbow_flexion",
    "forearm_pronation",
    "wrist_flexion",
)


def still(duration_s: float = 5.0, posture: Posture = HANGING) -> Script:
    return Script(posture).hold(duration_s, "rest")


def repetitions(
    target: Posture,
    count: int = 5,
    *,
    start: Posture = HANGING,
    move_s: float = 1.5,
    hold_s: float = 0.0,
    rest_s: float = 0.5,
) -> Script:
    """Phases: `rest`, then `count` times `out`, `hold`, `back`, `rest`."""
    once = Script(start).move(target, move_s, "out").hold(hold_s).move(start, move_s, "back")
    return still(rest_s, start) + once.hold(rest_s, "rest") * count


def calibration_movement(name: str, count: int = 3, pose: Posture = HANGING) -> Script:
    """One of `CALIBRATION_MOVEMENTS`, as it is shown to someone who began in `pose`."""
    forearm_level = _ELBOW_BENT if pose == HANGING else pose
    start, target = {
        "trunk_flexion": (pose, pose.but(trunk_flexion=30)),
        "shoulder_flexion": (pose, pose.but(shoulder_flexion=70)),
        "elbow_flexion": (pose, pose.but(elbow_flexion=max(100, pose.elbow_flexion + 50))),
        "forearm_pronation": (
            forearm_level.but(forearm_pronation=70),
            forearm_level.but(forearm_pronation=-50),
        ),
        "wrist_flexion": (
            forearm_level.but(forearm_pronation=80),
            forearm_level.but(forearm_pronation=80, wrist_flexion=-50),
        ),
    }[name]
    return repetitions(target, count, start=start, move_s=1.0, rest_s=0.3)


def calibration(
    movements: Iterable[str] = ("shoulder_flexion", "elbow_flexion", "forearm_pronation"),
    pose: Posture = HANGING,
) -> Script:
    """The start of a session: the still pose, each movement in turn, and the pose again."""
    moves = (calibration_movement(name, pose=pose) for name in movements)
    return sum(moves, still(4.0, pose)) + still(1.0, pose)


def reach_and_touch(count: int = 1) -> Script:
    """Phases: `rest`, then `count` times `reach`, `hold`, `return`, `rest`."""
    target = Posture(shoulder_flexion=70, elbow_flexion=20, forearm_pronation=60)
    return _task(Script(SEATED).move(target, 1.2, "reach").hold(0.4), count)


def reach_lift_and_hold(count: int = 1, hold_s: float = 2.0) -> Script:
    """Phases: `reach`, `grasp`, `lift`, `hold`, `lower`, `release`, `return`, between rests."""
    lifted = _GRASP.but(shoulder_flexion=75, elbow_flexion=35, wrist_deviation=15)
    return _task(_carry(lifted, hold_s), count)


def hand_to_back_of_head(count: int = 1) -> Script:
    """Phases: `rest`, then `count` times `reach`, `hold`, `return`, `rest`."""
    target = Posture(
        shoulder_flexion=70, shoulder_abduction=100, shoulder_rotation=-60, elbow_flexion=135
    )
    return _task(Script(SEATED).move(target, 1.6, "reach").hold(0.6), count)


def drinking(count: int = 1) -> Script:
    """Phases: `reach`, `grasp`, `lift`, `hold`, `lower`, `release`, `return`, between rests."""
    at_mouth = Posture(
        shoulder_flexion=55,
        shoulder_abduction=25,
        shoulder_rotation=35,
        elbow_flexion=130,
        forearm_pronation=20,
        wrist_flexion=-20,
    )
    return _task(_carry(at_mouth, 1.5), count)


def _carry(to: Posture, hold_s: float) -> Script:
    return (
        Script(SEATED)
        .move(_GRASP, 1.2, "reach")
        .hold(0.4, "grasp")
        .move(to, 1.3, "lift", carrying=True)
        .hold(hold_s, carrying=True)
        .move(_GRASP, 1.3, "lower", carrying=True)
        .hold(0.4, "release")
    )


def _task(outward: Script, count: int) -> Script:
    return still(2.0, SEATED) + outward.move(SEATED, 1.3, "return").hold(2.0, "rest") * count
