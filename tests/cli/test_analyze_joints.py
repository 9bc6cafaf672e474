import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from homereach.cli import analyze
from homereach.simulate.arm import Person, Wear, scripts, simulate

MOVEMENTS = ("shoulder_flexion", "elbow_flexion", "forearm_pronation")


def table(script):
    run = simulate(script, Person("left"), Wear(any_way_round=True))
    columns = {
        f"{sensor}_{signal}_{axis}": values[:, number]
        for sensor, track in run.recording.tracks.items()
        for signal, values in track.signals.items()
        for number, axis in enumerate("xyz")
    }
    return pd.DataFrame({"time_s": run.time_s, **columns}), run.angles_deg


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("joints")
    wanted = {name: scripts.calibration_movement(name) for name in MOVEMENTS}
    for name, script in (wanted | {"pose": scripts.still(), "task": scripts.drinking()}).items():
        table(script)[0].to_parquet(folder / f"{name}.parquet")
    return folder


def run(out, *words):
    return CliRunner().invoke(
        analyze.app, ["joints", "--side", "left", "--out", str(out), *map(str, words)]
    )


def calibration(folder, pose=None):
    movements = [f"--movement={name}={folder / name}.parquet" for name in MOVEMENTS]
    return ["--pose", pose or folder / "pose.parquet", *movements]


def test_there_is_a_row_per_input_row_in_the_order_of_the_input(folder, tmp_path):
    task, true_deg = table(scripts.drinking())
    task.loc[200, task.columns[1:]] = np.nan
    task[::-1].to_csv(tmp_path / "sip.csv", index=False)
    done = run(tmp_path / "out", tmp_path / "sip.csv", *calibration(folder), "--plot")
    assert done.exit_code == 0, done.output
    found = pd.read_csv(tmp_path / "out/sip.csv")[::-1].reset_index(drop=True)
    assert found.time_s.to_numpy() == pytest.approx(task.time_s)
    assert found.index[found.elbow_flexion_deg.isna()].tolist() == [200]
    assert (found.elbow_flexion_deg - true_deg["elbow_flexion"]).abs().max() < 4
    assert (tmp_path / "out/sip.png").read_bytes().startswith(b"\x89PNG")


def test_a_recording_may_hold_its_own_calibration(folder, tmp_path):
    table(scripts.calibration() + scripts.drinking())[0].to_parquet(tmp_path / "whole.parquet")
    done = run(tmp_path, folder / "task.parquet", tmp_path / "whole.parquet", "--json")
    without, whole = map(json.loads, done.stdout.splitlines())
    assert done.exit_code == 1
    assert "holds no calibration" in without["error"]
    assert whole["calibration"]["verdict"] == "good"
    assert whole["range_deg"]["elbow_flexion"] == pytest.approx(130, abs=4)


@pytest.mark.parametrize("role", ["task", "pose"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t: t.drop(columns=t.filter(like="_gyr_")), "no gyroscope"),
        (lambda t: t.assign(**(t.filter(like="_acc_").diff() / 10)), "no gravity"),
        (lambda t: t[:20], "too short"),
        (
            lambda t: t.filter(regex="time|hand").rename(columns=lambda c: c.replace("hand_", "")),
            "place",
        ),
    ],
)
def test_an_unusable_input_is_refused_with_its_cause(folder, tmp_path, role, spoil, cause):
    spoiled = tmp_path / "spoiled.parquet"
    spoil(pd.read_parquet(folder / f"{role}.parquet")).to_parquet(spoiled)
    task, pose = (spoiled, None) if role == "task" else (folder / "task.parquet", spoiled)
    done = run(tmp_path, task, *calibration(folder, pose), "--json")
    error = json.loads(done.stdout)["error"]
    assert done.exit_code == 1
    assert cause in error
    assert ("The pose" in error) == (role == "pose")


def test_a_pose_that_was_not_still_is_named(folder, tmp_path):
    done = run(tmp_path, folder / "task.parquet", "--pose", folder / "elbow_flexion.parquet")
    assert done.exit_code == 1
    assert "pose was not still" in done.stderr


def test_a_sensor_that_spans_no_joint_is_refused(folder, tmp_path):
    alone = tmp_path / "forearm.parquet"
    pd.read_parquet(folder / "task.parquet").filter(regex="time|forearm").to_parquet(alone)
    done = run(tmp_path, alone, *calibration(folder))
    assert done.exit_code == 1
    assert "No joint angle can be measured" in done.stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--pose=p.csv", "--movement=waving=a.csv"],
        ["--pose=p.csv", "--movement=elbow_flexion"],
        ["--pose=p.csv", "--movement=elbow_flexion=a.csv", "--movement=elbow_flexion=b.csv"],
        ["--movement=elbow_flexion=a.csv"],
    ],
)
def test_a_misused_movement_option_is_a_usage_error(tmp_path, options):
    assert run(tmp_path, "task.csv", *options).exit_code == 2
