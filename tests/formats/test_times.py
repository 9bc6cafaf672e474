from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from homereach.formats import calendar
from homereach.formats.export import UTC_CLOCK, Clock, UnsettledError
from tests.formats import vendor_files as made
from tests.formats.vendor_files import ACC, TIME_S, rows, stamps

HOME = ZoneInfo("Europe/Amsterdam")


def table(times, acc=ACC, sep=","):
    return f"Timestamp{sep}ax{sep}ay{sep}az\n" + rows(times, acc, sep=sep)


def assert_even(track, tolerance_s=1e-5):
    np.testing.assert_allclose(track.time_s - track.time_s[0], TIME_S, atol=tolerance_s)
    np.testing.assert_allclose(track.acc, ACC, atol=1e-4)


def shown_s(*numbers):
    return datetime(*numbers, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M:%S,%f",
        "%d/%m/%y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%B %d, %Y %H:%M:%S.%f",
    ],
)
def test_every_spelling_of_a_date_gives_the_same_times_across_midnight(track_of, pattern):
    start = datetime(2025, 3, 31, 23, 59, 58, tzinfo=UTC)
    track = track_of(table(stamps(pattern, start), sep=";"))
    assert_even(track)
    assert track.time_s[0] == start.timestamp()


@pytest.mark.parametrize(
    "pattern", ["%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %H:%M:%S.%f", "%T.%f", "%M:%S.%f"]
)
def test_a_date_that_is_ambiguous_or_absent_is_not_guessed(track_of, inspect, pattern):
    text = table(stamps(pattern, datetime(2025, 3, 4, 23, 59, 58, tzinfo=UTC)))
    assert_even(track_of(text))
    assert inspect(text)["start"] is None


def test_a_banner_settles_whether_the_day_comes_first(inspect):
    text = made.actigraph(rows(ACC), order="dd/MM/yyyy", day="04/03/2025")
    assert inspect(text)["start"].startswith("2025-03-04")


@pytest.mark.parametrize("change", [(2025, 3, 30, 0, 59, 58), (2025, 10, 26, 0, 59, 58)])
def test_a_change_for_daylight_saving_is_neither_a_gap_nor_an_overlap(track_of, inspect, change):
    moments = [datetime.fromtimestamp(shown_s(*change) + at, HOME) for at in TIME_S]
    local = table([moment.isoformat(timespec="milliseconds")[:-6] for moment in moments])
    assert_even(track_of(local))
    assert "daylight saving" in inspect(local)["warnings"][0]
    assert_even(track_of(table([moment.isoformat() for moment in moments])))


def test_an_hour_missing_by_day_stays_a_gap(inspect):
    time_s = TIME_S + 3600 * (TIME_S >= 2)
    found = inspect(
        table(stamps(start=datetime(2025, 3, 30, 13, 59, 58, tzinfo=UTC), time_s=time_s))
    )
    assert found["gaps"] == [[1.98, 3602]]


@pytest.mark.parametrize("row", [0, 49, 120, 199])
@pytest.mark.parametrize("stray", [1_500_000_000, 2**31 + 10**6, 3_000_000_000])
def test_one_stray_timestamp_is_not_taken_for_a_wrap(track_of, row, stray):
    times = made.ticks(1e6, 2**32 - 10**6, 2**32)
    times[row] = stray
    assert_even(track_of(made.dot(times=times)))


def test_a_counter_that_pauses_for_over_half_its_range_still_goes_forward(inspect):
    counter = [(row + 40_000 * (row >= 100)) % 2**16 for row in range(200)]
    assert inspect(made.xsens(counter=counter))["gaps"] == [[1.98, 802]]


def test_the_true_rate_beats_the_stated_one(inspect):
    found = inspect(made.dot(times=made.ticks(1.25e6)))
    assert found["rate_hz"] == 40
    assert "not 50 Hz" in found["warnings"][0]


@pytest.mark.parametrize("lines", [made.dot().splitlines(), table(TIME_S).splitlines()])
def test_so_many_lost_packets_that_the_rate_looks_halved(inspect, lines):
    kept = [line for row, line in enumerate(lines[-200:]) if row % 2 == 0 or row % 14 == 1]
    found = inspect("\n".join([*lines[:-200], *kept, ""]))
    assert found["rate_hz"] == 50
    assert found["warnings"] == ["42% of the samples at 50 Hz were lost, a few at a time."]


def test_samples_stamped_in_bursts_or_to_the_second_are_all_kept(track_of):
    assert_even(track_of(table(np.floor(TIME_S * 10 + 1e-6) / 10)))
    assert_even(track_of(table(stamps("%Y-%m-%d %H:%M:%S", time_s=TIME_S + 0.4))), 1e-3)


def test_times_that_a_spreadsheet_cut_to_minutes_need_the_rate(track_of):
    text = table(stamps("%m/%d/%Y %H:%M"))
    with pytest.raises(UnsettledError, match="--rate"):
        track_of(text)
    assert_even(track_of(text, rate_hz=50))


@pytest.mark.parametrize(("per_s", "unit"), [(1e3, "ms"), (1e6, "µs"), (1e9, "ns")])
def test_a_time_without_a_unit_is_read_with_a_warning(track_of, inspect, per_s, unit):
    assert_even(track_of(table(TIME_S * per_s)))
    assert inspect(table(TIME_S * per_s))["warnings"][0].endswith(f"in {unit}.")


def test_a_last_line_cut_inside_its_last_number_is_left_out(track_of):
    assert [len(track_of(table(TIME_S)[:-cut])) for cut in (1, 4)] == [200, 199]


@pytest.mark.parametrize(
    ("clock", "zone", "hour_utc", "note"),
    [
        (Clock(), None, 10, "taken to be in Europe/Amsterdam"),
        (Clock(), "America/New_York", 16, None),
        (Clock(set_at_s=shown_s(2025, 3, 28)), None, 11, "taken to be"),  # set in winter
        (Clock(utc_offset_s=8 * 3600), None, 4, "was on UTC+08:00"),
        (Clock(utc_offset_s=8 * 3600), "+01:00", 11, None),
        (UTC_CLOCK, "+01:00", 12, None),
    ],
)
def test_the_zone_of_a_clock(clock, zone, hour_utc, note):
    zone = zone and calendar.zone_named(zone)
    start, notes = calendar.true_start(clock, shown_s(2025, 4, 1, 12), None, zone, HOME)
    assert start == datetime(2025, 4, 1, hour_utc, tzinfo=UTC)
    assert [note in each for each in notes] == [True] * bool(note)


def test_a_start_in_the_hour_that_comes_twice_asks_for_the_offset():
    with pytest.raises(UnsettledError, match=r"\+02:00 or \+01:00.*--clock-zone"):
        calendar.true_start(Clock(), shown_s(2025, 10, 26, 2, 30), None, None, HOME)
