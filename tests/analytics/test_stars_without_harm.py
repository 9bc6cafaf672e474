"""Leaning and passing the safe limit earn no stars."""

from dataclasses import replace

import pytest

from homereach.motion.recording import Recording
from homereach.simulate.arm import Posture, scripts
from tests.support.everyday import on_sqlite
from tests.support.past_the_limit import (
    WATCH,
    lifts,
    run_of,
)
from tests.support.prescribed import measured, prescribe


@on_sqlite
@pytest.mark.parametrize(("allowed_deg", "leaning_reps", "stars"), [(None, 2, 2), (30, 0, 5)])
def test_leaning_earns_no_stars(clinic, patient, device, allowed_deg, leaning_reps, stars):
    prescribe(clinic, patient, max_trunk_lean_deg=allowed_deg)
    leaning = scripts.repetitions(Posture(shoulder_flexion=110, trunk_flexion=22), 2, move_s=1.2)
    wear = replace(WATCH, sensors=("trunk", "forearm"))
    session = measured(clinic, patient, device, run_of(scripts.still(2) + lifts(2) + leaning, wear))
    assert (session["reps"], session["leaning_reps"], session["stars"]) == (4, leaning_reps, stars)
    assert session["repetitions"][-1]["trunk_lean_deg"] == pytest.approx(22, abs=2)


@on_sqlite
@pytest.mark.parametrize(("too_far", "stars"), [(0, 5), (5, 3), (10, 0)])
def test_a_gloves_time_past_the_limit_earns_no_stars(clinic, patient, device, too_far, stars):
    prescribe(clinic, patient, safe_limit_deg=95)
    run = run_of(lifts(10 - too_far) + lifts(too_far, 100))
    glove = Recording({"glove": run.recording.tracks["forearm"]})
    session = measured(clinic, patient, device, run, recording=glove)
    assert (session["stars_judged"]["basis"], session["stars"]) == ("activity", stars)
