"""From the chips' registers to packets, without a network."""

import numpy as np
import pytest

from tests.firmware.bench import GLOVE_HEAP_KB, MPU_6050, MPU_9250, events, place_in, values

ONE = ("arm", "--sensor", "forearm")
FIELD_UT = [21.0, -7.5, 43.0]


def times_s(packets):
    blocks = [(p.t_us / 1e6, p.samples) for p in packets if p.samples]
    return np.concatenate([at + np.arange(len(each)) / each.rate_hz for at, each in blocks])


def with_field(rows, field_ut=FIELD_UT):
    changed = rows.copy()
    changed[:, 6:9] = field_ut
    return changed


@pytest.mark.parametrize("rate_hz", [21, 50, 100])
def test_four_sensors_on_two_buses_each_give_their_own_samples(board, rows, rate_hz):
    chips = {"trunk": MPU_9250, "upper_arm": MPU_9250, "forearm": MPU_6050, "hand": 0x70}
    board.configure("arm", *(f"--sensor={place}" for place in chips), "--rate", rate_hz)
    played = {
        place: with_field(rows[300 * at :][:300], np.roll(FIELD_UT, at))
        for at, place in enumerate(chips)
    }
    for place, identity in chips.items():
        board.wire(played[place], identity)
    packets = board.run(6, (1, "press"), (5, "press"))

    assert [each.seq for each in packets] == list(range(len(packets)))
    assert [each.event for each in packets if each.event] == ["session_start", "session_end"]
    for place, identity in chips.items():
        own = [p for p in packets if p.samples and p.samples.sensor == place]
        place_in(played[place], own)
        assert own[0].samples.rate_hz == pytest.approx(rate_hz, rel=0.015)
        assert len(times_s(own)) == pytest.approx(4 * own[0].samples.rate_hz, abs=2)
        assert max(each.samples.duration_us for each in own) < 500_000
        assert ("mag" in own[0].samples.signals) == (identity == MPU_9250)
        if identity == MPU_9250:
            assert np.abs(values(own, "mag") - played[place][0, 6:9]).max() < 0.2


@pytest.mark.parametrize(("acc_g", "gyr_dps"), [(2, 250), (4, 500), (8, 1000), (16, 2000)])
def test_each_range_is_set_on_the_chip_and_stated_in_the_packet(board, acc_g, gyr_dps):
    board.configure(*ONE, "--acc-range", acc_g, "--gyr-range", gyr_dps)
    board.wire([[1, -0.5, 99, 100, -50, -9999, 0, 0, 0, 0, 0]])
    packets = board.run(2, (0.5, "press"))
    assert values(packets, "acc")[0] / 9.80665 == pytest.approx([1, -0.5, acc_g], rel=1e-3)
    assert np.degrees(values(packets, "gyr")[0]) == pytest.approx([100, -50, -gyr_dps], rel=1e-3)


@pytest.mark.parametrize("pace", [0.98, 1.02])
def test_times_follow_the_board_and_not_the_chips_own_clock(board, rows, pace):
    packets = board.configure(*ONE).wire(rows, pace=pace).run(32, (1, "press"))
    blocks = [each for each in packets if each.samples]
    before = np.cumsum([0] + [each.sample_count for each in blocks[:-1]])
    errors_s = np.array([each.t_us for each in blocks]) / 1e6 - before / (50 * pace)
    assert np.ptp(errors_s) < 0.012


def test_a_stall_that_the_fifo_outlasts_costs_nothing(board, rows):
    packets = board.configure(*ONE).wire(rows).run(6, (1, "press"), (2, "stall", 1600))
    place_in(rows, packets)
    assert np.diff(times_s(packets)) == pytest.approx(0.02, abs=0.002)


@pytest.mark.parametrize("identity", [MPU_6050, MPU_9250])
def test_an_overflow_leaves_a_reported_gap_and_no_garbage(board, rows, identity):
    board.configure(*ONE).wire(with_field(rows), identity)
    packets = board.run(8, (1, "press"), (2.2, "stall", 3000))
    (gap,) = events(packets, "sensor_gap")
    assert (gap.fields["cause"], gap.fields["place"]) == ("overflow", "forearm")
    assert (gap.fields["since_us"], gap.t_us) == pytest.approx((2.2e6, 5.2e6), abs=30_000)
    before, after = packets[: gap.seq], packets[gap.seq :]
    skipped = place_in(rows, after) - place_in(rows, before)
    assert times_s(after)[0] - times_s(before)[0] == pytest.approx(skipped / 50, abs=0.02)


@pytest.mark.parametrize("fault", [[(2, "plug", False), (3, "plug", True)], [(2, "brown_out")]])
def test_a_loose_sensor_is_reported_once_and_comes_back_while_the_other_goes_on(board, rows, fault):
    board.configure("arm", "--rate", 100).wire(rows).wire(with_field(rows), MPU_9250)
    packets = board.run(8, (1, "press"), *fault)
    (reported,) = events(packets, "sensor_fault")
    assert reported.fields["place"] == "upper_arm"
    place_in(rows, packets[: reported.seq], "upper_arm")
    place_in(rows, packets[reported.seq :], "upper_arm")
    place_in(rows, packets, "forearm")


def test_another_chip_is_refused_by_name_and_the_wearer_is_warned(board, rows):
    packets = board.configure(*ONE).wire(rows, identity=0x12).run(6, (1, "press"))
    assert "WHO_AM_I is 0x12" in events(packets, "sensor_fault")[0].fields["reason"]
    assert not any(each.samples for each in packets)
    assert [ms for _, ms in board.buzzes] == [1000, 100, 1000, 100]


def test_beside_a_magnet_the_field_is_left_out_and_the_motion_kept(board, rows):
    played = with_field(rows)
    played[100:130, 6:9] = 3000
    packets = board.configure(*ONE).wire(played, MPU_9250).run(5, (1, "press"))
    place_in(rows, packets)
    assert (
        sum(len(p.samples) for p in packets if p.samples and "mag" not in p.samples.signals) == 30
    )


def test_flex_is_read_with_each_sample_and_not_made_up_for_a_long_stall(board, rows):
    played = rows.copy()
    played[:, 9], played[:, 10] = np.arange(len(rows)), 4095
    board.configure("glove").wire(played)
    packets = board.run(8, (1, "press"), (3, "stall", 1000), heap_kb=GLOVE_HEAP_KB)
    first, unread = place_in(rows, packets), 0
    for block in (each.samples for each in packets if each.samples):
        if flex := block.signals.get("flex"):
            assert np.array_equal(flex.values, played[first : first + len(block), 9:])
        else:
            unread += len(block)
        first += len(block)
    assert unread == pytest.approx(21, abs=1)


def test_a_band_sends_long_packets_but_short_ones_in_a_session_or_on_a_flat_battery(board, rows):
    board.configure("wrists", "--side", "left").wire(rows)
    packets = board.run(30, (11, "press"), (13, "press"), (24, "cell", 3400))
    start, end = (each.seq for each in packets if each.event)
    worn, exercised, last = packets[0].samples, packets[start + 1].samples, packets[-1].samples
    assert (worn.sensor, len(worn), list(worn.signals)) == ("left_wrist", 125, ["acc"])
    assert (len(exercised), list(exercised.signals)) == (12, ["acc", "gyr"])
    assert (packets[end + 1].sample_count, len(last)) == (125, 12)
    acc = values(packets, "acc")
    assert acc == pytest.approx(rows[: len(acc), :3] * 9.80665, abs=0.002)


def test_a_power_cut_takes_less_than_half_a_second_of_a_session(board, rows):
    board.configure(*ONE).wire(rows)
    lost_s = [at - times_s(board.run(at, (0.5, "press")))[-1] for at in np.arange(1.2, 1.7, 0.05)]
    assert 0.4 < max(lost_s) <= 0.5


def test_a_bounce_is_no_press_and_a_long_one_sets_the_start(board, rows):
    script = (1, "press", 15), (2, "press", 90), (2.1, "press", 90), (3, "press", 2500)
    packets = board.configure(*ONE).wire(rows).run(7, *script)
    assert [each.event for each in packets if each.event] == ["session_start", "set_start"]


def test_a_handshake_that_outlasts_the_fifo_waits_for_the_end_of_the_session(board, rows):
    script = (0, "handshakes_take", 2500), (45, "press"), (100, "press")
    packets = board.configure(*ONE).wire(rows).run(105, *script)
    assert [each.event for each in packets if each.event] == ["session_start", "session_end"]
    place_in(rows, packets)
    assert any("slow handshake" in line for line in board.log)


def test_with_the_button_held_at_power_on_it_leaves_the_board_free(board, rows):
    assert board.configure("rings", "--side", "left").wire(rows).run(20, (0, "press")) == []
    assert board.log == ["The button is held, so the firmware does not start."]


def test_a_full_spool_keeps_what_it_has_and_accounts_for_every_packet_it_drops(board, rows):
    board.configure(*ONE, spool_bytes=40_000).wire(rows)
    packets = board.run(62, (1, "press"), (61, "press"))
    reports = [each.fields for each in events(packets, "dropped")]
    dropped = [seq for each in reports for seq in range(each["first_seq"], each["last_seq"] + 1)]
    assert sorted(dropped + [each.seq for each in packets]) == list(range(packets[-1].seq + 1))
    kept = sum(each.sample_count for each in packets)
    assert kept + sum(each["samples"] for each in reports) == pytest.approx(3000, abs=1)
    assert len(reports) < 10 < len(dropped)
    assert board.backlog == len(packets)
    assert events(packets, "session_end")
    place_in(rows, packets)
