"""Each orientation filter against optical truth.

    python benchmarks/accuracy_orientation.py --data DIR

DIR/broad holds trials of BROAD (Laidig, Caruso, Cereatti and Seel 2021, doi:10.3390/data6070072,
CC BY 4.0) as Homereach's own table. DIR/broad/reference holds, under the same names, the optical
`quat_w` to `quat_z`, with NaN in the rows that are not scored.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from homereach.formats import read_recording
from homereach.motion.filters import Filter
from homereach.motion.orientation import estimate_orientation
from homereach.motion.units import Floats


def rms_errors_deg(found: Floats, true: Floats) -> dict[str, float]:
    """The whole error, and the part of it that is not a turn about the vertical."""
    scored = np.isfinite(true).all(axis=1)
    estimate, truth = (Rotation.from_quat(q[scored], scalar_first=True) for q in (found, true))
    error = estimate * truth.inv()
    tilt_rad = np.arccos(error.apply([0, 0, 1])[:, 2].clip(-1, 1))
    errors_rad = {"inclination": tilt_rad, "total": error.magnitude()}
    return {name: float(np.degrees(np.sqrt(np.mean(rad**2)))) for name, rad in errors_rad.items()}


def score(trial: Path) -> list[dict[str, object]]:
    (track,) = read_recording(trial).tracks.values()
    reference = pd.read_parquet(trial.parent / "reference" / trial.name)
    true = reference[[f"quat_{axis}" for axis in "wxyz"]].to_numpy(float)
    rows = []
    for method in Filter:
        with_field, without = (
            rms_errors_deg(
                track.per_input_row(estimate_orientation(track, method, use_magnetometer=use)), true
            )
            for use in (True, False)
        )
        errors = {**with_field, "inclination, no magnetometer": without["inclination"]}
        rows.append({"trial": trial.stem, "filter": method.value, **errors})
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    folder = parser.parse_args().data / "broad"
    if not (trials := sorted(folder.glob("*.parquet"))):
        parser.error(f"{folder} holds no Parquet files")
    scores = pd.DataFrame([row for trial in trials for row in score(trial)])
    print(scores.round(2).to_string(index=False))
    print(f"\nRMS error in degrees, mean of {len(trials)} trials")
    print(scores.groupby("filter", sort=False).mean(numeric_only=True).round(2).to_string())


if __name__ == "__main__":
    main()
