"""Real shoulder exercises, from a watch at 50 Hz, as the `seglearn` package ships them.

Burns, Leung, Hardisty, Whyne, Henry and McLachlin 2018, Physiol. Meas. 39:075007; BSD-3-Clause.
Ten healthy people did 20 repetitions of seven exercises with each arm.
"""

from functools import cache
from typing import Any

import numpy as np

from homereach.motion.recording import Recording, Track
from homereach.motion.units import GRAVITY_MS2

RATE_HZ = 50
EXERCISES = {
    "ABD": "shoulder_abduction",
    "FEL": "shoulder_flexion",
    "ER": "shoulder_external_rotation",
    "IR": "shoulder_internal_rotation",
    "TRAP": "trapezius_row",
    "ROW": "bent_over_row",
    "PEN": "pendulum",
}


def watch_recording(person: int, side: str, exercise: str) -> Recording:
    """`person` is from 1 to 10, and `exercise` one of the values of `EXERCISES`."""
    rows = _all()[person, side, exercise]
    time_s = np.arange(len(rows)) / RATE_HZ
    track = Track.from_samples(time_s, RATE_HZ, acc=rows[:, :3] * GRAVITY_MS2, gyr=rows[:, 3:])
    return Recording({"forearm": track})


@cache
def _all() -> dict[tuple[int, str, str], Any]:
    from seglearn.datasets import load_watch  # slow, as it imports scikit-learn

    data = load_watch()
    return {
        (int(person), "right" if side else "left", EXERCISES[data["y_labels"][label]]): rows
        for rows, label, person, side in zip(
            data["X"], data["y"], data["subject"], data["side"], strict=True
        )
    }
