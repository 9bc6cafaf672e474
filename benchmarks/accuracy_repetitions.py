"""Repetitions, range and verdicts on public recordings, beside a plain peak finder.

    python benchmarks/accuracy_repetitions.py --data DIR

DIR holds the recordings as Homereach's own table. Each folder but the last has an `index.csv` with
the columns `file` and `reps`, and in `therapy` also `verdict` and `reference`.

    spar       Burns et al. 2018, Physiol. Meas. 39:075007; BSD-3-Clause
    therapy    Yurtman and Barshan 2014, doi:10.24432/C5JK60; CC BY 4.0; model-labelled counts
    untrimmed  Kaggle user shakthisairam123, Gym Workout IMU Dataset; MIT
    arm        A. Bonfiglio and the REPAIRS consortium; MIT; optical angles in `reference`
"""

import argparse
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from homereach.formats import read_recording
from homereach.motion.exercise import measure_angle, measure_exercise
from homereach.motion.orientation import estimate_orientation
from homereach.motion.recording import Recording
from homereach.motion.taught import measure_taught, teach
from homereach.motion.verdicts import Reference, commonest, compare

# Even in these, other joints join in, and a single sensor's range includes their share.
ONE_JOINT = {
    "11_elbow_flexion": "elbow_flexion",
    "13_shoulder_flexion": "shoulder_elevation",
    "15_shoulder_rotation": "shoulder_rotation",
}

read = cache(read_recording)


def peak_finder(recording: Recording) -> tuple[int, float, float]:
    """The baseline: the count, range and width of the peaks in the angle from the first pose."""
    (track,) = recording.tracks.values()
    poses = Rotation.from_quat(estimate_orientation(track), scalar_first=True)
    angle_deg = np.degrees((poses[0].inv() * poses).magnitude())
    peaks, shape = find_peaks(angle_deg, prominence=np.ptp(angle_deg) / 3, width=0)
    if not len(peaks):
        return 0, np.nan, np.nan
    return len(peaks), np.median(shape["prominences"]), np.median(shape["widths"])


def baseline_verdict(recording: Recording, reference: Recording) -> str:
    _, range_ratio, time_ratio = np.divide(
        peak_finder(recording), np.maximum(peak_finder(reference), 1)
    )
    return "too_fast" if time_ratio < 1 / 1.6 else "too_small" if range_ratio < 0.85 else "correct"


def counts(folder: Path) -> list[dict[str, object]]:
    index = pd.read_csv(folder / "index.csv")
    recordings = [read(folder / file) for file in index.file]
    found = {
        "Homereach": [measure_exercise(each).reps for each in recordings],
        "peak finder": [peak_finder(each)[0] for each in recordings],
    }
    if "reference" in index:
        found["taught from the reference"] = [
            measure_taught(each, teach(read(folder / shown)), strap_unmoved=True).summary.reps
            for each, shown in zip(recordings, index.reference, strict=True)
        ]
    errors = {method: (index.reps - reps).abs() for method, reps in found.items()}
    return [
        {"data": folder.name, "sets": len(index), "method": method}
        | {"exact": (error == 0).mean(), "within 1": (error <= 1).mean()}
        for method, error in errors.items()
    ]


def verdicts(folder: Path) -> pd.DataFrame:
    rows = []
    for row in pd.read_csv(folder / "index.csv").itertuples():
        recording, shown = read(folder / row.file), read(folder / row.reference)
        compared = compare(measure_exercise(recording), Reference.shown_in(shown))
        found = commonest(each.verdict for each in compared)
        rows.append((row.verdict, str(found), baseline_verdict(recording, shown)))
    return pd.DataFrame(rows, columns=["true", "Homereach", "peak finder"])


def ranges(folder: Path) -> pd.DataFrame:
    rows = []
    for task, angle in ONE_JOINT.items():
        recording = read(folder / f"{task}.parquet")
        true_deg = pd.read_parquet(folder / "reference" / f"{task}.parquet")[f"{angle}_deg"]
        found = measure_exercise(recording)
        time_s = recording.tracks[found.sensor].time_s
        true = measure_angle(time_s, true_deg.interpolate(limit_area="inside").to_numpy(float))
        rows.append((task, found.sensor, found.reps, true.reps, found.rom_deg, true.rom_deg))
    return pd.DataFrame(rows, columns=["task", "sensor", "reps", "optical", "rom_deg", "optical"])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data = parser.parse_args().data
    for name in ("spar", "therapy", "untrimmed", "arm"):
        if not (data / name).is_dir():
            parser.error(f"{data} has no folder {name}")
    rows = [row for name in ("spar", "therapy", "untrimmed") for row in counts(data / name)]
    print(pd.DataFrame(rows).round(3).to_string(index=False))

    judged = verdicts(data / "therapy")
    right = judged.drop(columns="true").eq(judged.true, axis=0).mean()
    print(f"\nShare of right verdicts\n{right.round(3).to_string()}")
    print(f"\n{pd.crosstab(judged.true, judged.Homereach)}")
    print(f"\n{ranges(data / 'arm').round(1).to_string(index=False)}")


if __name__ == "__main__":
    main()
