"""From the packets of rings and bands to the figures that the API gives. All data is simulated."""

import random
from dataclasses import asdict, replace
from datetime import date, timedelta

import numpy as np
import pytest
from sqlalchemy import event

from homereach.motion.arm_use.choices import BETA_G, DELTA, Axis
from homereach.motion.arm_use.pairs import Arm, Pairs
from homereach.motion.arm_use.seconds import seconds_of
from homereach.motion.arm_use.sums import Sums
from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.everyday import arms, day_packets, lying_still, stream_packets
from homereach.store import work
from homereach.store.arm_use import queries
from homereach.store.tables import InboxPacket, StaleQuarter
from homereach.times import utc_now
from tests.support.everyday import (
    ARCHIVED_S,
    SETTLED_S,
    day_of,
    days_ago,
    on_postgresql,
    on_sqlite,
    send,
    use,
    utc,
)

HOUR = timedelta(hours=1)


def rings(right, left, start, **stream):
    return stream_packets(start, {"right_finger": right, "left_finger": left}, **stream)


def in_one_go(affected, unaffected, rate_hz, axis):
    both = [
        Arm.of(
            seconds_of(np.arange(len(acc)) / rate_hz, acc, rate_hz, with_gmac=True), BETA_G, axis
        )
        for acc in (affected, unaffected)
    ]
    return Sums.of(Pairs.of(*both), BETA_G, DELTA)


@pytest.mark.parametrize(
    ("database_url", "place", "axis"),
    [("sqlite", "finger", None), ("postgresql", "wrist", Axis.X)],
    indirect=["database_url"],
)
def test_hours_add_up_to_the_whole_day_in_any_order_of_arrival(
    clinic, patient, device, place, axis
):
    start, chance = days_ago(2) + timedelta(minutes=7, seconds=11), random.Random(place)
    right, left = arms(3 * 3600, 0.3, seed=1, place=place, rate_hz=5)
    left[20_000:32_000] = lying_still(2400, 5)
    packets = stream_packets(start, {f"right_{place}": right, f"left_{place}": left}, 5, 217)
    packets += chance.choices(packets, k=10)
    chance.shuffle(packets)
    for first in range(0, len(packets), 25):
        send(clinic, device, packets[first : first + 25])
        clinic.work(0)
        clinic.work(chance.choice([SETTLED_S, ARCHIVED_S]))
    clinic.work(ARCHIVED_S)

    whole, day = in_one_go(right, left, 5, axis), day_of(clinic, patient, start)
    assert day["worn_s"] == whole.worn_s == pytest.approx(3 * 3600 - 2400, abs=2)
    assert day["methods"] == ["gmac" if axis else "threshold"]
    for name, value in asdict(whole.measures).items():
        assert day[name] == pytest.approx(value, rel=1e-3), name
    hours = [hour for hour in use(clinic, patient, "hours", start) if hour["worn_s"]]
    assert [hour["hour"] for hour in hours] == [8, 9, 10, 11]
    for name in ("affected_use_share", "bilateral_use_share", "log_intensity_ratio"):
        added = sum(hour[name] * hour["worn_s"] for hour in hours)
        assert added / day["worn_s"] == pytest.approx(day[name])
    assert clinic.count(InboxPacket) == clinic.count(StaleQuarter) == 0
    assert not work.hand_out(clinic.database, [work.Kind.ARM_USE], clinic.now + 99 * HOUR, 1)


def settle(clinic, device, packets):
    send(clinic, device, packets)
    clinic.work(0)
    clinic.work(SETTLED_S)


@on_postgresql
def test_today_and_the_last_hour_follow_within_two_minutes(clinic, patient, device):
    start = utc_now().replace(microsecond=0) - 2 * HOUR
    settle(
        clinic,
        device,
        day_packets(start, 1, 0.6, seed=1) + day_packets(start + HOUR, 1, 0.2, seed=2),
    )
    with clinic.database.reading() as tx:
        recent = queries.recent(tx, [patient], start + 2 * HOUR)[patient]
    assert (recent.last_hour.worn_s, recent.last_hour.judged) == (3600, True)
    assert recent.last_hour.measures.affected_use_share == pytest.approx(0.2)
    assert recent.recorded_until == start + 2 * HOUR
    shown = clinic.get(f"/patients/{patient}/arm-use/recent")
    assert (
        shown["today"]["worn_s"]
        == day_of(clinic, patient, date.fromisoformat(shown["day"]))["worn_s"]
    )
    assert shown["last_hour"]["worn_s"] == pytest.approx(3600, abs=60)


@on_sqlite
def test_a_steady_stream_does_not_put_its_figures_off(clinic, patient, device):
    start = utc_now()
    for pair in zip(*[iter(day_packets(start, 0.03, 0.3, seed=1, packet_s=9))] * 2, strict=True):
        send(clinic, device, pair)
        clinic.work(9)
    with clinic.database.reading() as tx:
        worn_s = queries.recent(tx, [patient], clinic.now)[patient].last_hour.worn_s
    assert worn_s > 108 - 60


@on_sqlite
def test_two_devices_are_paired_by_time_and_a_flat_battery_is_not_rest(clinic, patient, device):
    start, (right, left) = days_ago(1), arms(7200, 0.4, seed=2)
    send(clinic, device, stream_packets(start, {"right_finger": right[:5400]}))
    later = stream_packets(start + timedelta(minutes=30), {"left_finger": left[1800:]})
    settle(clinic, clinic.new_device(patient, "rings"), later)
    day, shared = (
        day_of(clinic, patient, start),
        in_one_go(right[1800:5400], left[1800:5400], 1, None),
    )
    assert (day["worn_s"], day["affected_worn_s"], day["unaffected_worn_s"]) == (3600, 5400, 5400)
    assert day["bilateral_use_share"] == shared.measures.bilateral_use_share
    assert (day["judged"], day["doubts"]) == (False, ["too_little_wear"])
    assert use(clinic, patient, "hours", start)[12]["affected_use_share"] is None


@on_sqlite
@pytest.mark.parametrize(
    ("zone", "midnight", "hours"),
    [
        ("Europe/Amsterdam", utc(2025, 3, 29, 23), 23),
        ("Europe/Amsterdam", utc(2025, 10, 25, 22), 25),
        ("Asia/Kathmandu", utc(2025, 5, 1, 18, 15), 24),
    ],
)
def test_days_are_cut_at_the_patients_midnight(clinic, zone, midnight, hours):
    patient = clinic.new_patient(time_zone=zone)
    settle(clinic, clinic.new_device(patient), day_packets(midnight - HOUR, 27, 0.3, seed=3))
    first = midnight.date()
    days = use(clinic, patient, "days", first, first + timedelta(2))
    assert [day["worn_s"] / 3600 for day in days] == [1, hours, 26 - hours]
    assert [h["worn_s"] for h in use(clinic, patient, "hours", first + timedelta(1))] == [
        3600
    ] * hours
    (week,) = use(clinic, patient, "weeks", first + timedelta(1))
    assert (week["judged_days"], week["worn_s"]) == (1, hours * 3600)


@on_postgresql
def test_a_move_changes_the_midnights_after_it_only(clinic, patient, device):
    settle(clinic, device, day_packets(utc(2025, 6, 1, 20), 4, 0.3, seed=1))
    settle(clinic, device, day_packets(utc(2025, 6, 4, 20), 4, 0.3, seed=2))

    def worn_h():
        return [
            d["worn_s"] / 3600
            for d in use(clinic, patient, "days", date(2025, 6, 1), date(2025, 6, 5))
        ]

    move = {"time_zone": "America/Toronto"}
    assert clinic.call("PATCH", f"/patients/{patient}", move)["time_zone"] == "America/Toronto"
    assert worn_h() == [2, 2, 0, 2, 2]
    clinic.call("PATCH", f"/patients/{patient}", move | {"moved_at": "2025-06-03T12:00:00Z"})
    assert worn_h() == [2, 2, 0, 4, 0]


@on_postgresql
def test_swapped_rings_raise_a_question_and_the_answer_puts_the_day_right(clinic, patient, device):
    start = days_ago(3)
    settle(clinic, device, day_packets(start, 9, 0.25, seed=4, swapped=True))
    route, span = f"/patients/{patient}/arm-use", f"first={start.date()}&last={start.date()}"
    assert day_of(clinic, patient, start)["doubts"] == ["sides_in_question"]
    assert clinic.get(f"{route}/density?{span}")["days_left_out"] == [str(start.date())]

    day = clinic.call("PUT", f"{route}/days/{start.date()}/sides", {"swapped": True})
    assert (day["judged"], day["affected_use_share"]) == (True, pytest.approx(0.25))
    seconds = np.array(clinic.get(f"{route}/density?{span}")["seconds"])
    assert (seconds.shape, seconds.sum()) == ((50, 50), pytest.approx(9 * 3600, abs=200))
    assert seconds[:, :25].sum() > 2 * seconds[:, 25:].sum()


@on_sqlite
def test_a_lead_that_was_called_true_is_not_asked_about_again(clinic, patient, device):
    for back in (2, 3):
        settle(clinic, device, day_packets(days_ago(back), 1, 0.25, seed=back, swapped=True))
    route = f"/patients/{patient}/arm-use/days/{days_ago(3).date()}/sides"
    clinic.call("PUT", route, {"swapped": False})
    assert day_of(clinic, patient, days_ago(2))["doubts"] == ["too_little_wear"]


@on_sqlite
def test_correcting_the_affected_side_corrects_the_past(clinic, patient, device):
    settle(clinic, device, day_packets(days_ago(1), 1, 0.25, seed=4, affected_side="left"))
    clinic.call("PATCH", f"/patients/{patient}", {"affected_side": "left"})
    assert day_of(clinic, patient, days_ago(1))["affected_use_share"] == pytest.approx(0.25)


@on_postgresql
def test_use_at_a_guessed_time_is_marked_and_moves_once_the_time_is_known(clinic, patient, device):
    start = days_ago(3)
    *early, last = day_packets(start, 2, 0.3, seed=5)
    settle(clinic, device, [replace(packet, utc_ms=None) for packet in early])
    clinic.work(ARCHIVED_S)
    guessed = [h for h in use(clinic, patient, "hours", days_ago(3), days_ago(0)) if h["worn_s"]]
    assert guessed
    assert all(h["doubts"] == ["clock_estimated"] and not h["judged"] for h in guessed)

    settle(clinic, device, [last])
    hours = [h for h in use(clinic, patient, "hours", days_ago(3), days_ago(0)) if h["worn_s"]]
    assert [(h["day"], h["hour"], h["worn_s"], h["judged"]) for h in hours] == [
        (str(start.date()), hour, 3600, True) for hour in (8, 9)
    ]


@on_sqlite
def test_a_backlog_goes_to_whoever_wore_the_rings_then(clinic, patient, device):
    other = clinic.new_patient()
    clinic.call("PUT", f"/devices/{device['id']}/wearer", {"patient_id": other})
    settle(clinic, device, day_packets(days_ago(1), 1, 0.3, seed=6))
    assert [day_of(clinic, who, days_ago(1))["worn_s"] for who in (patient, other)] == [3600, 0]


@on_sqlite
def test_a_backlog_is_done_in_short_turns_with_the_newest_first(clinic, patient, device):
    send(clinic, device, day_packets(days_ago(4, hour=0), 72, 0.3, seed=7))
    clinic.work(0)
    kind = work.Kind.ARM_USE
    work.perform(clinic.database, kind, patient, clinic.handlers[kind], clinic.now + HOUR)
    days = use(clinic, patient, "days", days_ago(4), days_ago(2))
    assert ["updating" in day["doubts"] for day in days] == [True, True, False]
    clinic.work(2 * 3600)
    days = use(clinic, patient, "days", days_ago(4), days_ago(1))
    assert sum(day["worn_s"] for day in days) == 72 * 3600
    assert all(day["judged"] for day in days[:3])


@on_postgresql
def test_new_settings_hold_for_earlier_days_and_any_delta_can_be_tried(clinic, patient, device):
    start = days_ago(1)
    settle(clinic, device, day_packets(start, 2, 0.3, seed=8))
    with clinic.database.reading() as tx:
        (pairs,) = queries.pairs_by_day(tx, patient, start.date(), start.date()).values()
    before = day_of(clinic, patient, start)["bilateral_use_share"]
    assert pairs.is_bilateral(BETA_G, DELTA).mean() == before
    clinic.call("PUT", f"/patients/{patient}/arm-use/settings", {"delta": 0.3, "least_wear_h": 2})
    assert day_of(clinic, patient, start)["doubts"] == ["updating"]
    clinic.work()
    day = day_of(clinic, patient, start)
    assert day["judged"]
    assert day["bilateral_use_share"] == pairs.is_bilateral(BETA_G, 0.3).mean() < before


@on_sqlite
def test_a_sensors_error_is_found_and_taken_out_of_earlier_hours_too(clinic, patient, device):
    start, (right, left) = days_ago(1), arms(4 * 3600, 0.2, seed=9)
    true = in_one_go(right, left, 1, None).measures
    off = right * [1.06, 0.95, 1.02] + np.array([0.05, -0.06, 0.08]) * GRAVITY_MS2
    assert in_one_go(off, left, 1, None).measures.affected_use_share > 0.25
    packets = rings(off, left, start, packet_s=120)
    settle(clinic, device, packets[:2])
    settle(clinic, device, packets[2:])
    day = day_of(clinic, patient, start)
    assert day["affected_use_share"] == pytest.approx(true.affected_use_share, abs=0.002)
    assert day["affected_intensity_g"] == pytest.approx(true.affected_intensity_g, abs=0.003)


@on_sqlite
@pytest.mark.parametrize("stray", [{"t_us": 2**62, "utc_ms": None}, {"utc_ms": 5}])
def test_one_stray_time_spoils_no_hour_and_is_still_archived(clinic, patient, device, stray):
    packets = day_packets(days_ago(1), 1, 0.3, seed=1, packet_s=60)
    settle(clinic, device, [replace(packets[0], **stray), *packets[1:]])
    assert day_of(clinic, patient, days_ago(1))["worn_s"] >= 3540
    clinic.work(4 * 3600)
    assert clinic.count(InboxPacket) == 0


@on_sqlite
def test_more_patients_take_no_more_queries(clinic):
    patients, statements, counts = [clinic.new_patient() for _ in range(4)], [], set()
    for patient in patients:
        send(clinic, clinic.new_device(patient), day_packets(utc_now() - HOUR, 0.5, 0.3, seed=1))
    clinic.work(0)
    clinic.work(SETTLED_S)
    event.listen(clinic.database.engine, "before_cursor_execute", lambda *_: statements.append(1))
    for asked in (patients[:1], patients):
        with clinic.database.reading() as tx:
            found = queries.recent(tx, asked, utc_now())
        assert [found[patient].last_hour.worn_s > 0 for patient in asked] == [True] * len(asked)
        counts.add(len(statements))
        statements.clear()
    assert len(counts) == 1


@on_sqlite
def test_requests_that_make_no_sense_are_refused_with_the_cause(clinic, patient):
    route = f"/patients/{patient}/arm-use"
    for method, path, body, status, cause in [
        ("GET", f"{route}/days?first=2025-02-01&last=2025-01-01", None, 422, "1 to 366 days"),
        ("GET", f"{route}/hours?first=2025-01-01&last=2025-12-01", None, 422, "1 to 92 days"),
        ("GET", f"{route}/weeks?last=9999-12-31", None, 422, "last"),
        ("GET", "/patients/nobody/arm-use/recent", None, 404, "no such patient"),
        ("PUT", f"{route}/days/soon/sides", {"swapped": True}, 404, "no such day"),
        ("PUT", f"{route}/days/2025-01-01/sides", {"swapped": True}, 409, "not both worn"),
        ("PUT", f"{route}/settings", {"beta_g": 0}, 422, "beta_g"),
        ("PATCH", f"/patients/{patient}", {"time_zone": "Mars/Olympus"}, 422, "time_zone"),
        ("PATCH", f"/patients/{patient}", {"moved_at": "2025-01-01T00:00:00Z"}, 422, "moved_at"),
    ]:
        assert cause in clinic.call(method, path, body, expect=status)["error"]
