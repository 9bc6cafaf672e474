import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from homereach.cli import analyze
from homereach.cli.analyze.batch import report_each
from homereach.cli.analyze.plots import save_traces


def tilted(roll_rad=0.0, prefix=""):
    acc = {"acc_x": 0, "acc_y": 9.8 * np.sin(roll_rad), "acc_z": 9.8 * np.cos(roll_rad)}
    signals = acc | {"gyr_x": 0, "gyr_y": 0, "gyr_z": 0}
    return pd.DataFrame({"time_s": np.arange(100) / 50} | {prefix + k: signals[k] for k in signals})


def roll_rad(path, column="quat_x"):
    return pytest.approx(2 * np.arcsin(pd.read_csv(path)[column].mean()), abs=0.002)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    done = CliRunner().invoke(analyze.app, ["orientation", *words, "--json"])
    return done.exit_code, [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize("method", ["vqf", "madgwick", "complementary"])
def test_each_input_row_gets_a_row_in_its_own_place(method):
    table = tilted(0.5).sample(frac=1, random_state=0).reset_index(drop=True)
    table.loc[10, "acc_x"] = np.nan
    table.to_csv("a.csv")
    assert run("a.csv", "--out", "new/out", "--filter", method, "--no-magnetometer")[0] == 0
    found = pd.read_csv("new/out/a.csv")
    assert list(found) == ["time_s", "quat_w", "quat_x", "quat_y", "quat_z"]
    np.testing.assert_allclose(found.time_s, table.time_s)
    assert np.flatnonzero(found.quat_w.isna()).tolist() == [10]
    assert roll_rad("new/out/a.csv") == 0.5


def test_a_file_that_cannot_be_used_does_not_stop_the_others():
    tilted().to_csv("a.csv")
    Path("empty").mkdir()
    status, (absent, folder, good) = run("absent.csv", "empty", "a.csv", "--out", "out")
    assert status == 1
    assert set(absent) == set(folder) == {"file", "error"}
    assert (good["file"], good["rows"]) == ("a.csv", 100)


def test_inputs_of_one_stem_each_keep_their_result():
    tilted(0.1).to_csv("a.csv")
    tilted(0.2).to_parquet("a.parquet")
    tilted(0.3).to_csv("a-2.csv")
    _, results = run("a.csv", "a.parquet", "a-2.csv", "--out", "out")
    assert [result["output"] for result in results] == ["out/a.csv", "out/a-3.csv", "out/a-2.csv"]
    assert [roll_rad(result["output"]) for result in results] == [0.1, 0.2, 0.3]


def test_a_result_never_replaces_an_input(tmp_path):
    table = pd.DataFrame({"time_s": np.arange(100) / 50, "quat_w": 1})
    text = table.assign(quat_x=0, quat_y=0, quat_z=0, note="mine").to_csv()
    (tmp_path / "a.csv").write_text(text)
    (tmp_path / "link").symlink_to(tmp_path)
    assert run("a.csv", "--out", "link")[1][0]["output"] == "link/a-2.csv"
    assert (tmp_path / "a.csv").read_text() == text


def test_a_result_replaces_an_earlier_result_but_no_recording():
    tilted().to_csv("a.csv")
    for roll in (0.1, 0.2):
        tilted(roll).to_parquet("a.parquet")
        assert run("a.parquet", "--out", ".")[1][0]["output"] == "a-2.csv"
    assert roll_rad("a-2.csv") == 0.2
    assert "acc_x" in pd.read_csv("a.csv")


def test_several_sensors_keep_their_prefixes_and_one_without_a_gyroscope_is_named():
    table = tilted(0.1, "forearm_").merge(tilted(0.2, "hand_"))
    table.merge(tilted(0, "object_").iloc[:, :4]).to_csv("a.csv")
    status, (result,) = run("a.csv", "--out", "out")
    assert status == 0
    assert [roll_rad("out/a.csv", f"{name}_quat_x") for name in ("forearm", "hand")] == [0.1, 0.2]
    assert result["warnings"][0].startswith("object: The recording has no gyroscope")


def test_json_holds_null_where_there_is_no_number(capsys):
    report_each(["a"], lambda _: {"range": np.array([1.5, np.nan, np.inf])}, str, as_json=True)
    assert capsys.readouterr().out == '{"file": "a", "range": [1.5, null, null]}\n'


@pytest.mark.filterwarnings("error")
def test_any_file_name_can_be_a_plots_title(tmp_path):
    save_traces(tmp_path / "a.png", "$\\x{$ 肩 \udcff", np.arange(3.0), {"elbow": np.arange(3.0)})
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
