import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from homereach.cli import analyze
from homereach.simulate.arm import scripts, simulate


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """A calibration, then two sips from a cup."""
    run = simulate(scripts.calibration() + scripts.drinking(2))
    columns = {
        f"{sensor}_{signal}_{axis}": column
        for sensor, track in run.recording.tracks.items()
        for signal, values in track.signals.items()
        for axis, column in zip("xyz", values.T, strict=True)
    }
    path = tmp_path_factory.mktemp("reaching") / "monday.parquet"
    pd.DataFrame({"time_s": run.time_s, **columns}).to_parquet(path)
    return path


def run(*words):
    options = ["--task", "drinking", "--side", "right"]
    return CliRunner().invoke(analyze.app, ["reaching", *map(str, words), *options])


def test_a_sessions_own_calibration_is_used_and_not_taken_for_trials(session, tmp_path):
    done = run("absent.csv", session, "--out", tmp_path, "--json")
    absent, found = map(json.loads, done.stdout.splitlines())
    assert (done.exit_code, set(absent)) == (1, {"file", "error"})
    elbows = [trial["metrics"]["angles"]["elbow_flexion"] for trial in found["trials"]]
    assert [elbow["greatest_deg"] for elbow in elbows] == pytest.approx([130, 130], abs=3)
    assert found["quality"] == []
    assert (tmp_path / "monday.png").read_bytes().startswith(b"\x89PNG")


def test_people_get_a_summary(session):
    done = run(session)
    assert done.exit_code == 0
    assert "2 trials\n  median reach: time 1." in done.stdout


def test_a_session_is_measured_as_the_platform_measures_it(session):
    words = ["session", str(session), "--side", "right", "--calibrated", "--exercise"]
    found = json.loads(CliRunner().invoke(analyze.app, [*words, "drinking", "--json"]).stdout)
    assert (found["reps"], found["doubtful"], found["calibration"]["verdict"]) == (2, [], "good")
    assert "2 repetitions" in CliRunner().invoke(analyze.app, [*words, "drinking"]).stdout
    misspelt = CliRunner().invoke(analyze.app, [*words, "drinkng"])
    assert misspelt.exit_code == 2
    assert "must be one of" in misspelt.output


def test_passes_of_a_safe_limit_are_reported(session):
    words = ["session", str(session), "--side", "right", "--exercise", "drinking", "--safe-limit"]
    low, high, odd = (CliRunner().invoke(analyze.app, [*words, deg]) for deg in ("30", "90", "nan"))
    assert "past the safe limit of 30° 2 times, as far as" in low.stdout
    assert (high.exit_code, "safe limit" in high.stdout, odd.exit_code) == (0, False, 2)
