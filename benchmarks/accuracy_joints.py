"""Joint angles against optical motion capture, and against the arm model.

    python benchmarks/accuracy_joints.py [--data DIR]

DIR/arm holds the recordings of A. Bonfiglio and the REPAIRS consortium
(github.com/alexbonf/Biomechanics-joint-angle-analysis, MIT) as Homereach's own table, each name
starting with the trial's number. DIR/arm/reference holds, under the same names, the optical angles,
with NaN where they are unreliable. Without --data, only the arm model is scored.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from homereach.formats import read_recording
from homereach.motion.calibration import Calibration, calibrate, find_calibration
from homereach.motion.joints import angles, joint_angles
from homereach.motion.orientation import estimate_orientation
from homereach.motion.recording import Recording
from homereach.motion.units import Floats
from homereach.simulate.arm import HANGING, SEATED, Person, Posture, Wear, scripts, simulate

POSE, NEAR_IRON = 1, 20
MOVEMENTS = {"elbow_flexion": 2, "forearm_pronation": 3, "wrist_flexion": 4, "shoulder_flexion": 7}
REACHING = ["shoulder_elevation", "elbow_flexion"]
TASKS = {
    11: ["elbow_flexion"],
    12: ["forearm_pronation"],
    13: ["shoulder_elevation"],
    14: ["shoulder_elevation"],
    15: ["shoulder_rotation"],
    16: ["wrist_flexion"],
    17: ["wrist_deviation"],
    18: REACHING,
    19: REACHING,
    20: REACHING,
}
SCORED = [*REACHING, "shoulder_rotation", "forearm_pronation", "wrist_flexion", "wrist_deviation"]

NO_MAGNETOMETER = Wear(magnetometer=False)
SCENARIOS = {
    "sound sensors": (Person(), Wear(), HANGING),
    "no magnetometer": (Person(), NO_MAGNETOMETER, HANGING),
    "steel table": (Person(), Wear(iron=1), HANGING),
    "seated pose": (Person(), Wear(), SEATED),
    "clocks 0.15 s and 100 ppm apart": (
        Person(),
        Wear(clock_offset_s={"forearm": 0.15}, clock_drift_ppm={"hand": 100}),
        HANGING,
    ),
    "three times slower, no magnetometer": (Person(slowness=3), NO_MAGNETOMETER, HANGING),
    "2° of tremor, no magnetometer": (Person(tremor_deg=2), NO_MAGNETOMETER, HANGING),
    "leaning and shrugging": (Person(trunk_compensation_deg=20, shrug_deg=15), Wear(), HANGING),
    "leaning, no chest sensor": (
        Person(trunk_compensation_deg=20),
        Wear(sensors=("upper_arm", "forearm", "hand")),
        HANGING,
    ),
}
ROUTINE = (
    scripts.drinking(3)
    + scripts.repetitions(Posture(shoulder_abduction=100), 4, hold_s=2)
    + scripts.calibration_movement("forearm_pronation")
    + scripts.calibration_movement("wrist_flexion")
    + scripts.hand_to_back_of_head(3)
    + scripts.still(20, SEATED)
)
SIDES: tuple[Literal["left", "right"], ...] = ("right", "left")
SESSION_S, SCORED_S = 20 * 60, 120


def by_compass(recording: Recording, calibration: Calibration) -> dict[str, Floats]:
    """The baseline: the same calibration, with each heading from VQF's use of the magnetometer."""
    trunk, upper_arm, forearm, hand = (
        Rotation.from_quat(
            estimate_orientation(recording.tracks[name]), scalar_first=True
        ).as_matrix()
        @ calibration.mountings[name].frame
        for name in ("trunk", "upper_arm", "forearm", "hand")
    )
    found = angles.shoulder_angles(trunk.mT @ upper_arm)
    found["elbow_flexion"], _, found["forearm_pronation"] = angles.elbow_angles(
        upper_arm.mT @ forearm
    )
    found["wrist_flexion"], found["wrist_deviation"], _ = angles.wrist_angles(forearm.mT @ hand)
    return {name: np.degrees(angle_rad) for name, angle_rad in found.items()}


def optical_errors(folder: Path, method: str) -> Iterator[dict[str, object]]:
    files = {int(file.name[:2]): file for file in sorted(folder.glob("*.parquet"))}
    trials = {number: read_recording(file) for number, file in files.items()}
    if method == "no magnetometer":
        trials = {
            number: Recording({name: replace(t, mag=None) for name, t in trial.tracks.items()})
            for number, trial in trials.items()
        }
    calibration = calibrate(trials[POSE], {m: trials[n] for m, n in MOVEMENTS.items()}, "right")
    for number in sorted(TASKS.keys() & files.keys()):
        if method == "baseline":
            found = by_compass(trials[number], calibration)
        else:
            found = joint_angles(trials[number], calibration).angles_deg
        reference = pd.read_parquet(folder / "reference" / files[number].name)
        for angle in SCORED:
            true = reference[f"{angle}_deg"].dropna()
            ours = found[angle][true.index]
            yield {
                "method": method,
                "trial": number,
                "angle": angle,
                "exercised": angle in TASKS[number],
                "RMSE": np.sqrt(np.mean((ours - true) ** 2)),
                "offset removed": np.std(ours - true),
                "range error": np.ptp(ours) - np.ptp(true),
            }


def report_optical(folder: Path) -> None:
    methods = ("baseline", "Homereach", "no magnetometer")
    table = pd.DataFrame([row for method in methods for row in optical_errors(folder, method)])
    exercised = table[table.exercised]
    figures = ["offset removed", "range error"]
    print("Real: the angle that each trial exercises, in degrees")
    print(exercised.pivot(index=["trial", "angle"], columns="method", values=figures).round(1))
    clear, elbow = exercised.trial != NEAR_IRON, exercised.angle == "elbow_flexion"
    has_peaks = ~exercised.angle.str.startswith("wrist")  # the optical wrist angles lack theirs
    means = {
        "RMSE, offset removed": exercised[clear]["offset removed"],
        "range error": exercised[clear & has_peaks]["range error"].abs(),
        "elbow RMSE": exercised[clear & elbow].RMSE,
        "elbow RMSE near iron": exercised[~clear & elbow].RMSE,
    }
    summary = {name: values.groupby(table.method).mean() for name, values in means.items()}
    print("\nReal: means\n", pd.DataFrame(summary).T.round(1))
    print("\nReal: every angle in every trial, RMSE with the offset removed")
    every = table.groupby(["angle", "method"])["offset removed"].agg(["mean", "max"])
    print(every.unstack().round(1))


def simulated_errors_deg(person: Person, wear: Wear, pose: Posture) -> dict[str, float]:
    """RMSE, offset included, over the two minutes that follow the first twenty."""
    routine_s = sum(step.duration_s for step in ROUTINE.steps)
    rounds = int(np.ceil((SESSION_S + SCORED_S) / routine_s))
    run = simulate(scripts.calibration(pose=pose) + ROUTINE * rounds, person, wear)
    calibration = find_calibration(run.recording, person.side)
    if calibration is None:
        return dict.fromkeys(SCORED, np.inf)
    found = joint_angles(run.recording, calibration).angles_deg
    late = (run.time_s > SESSION_S) & (run.time_s < SESSION_S + SCORED_S)
    return {
        angle: float(np.sqrt(np.mean((found[angle] - run.angles_deg[angle])[late] ** 2)))
        for angle in SCORED
    }


def report_simulated() -> None:
    worst = {
        name: pd.DataFrame(
            simulated_errors_deg(
                replace(person, side=side), replace(wear, any_way_round=True, seed=seed), pose
            )
            for seed, side in enumerate(SIDES)
        ).max()
        for name, (person, wear, pose) in SCENARIOS.items()
    }
    print("Simulated: RMSE in degrees after 20 minutes, the worse of a right and a left arm")
    print(pd.DataFrame(worst).T.round(1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR")
    data = parser.parse_args().data
    pd.set_option("display.width", 200, "display.max_columns", None)
    if data:
        report_optical(data / "arm")
        print()
    report_simulated()
