import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from homereach.cli import analyze
from homereach.simulate.arm import Person, Posture, Wear, scripts, simulate


def save(name, range_deg, count):
    script = scripts.repetitions(Posture(elbow_flexion=range_deg), count)
    track = simulate(script, Person(), Wear(sensors=("forearm",))).recording.tracks["forearm"]
    columns = {
        f"{signal}_{axis}": getattr(track, signal)[:, index]
        for signal in ("acc", "gyr")
        for index, axis in enumerate("xyz")
    }
    pd.DataFrame({"time_s": track.time_s} | columns).to_csv(name, index=False)


def run(*words):
    return CliRunner().invoke(analyze.app, ["exercise", *words])


@pytest.fixture(autouse=True)
def recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("shown.csv", 100, 1)
    save("[b]half.csv", 50, 3)
    save("still.csv", 0, 1)


def test_each_file_gets_a_line_of_json_even_if_another_is_unusable():
    done = run("[b]half.csv", "absent.csv", "still.csv", "--reference", "shown.csv", "--json")
    half, absent, still = map(json.loads, done.stdout.splitlines())
    assert done.exit_code == 1
    assert (half["reps"], round(half["rom_deg"]), half["verdict"]) == (3, 50, "too_small")
    assert half["repetitions"][0]["range_percent"] == pytest.approx(50, abs=2)
    assert set(absent) == {"file", "error"}
    assert (still["reps"], still["rom_deg"], still["verdict"]) == (0, None, None)


def test_people_get_a_headline_a_line_for_each_repetition_and_a_plot():
    done = run("[b]half.csv", "still.csv", "--reference", "shown.csv", "--plot", "plots")
    assert done.stdout.startswith("[b]half.csv: 3 repetitions, range 50°, too small\n")
    assert done.stdout.count("of the reference: too small") == 3
    assert "still.csv: no repetitions" in done.stdout
    assert Path("plots/[b]half.png").read_bytes().startswith(b"\x89PNG")


def test_an_unusable_reference_is_named():
    done = run("shown.csv", "--reference", "still.csv")
    assert str(done.exception).startswith("still.csv: The reference holds no repetition")
