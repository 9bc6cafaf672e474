import gzip
import io
import random

import numpy as np
import pandas as pd
import pytest
from seglearn.datasets import load_watch

from homereach.formats import UNNAMED_SENSOR, read_recording, source
from homereach.motion.orientation import estimate_orientation
from homereach.motion.recording import UnusableRecordingError
from homereach.motion.units import GRAVITY_MS2

ACC, GYR = ([f"{signal}_{axis}" for axis in "xyz"] for signal in ("acc", "gyr"))


@pytest.fixture(scope="module")
def watch():
    return load_watch()["X"]


def as_table(samples):
    table = pd.DataFrame(samples * ([GRAVITY_MS2] * 3 + [1] * 3), columns=ACC + GYR).round(5)
    table.insert(0, "time_s", np.arange(len(table)) / 50)
    return table


@pytest.fixture
def table(watch):
    return as_table(watch[0][:300])


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        path = tmp_path / "recording"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, **options)

    return read


def assert_holds(recording, table):
    (track,) = recording.tracks.values()
    found = np.column_stack([track.time_s, track.acc, track.gyr])
    np.testing.assert_allclose(found, table[["time_s", *ACC, *GYR]], atol=1e-9)


def csv(table, **options):
    return table.to_csv(index=False, **options)


SAVED_AS = {
    "plain": csv,
    "parquet": lambda t: t.to_parquet(),
    "parquet indexed by time": lambda t: t.set_index("time_s").to_parquet(),
    "parquet of text": lambda t: t.astype(str).to_parquet(),
    "parquet of durations": lambda t: t.assign(time_s=pd.to_timedelta(t.time_s, "s")).to_parquet(),
    "utf-8 with a mark": lambda t: csv(t).encode("utf-8-sig"),
    "utf-16": lambda t: csv(t, sep="\t").encode("utf-16"),
    "utf-16 without a mark": lambda t: csv(t).encode("utf-16-be"),
    "utf-32": lambda t: csv(t).encode("utf-32"),
    "a code page": lambda t: csv(t.assign(note="café")).encode("cp1252"),
    "windows lines": lambda t: csv(t, lineterminator="\r\n"),
    "old mac lines": lambda t: csv(t, lineterminator="\r"),
    "decimal commas": lambda t: csv(t, sep=";", decimal=","),
    "quoted decimal commas": lambda t: csv(t, decimal=","),
    "spaces": lambda t: t.to_string(index=False),
    "a title": lambda t: "sep=,\nMonday, left arm\n\n" + csv(t),
    "a commented header": lambda t: "# " + csv(t),
    "a row of units": lambda t: csv(t).replace("\n", "\ns,m/s2,m/s2,m/s2,rad/s,rad/s,rad/s\n", 1),
    "capitals": lambda t: csv(t.rename(columns=lambda name: f" {name.upper()}")),
    "other columns": lambda t: t.assign(note='said "ow",\nthen rested').iloc[:, ::-1].to_csv(),
    "names that look like ours": lambda t: csv(t.assign(q1=1, q2=2, az=3, x=4, w=5, t=6)),
    "empty rows": lambda t: csv(t).replace("\n", "\n\n") + ",,,,,,\n \n",
    "trailing commas": lambda t: csv(t).replace("\n", ",\n"),
    "true minus signs": lambda t: csv(t, float_format="%.5f").replace("-", "−"),
    "padding": lambda t: csv(t) + "\0" * 100,
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_table_was_saved_changes_nothing(read, table, way):
    recording = read(SAVED_AS[way](table))
    assert_holds(recording, table)
    assert list(recording.tracks) == [UNNAMED_SENSOR]
    assert recording.all_warnings == ()


def test_decimal_commas_are_read_after_many_rows_of_plain_zeros(read):
    zeros = "".join(f"{row};0;0;0\n" for row in range(5000))
    recording = read(f"time_s;acc_x;acc_y;acc_z\n{zeros}5000;0,5;1,250;9,81\n")
    assert recording.tracks[UNNAMED_SENSOR].acc.tolist() == [[0.5, 1.25, 9.81]]


@pytest.mark.parametrize(("decimal", "group"), [",.", ".,", ", ", ".'"])
def test_grouped_digits_are_not_taken_for_decimals(read, decimal, group):
    rows = "0d00;0d1;0d2;9d8;2g048\n0d02;0d1;0d2;9d8;999\n".replace("d", decimal)
    recording = read("time_s;acc_x;acc_y;acc_z;flex_1\n" + rows.replace("g", group))
    assert recording.tracks[UNNAMED_SENSOR].flex.tolist() == [[2048], [999]]


def test_prefixes_name_the_sensors_and_each_keeps_its_own_rows(read, table):
    signals = table.drop(columns="time_s")
    both = pd.concat([table.time_s, *map(signals.add_prefix, ["upper_arm_", "hand_"])], axis=1)
    both.loc[7, "hand_gyr_y"] = np.nan
    recording = read(both.assign(**dict.fromkeys([f"trunk_{name}" for name in ACC])))
    assert {name: len(track) for name, track in recording.tracks.items()} == {
        "upper_arm": 300,
        "hand": 299,
    }
    assert [warning.split(":")[0] for warning in recording.all_warnings] == ["trunk", "hand"]


def test_quaternions_alone_are_a_recording(read):
    rows = "".join(f"{row / 50},0,1,0,0\n" for row in range(60))
    (track,) = read("time_s,quat_x,quat_w,quat_y,quat_z\n" + rows).tracks.values()
    np.testing.assert_array_equal(estimate_orientation(track), [[1, 0, 0, 0]] * 60)


def test_a_last_line_cut_short_is_left_out_with_a_warning(read, table):
    recording = read(csv(table)[:-25])
    assert_holds(recording, table[:-1])
    assert "missing values" in recording.all_warnings[0]


def test_late_and_resent_rows_are_put_in_order(read, table):
    recording = read(pd.concat([table[:100], table[150:], table[100:150], table[20:60]]))
    assert_holds(recording, table)
    assert len(recording.all_warnings) == 2


def test_shuffled_rows_are_put_in_order(read, table):
    assert_holds(read(table.sample(frac=1, random_state=0)), table)


@pytest.mark.parametrize("offset_s", [0, 0.007])
def test_two_recordings_in_one_file_are_not_mixed(read, table, watch, offset_s):
    second = as_table(watch[1][:200])
    with pytest.raises(UnusableRecordingError, match=r"goes back .* at sample 301"):
        read(pd.concat([table, second.assign(time_s=second.time_s + offset_s)]))


@pytest.mark.parametrize(
    ("columns", "factor", "named"),
    [(ACC, 1 / GRAVITY_MS2, "in g"), (ACC, GRAVITY_MS2, "twice"), (GYR, 180 / np.pi, "deg/s")],
)
def test_evident_units_are_converted_with_a_warning(read, watch, columns, factor, named):
    for samples in watch[::9]:
        table = as_table(samples)
        recording = read(table.assign(**table[columns] * factor).to_parquet())
        assert_holds(recording, table)
        (warning,) = recording.all_warnings
        assert named in warning


def test_real_recordings_in_the_right_units_are_left_alone(read, watch):
    assert [read(as_table(samples).to_parquet()).all_warnings for samples in watch] == [()] * 140


def test_the_rate_is_asked_for_and_never_assumed(read, table):
    with pytest.raises(UnusableRecordingError, match="--rate"):
        read(table.drop(columns="time_s"))
    assert_holds(read(table.drop(columns="time_s"), rate_hz=50), table)


def test_the_times_in_a_file_beat_a_stated_rate(read, table):
    recording = read(table, rate_hz=100)
    assert_holds(recording, table)
    assert "50 Hz" in recording.warnings[0]


@pytest.mark.parametrize("rate_hz", [0, -50, float("nan"), float("inf")])
def test_a_rate_that_is_none_is_refused(read, table, rate_hz):
    with pytest.raises(UnusableRecordingError, match="rate must be"):
        read(table.drop(columns="time_s"), rate_hz=rate_hz)


REFUSED = {
    "is empty": lambda t: "\ufeff\n",
    "no samples": lambda t: t[:0],
    "never advances": lambda t: t.assign(time_s=1.0),
    "no usable samples": lambda t: t.assign(**dict.fromkeys(ACC + GYR, 0.0)),
    "known format": lambda t: "name,age\nAda,36\n",
    "no column gyr_z": lambda t: t.drop(columns="gyr_z"),
    "2 columns named 'acc_x'": lambda t: t.assign(ACC_X=1),
    "'time_s' must hold numbers, but has 'noon'": lambda t: t.assign(time_s="noon"),
    "Line 2 has 14 values": lambda t: csv(t).replace(".", ","),
    "Line 2 is not a row": lambda t: csv(t).replace("\n", '\n"', 1),
    "damaged or cut short": lambda t: t.to_parquet()[:-40],
    "gzip": lambda t: gzip.compress(csv(t).encode()),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(read, table, cause):
    with pytest.raises(UnusableRecordingError, match=cause):
        read(REFUSED[cause](table))


@pytest.mark.parametrize(("name", "cause"), [(".", "folder"), ("absent.csv", "No such file")])
def test_what_is_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(UnusableRecordingError, match=cause):
        read_recording(tmp_path / name)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(source.MAX_FILE_BYTES + 1)
    with pytest.raises(UnusableRecordingError, match="limit of 256 MB"):
        read_recording(tmp_path / "huge.csv")


def test_a_small_parquet_file_of_too_many_values_is_refused(read, table, monkeypatch):
    monkeypatch.setattr("homereach.formats.samples.MAX_VALUES", table.size - 1)
    with pytest.raises(UnusableRecordingError, match="over the limit"):
        read(table.to_parquet())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("save", [lambda t: csv(t).encode(), lambda t: t.to_parquet()])
def test_a_damaged_file_gives_unit_quaternions_or_our_own_error(read, table, save):
    rng = random.Random(0)
    pieces = [b"", b",", b'"', b"\n", b"\0", b"e300", b"e-320", b"-", b"nan", b"\xff", b"9" * 30]
    whole, measured = save(table[:80]), 0
    for _ in range(300):
        content = io.BytesIO(whole)
        for _ in range(rng.randint(1, 6)):
            content.seek(rng.randrange(len(whole)))
            content.write(rng.choice(pieces))
        try:
            for track in read(content.getvalue()).tracks.values():
                sizes = np.linalg.norm(estimate_orientation(track), axis=1)
                np.testing.assert_allclose(sizes[np.isfinite(sizes)], 1)
                measured += 1
        except UnusableRecordingError:
            pass
    assert measured > 30
