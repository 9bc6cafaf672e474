import io
import json
import random
import sys

import numpy as np
import pandas as pd
import pytest
from pygt3x.reader import FileReader
from typer.testing import CliRunner

from homereach.cli.main import app
from homereach.formats import export, read_recording, text_tables
from homereach.formats.source import MAX_STREAMED_BYTES, Source
from homereach.formats.vendors import axivity_cwa
from homereach.motion.recording import UnusableRecordingError
from tests.formats import vendor_files as made
from tests.formats.vendor_files import ACC, FILES, GYR, QUAT, TIME_S, G, rows
from tests.support.files import as_bytes, workbook, zipped

WITHOUT_GYROSCOPE = ("actigraph", "geneactiv", "axivity_csv ", "csv with")
TEXTS = [name for name, content in FILES.items() if isinstance(content, str) and "json" not in name]


def assert_is_the_movement(track, name):
    np.testing.assert_allclose(track.time_s - track.time_s[0], TIME_S, atol=1e-4)
    np.testing.assert_allclose(track.acc, ACC, atol=0.003)
    if not (name.startswith(WITHOUT_GYROSCOPE) or name in ("mbientlab", "phyphox")):
        np.testing.assert_allclose(track.gyr, GYR, atol=0.001)


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_movement(track_of, inspect, name):
    assert_is_the_movement(track_of(FILES[name]), name)
    found = inspect(FILES[name])
    assert (found["format"], found["samples"]) == (name.split()[0], 200)
    assert found["rate_hz"] == pytest.approx(50, abs=0.01)
    assert len(found["warnings"]) == ("without gravity" in name)
    assert made.WEARER not in json.dumps(found)


def test_how_a_vendors_file_was_saved_again_changes_nothing(track_of):
    ways = [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.upper().encode("cp1252"),
        lambda text: "Monday\n\n" + text.replace("\n", "\n\n", 1) + "\n\n",
        lambda text: text.replace(",", ";").replace(".", ",") if "-14" not in text else text,
    ]
    for name in TEXTS:
        for save in ways:
            assert_is_the_movement(track_of(save(FILES[name])), name)


def test_a_file_in_many_blocks_is_read_as_in_one(track_of, inspect, monkeypatch):
    whole = {name: inspect(content) for name, content in FILES.items()}
    monkeypatch.setattr(text_tables, "CHARACTERS_A_BLOCK", 3000)
    monkeypatch.setattr(text_tables, "_WORTH_ARROW", 0)
    monkeypatch.setattr(axivity_cwa, "SECTORS_A_BLOCK", 2)
    monkeypatch.setattr(export, "ROWS_A_BLOCK", 70)
    monkeypatch.setattr("homereach.formats.pieces.LATEST_ROW_S", 0.1)
    for name, content in FILES.items():
        assert_is_the_movement(track_of(content), name)
        for fact in ("samples", "median_acc_ms2", "gaps", "warnings", "start"):
            assert inspect(content)[fact] == whole[name][fact], name


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("movella_dot", "17:30:00.000+08:00"),
        ("geneactiv_csv", "10:30:00.000+01:00"),
        ("actigraph_gt3x", "10:30:00.000+01:00"),
        ("actigraph_csv", "09:30:00.000"),
        ("axivity_cwa", "09:30:00.000"),
        ("axivity_csv in seconds", "09:30:00.000"),
        ("shimmer", "09:30:00.000+00:00"),
    ],
)
def test_the_start_has_an_offset_only_where_the_file_tells_one(inspect, name, start):
    assert inspect(FILES[name])["start"] == f"2025-03-14T{start}"


@pytest.mark.parametrize("names", ["qw,qx,qy,qz", "q0,q1,q2,q3", "W,X,Y,Z"])
def test_quaternions_alone_under_common_names(track_of, names):
    track = track_of(f"time,{names}\n" + rows(TIME_S, QUAT))
    np.testing.assert_allclose(track.quat, QUAT, atol=1e-6)


def test_a_matrix_is_read_by_its_names_not_by_its_order(track_of):
    names = "\t".join(f"Mat[{row}][{column}]" for column in "123" for row in "123")
    by_columns = made.TURNS.as_matrix().transpose(0, 2, 1).reshape(-1, 9)
    text = f"// Sample rate: 50Hz\nCounter\t{names}\n" + rows(range(200), by_columns, sep="\t")
    np.testing.assert_allclose(track_of(text).quat, QUAT, atol=1e-5)


@pytest.mark.parametrize(("slow", "unit"), [("acc", "g"), ("gyr", "deg/s")])
def test_files_at_different_rates_are_joined_at_the_faster(track_of, tmp_path, slow, unit):
    for name, own, values in (("acc", "g", ACC / G), ("gyr", "deg/s", made.DEG_S)):
        (tmp_path / name).write_text(made.mbientlab(own, values, step=2 if own == unit else 1))
    (track,) = read_recording(tmp_path).tracks.values()
    np.testing.assert_allclose(track.acc[:-1], ACC[:-1], atol=0.02)
    np.testing.assert_allclose(track.gyr[:-1], GYR[:-1], atol=0.02)


def test_a_gap_in_one_of_two_files_is_not_filled_in(inspect):
    lines = made.mbientlab("deg/s", made.DEG_S).splitlines(keepends=True)
    found = inspect(zipped({"a": FILES["mbientlab"], "g": "".join(lines[:51] + lines[101:])}))
    assert found["gaps"] == [[pytest.approx(1, abs=0.03), pytest.approx(2, abs=0.03)]]


def test_files_that_are_named_by_place_are_the_sensors_of_one_recording():
    later = made.dot(times=made.ticks(1e6, 2**32 - 10**6 + 7000, 2**32))
    both = zipped({"Upper arm_D4.csv": FILES["movella_dot"], "forearm_A1.csv": later})
    recording = read_recording(Source("both.zip", both))
    assert (list(recording.tracks), recording.all_warnings) == (["upper_arm", "forearm"], ())
    for track in recording.tracks.values():
        assert_is_the_movement(track, "movella_dot")


def test_a_workbook_is_read_like_its_table(track_of):
    table = pd.DataFrame(np.hstack([ACC, GYR]), columns=["ax", "ay", "az", "gx", "gy", "gz"])
    table.insert(0, "Timestamp", pd.to_datetime(made.stamps()))
    assert_is_the_movement(track_of(workbook(table, startrow=2, startcol=1)), "csv")


def test_acceleration_without_gravity_is_told_as_such(inspect):
    found = inspect(made.logged(made.FREE), "Accelerometer.csv")
    assert not found["has_gravity"]
    assert "saved without gravity" in found["warnings"][0]


def test_idle_sleep_counts_as_rest_but_lost_records_as_a_gap(track_of, inspect):
    def records(seconds):
        first, second, third, _ = (own.tobytes() for own in seconds)
        sleep = [(3, 1, b"\x08"), (3, 21, b"\x09")]
        return [(26, 0, first), *sleep, (26, 21, second), (26, 22, b"\0"), (26, 30, third)]

    found, track = inspect(made.gt3x(records)), track_of(made.gt3x(records))
    assert (found["samples"], found["gaps"]) == (23 * 50, [[21.98, 30]])
    assert "idle sleep" in found["warnings"][0]
    assert (track.acc[49:1050] == track.acc[49]).all()
    assert "idle sleep" in inspect(made.actigraph(rows(track.acc / G)))["warnings"][0]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_packed_gt3x_records_agree_with_the_librarys_own_reader(track_of):
    def records(seconds):
        digits = ("".join(f"{n & 0xFFF:03x}" for n in (own // 6).ravel()) for own in seconds)
        own = [(0, second, bytes.fromhex(each)) for second, each in enumerate(digits)]
        return [*own[:2], own[1], *own[2:]]

    content = made.gt3x(records, scale="Acceleration Scale: 341.0\n")
    with FileReader(io.BytesIO(content)) as theirs:
        in_g = theirs.to_pandas()[["X", "Y", "Z"]]
    np.testing.assert_allclose(track_of(content).acc, in_g * G, atol=1e-5)


@pytest.mark.parametrize("name", ["axivity_csv", "geneactiv_csv", "actigraph_csv without names"])
def test_a_spoilt_first_row_is_not_taken_for_a_header(inspect, name):
    found = inspect(FILES[name].replace(f"{ACC[0, 0] / G:.6f}", "NaN", 1))
    assert (found["samples"], "missing values" in found["warnings"][0]) == (199, True)


def test_an_empty_axis_is_told(inspect):
    found = inspect(made.dot(values=(ACC, made.DEG_S * [1, 1, np.nan])))
    assert (found["first_gyr_rads"], "column of gyr" in found["warnings"][0]) == (None, True)


def test_damaged_sectors_are_left_out_and_the_rest_keep_their_time(track_of, inspect):
    damaged = bytearray(FILES["axivity_cwa"][:-100])
    damaged[1024 + 512 + 99] ^= 64
    kept, track = np.r_[:40, 80:160], track_of(bytes(damaged))
    np.testing.assert_allclose(track.time_s - made.EPOCH_S, TIME_S[kept], atol=1e-4)
    np.testing.assert_allclose(track.acc, ACC[kept], atol=0.003)
    assert "damaged" in inspect(bytes(damaged))["warnings"][0]


def test_without_the_extra_a_gt3x_file_names_it(inspect, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygt3x", None)
    with pytest.raises(UnusableRecordingError, match=r"homereach\[actigraph\]"):
        inspect(FILES["actigraph_gt3x"])


_COUNTS = [",".join(map(str, row)) for row in np.round(ACC * 400).astype(int)]
REFUSED = {
    "activity counts summed": made.actigraph("0,0,0\n", epoch="00:01:00"),
    "activity counts over epochs": made.geneactiv(extra_columns=8),
    "activity counts, not": "Date,Axis1,Axis2,Axis3,Steps\n1,2,3,4,5\n",
    "whole numbers": "time_s,acc_x,acc_y,acc_z\n" + rows(TIME_S, _COUNTS),
    "uncalibrated counts": made.shimmer("UNCAL"),
    "only numbered. Give it with --rate": made.xsens(rate=""),
    "no times. Give it with --rate": made.xio("Packet number", 100),
    "no raw samples": made.gt3x(lambda _: [(9, 0, b"\0" * 6)]),
    "how many counts": made.gt3x(scale=""),
    "Only its name": made.logged(ACC),
    "which sensor": "time,x,y,z\n" + rows(TIME_S, ACC),
    "Both 'a' and 'b'": zipped(dict.fromkeys("ab", FILES["ngimu"])),
    "same time": zipped({"a": FILES["mbientlab"], "b": made.phyphox("Gyroscope", "rad/s", GYR)}),
    "damaged or cut short": FILES["phyphox zip"][:-30],
    "over the limit of 200 files": zipped({str(number): "" for number in range(201)}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_would_be_misread_is_refused_with_its_cause(inspect, cause):
    with pytest.raises(UnusableRecordingError, match=cause):
        inspect(REFUSED[cause])


def test_a_zip_that_unpacks_past_the_limit_is_refused_unread():
    packed = bytearray(zipped({"a.csv": FILES["ngimu"]}))
    size_at = packed.rindex(b"PK\x01\x02") + 24
    packed[size_at : size_at + 4] = (3 * 10**8).to_bytes(4, "little")
    with pytest.raises(UnusableRecordingError, match="Unpacked, the zip archive is over the limit"):
        read_recording(Source("a.zip", bytes(packed)))


def test_inspect_prints_an_object_for_each_file_and_goes_on_past_a_bad_one(tmp_path):
    huge, good = tmp_path / "huge.csv", tmp_path / "good.txt"
    with huge.open("wb") as file:
        file.truncate(MAX_STREAMED_BYTES + 1)
    good.write_text(made.xsens(rate=""))
    result = CliRunner().invoke(app, ["inspect", str(huge), str(good), "--rate", "50", "--json"])
    refused, found = map(json.loads, result.stdout.splitlines())
    assert (result.exit_code, "limit of 8,000 MB" in refused["error"]) == (1, True)
    assert (found["samples"], found["has_gravity"], found["gaps"]) == (200, True, [])
    assert found["first_acc_ms2"] + found["first_gyr_rads"] == pytest.approx(
        [*ACC[0], *GYR[0]], abs=1e-5
    )
    assert found["median_acc_ms2"] == pytest.approx(np.median(np.linalg.norm(ACC, axis=1)))


def damaged(content, rng):
    pieces = [
        b"",
        b",",
        b'"',
        b"\n",
        b"\0",
        b"e300",
        b"e-320",
        b"-",
        b"nan",
        b"\xff",
        b"9" * 30,
        b":",
    ]
    content = bytearray(as_bytes(content))
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(min(len(content), rng.choice([600, len(content)])))
        content[at : at + rng.choice([0, 1, 1, 8])] = rng.choice(pieces)
    return bytes(content[: rng.randrange(len(content))] if rng.random() < 0.15 else content)


@pytest.mark.filterwarnings("error")
def test_no_damage_raises_anything_but_our_own_error(inspect):
    rng, read = random.Random(0), 0
    for content in FILES.values():
        for _ in range(10):
            try:
                read += inspect(damaged(content, rng))["samples"] > 0
            except UnusableRecordingError as error:
                assert made.WEARER not in str(error)  # noqa: PT017
    assert read > 100
