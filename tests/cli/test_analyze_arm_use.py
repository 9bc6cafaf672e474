import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from homereach.cli.main import app
from homereach.formats import export, text_tables
from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.everyday import arms, lying_still

RATE_HZ = 10
AFFECTED, OTHER = arms(1200, 0.3, seed=1, place="wrist", bilateral_share=0.2, rate_hz=RATE_HZ)


def table(acc, start_s=0, prefix=""):
    frame = pd.DataFrame(acc, columns=[f"{prefix}acc_{axis}" for axis in "xyz"])
    return frame.assign(time_s=start_s + np.arange(len(acc)) / RATE_HZ)


@pytest.fixture
def run(tmp_path):
    def run(*given, save=lambda frame, path: frame.to_parquet(path)):
        words = list(given)
        for place, word in enumerate(words):
            if isinstance(word, pd.DataFrame):
                words[place] = tmp_path / f"arm{place}"
                save(word, words[place])
        result = CliRunner().invoke(app, ["analyze", "arm-use", *map(str, words), "--json"])
        found = json.loads(result.stdout)
        assert result.exit_code == ("error" in found)
        return found

    return run


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(export, "ROWS_A_BLOCK", 1700)
    monkeypatch.setattr(text_tables, "CHARACTERS_A_BLOCK", 100_000)


def shares(found):
    return found["worn_s"], found["affected_use_share"], found["bilateral_use_share"]


def test_the_measures_come_with_a_table_and_a_plot(run, tmp_path):
    found = run(table(AFFECTED), table(OTHER), "--out", tmp_path / "out")
    assert (shares(found), found["method"], found["warnings"]) == (
        (1200, 0.3, 0.2),
        "threshold",
        [],
    )
    assert pd.read_csv(tmp_path / "out" / "arm0.csv").affected_use_share.tolist() == [0.3]
    assert (tmp_path / "out" / "arm0.png").read_bytes().startswith(b"\x89PNG")


def test_files_are_paired_by_time_and_not_by_row(run):
    later = run(table(AFFECTED), table(OTHER[3000:], start_s=300))
    assert shares(later) == shares(run(table(AFFECTED[3000:]), table(OTHER[3000:])))


def test_wrists_in_one_file_are_named_and_measured_by_gmac(run):
    both = table(AFFECTED, prefix="right_wrist_").merge(table(OTHER, prefix="left_wrist_"))
    assert "right_wrist, left_wrist" in run(both, both)["error"]
    found = run(both, both, "--affected-sensor", "right_wrist", "--unaffected-sensor", "left_wrist")
    assert (found["method"], found["affected"]["axis"]) == ("gmac", "+x")
    assert found["affected_use_share"] == pytest.approx(0.3, abs=0.01)


def test_the_threshold_can_come_from_a_recording_at_rest(run):
    rest = lying_still(60, RATE_HZ) * np.repeat([1.04, 1.06], 300)[:, None]
    found = run(table(AFFECTED), table(OTHER), "--rest", table(rest))
    assert found["beta_g"] == pytest.approx(0.05 + 2.96 * 0.01, abs=0.001)


@pytest.mark.parametrize(
    "save",
    [
        lambda frame, path: frame.to_parquet(path),
        lambda frame, path: frame.to_csv(path, index=False),
        lambda frame, path: frame.to_csv(
            path, sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n"
        ),
        lambda frame, path: (frame / ([GRAVITY_MS2] * 3 + [1])).to_csv(
            path, sep="\t", lineterminator="\r"
        ),
    ],
)
def test_a_long_file_is_read_in_pieces_with_the_same_result(run, small_blocks, save):
    holed = table(AFFECTED)
    holed.iloc[5000:5003, 0] = np.nan
    found = run(holed, table(OTHER), save=save)
    assert shares(found) == (1200, 0.3, 0.2)
    assert any("Left out 3 " in warning for warning in found["warnings"])


def test_a_long_file_without_times_takes_the_rate(run, small_blocks):
    files = [table(acc).drop(columns="time_s") for acc in (AFFECTED, OTHER)]
    assert "--rate" in run(*files)["error"]
    assert shares(run(*files, "--rate", RATE_HZ)) == (1200, 0.3, 0.2)


def test_a_fault_deep_in_a_long_file_is_named(run, small_blocks):
    def spoil(frame, path):
        lines = frame.to_csv(index=False).splitlines()
        path.write_text("\n".join([*lines[:9000], "1,2,3,4,5,6", *lines[9000:]]))

    assert "Line 9001 " in run(table(AFFECTED), table(OTHER), save=spoil)["error"]
    assert (
        "time goes back" in run(pd.concat([table(AFFECTED), table(OTHER)]), table(OTHER))["error"]
    )


@pytest.mark.parametrize(
    ("other", "more", "cause"),
    [
        (table(OTHER, start_s=5000), [], "share a clock"),
        (table(lying_still(1200, RATE_HZ)), [], "not worn"),
        (table(OTHER - OTHER.mean(axis=0)).mul([0.01, 0.01, 0.01, 1]), [], "no gravity"),
        (table(OTHER).mul([1, 1, 1, 1000]), [], "in seconds"),
        (table(OTHER[:3]), [], "too short"),
        ("absent.csv", [], "absent.csv: The file cannot be read"),
        (table(OTHER), ["--beta", "nan"], "above 0"),
        (table(OTHER), ["--rest", table(OTHER)], "not at rest"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_the_cause(run, other, more, cause):
    assert cause in run(table(AFFECTED), other, *more)["error"]
