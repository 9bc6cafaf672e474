import json
from datetime import UTC, date, datetime, time, timedelta
from uuid import UUID
from zoneinfo import ZoneInfo

import pytest

from homereach.outcomes.days import Day
from homereach.outcomes.plans import Plan, PlanVersion, rounds_of
from homereach.protocol import json_form
from tests.firmware.bench import events, place_in
from tests.firmware.configs import config
from tests.support.everyday import on_sqlite

PLAN = {"exercises": [{"exercise": "elbow_flexion"}], "from_time": "09:00", "interval_min": 120}
REMINDER_MS = [700] * 3


def at(hour, minute=0):
    return int(datetime(2027, 7, 5, hour, minute, tzinfo=ZoneInfo("Europe/Amsterdam")).timestamp())


def cue(name, kind="exercise", until_s=None):
    return {"id": name, "kind": kind, "text": "", "expires_utc_ms": 1000 * (until_s or at(20))}


def felt(board):
    return [ms for _, ms in board.buzzes]


@pytest.fixture
def planned(board, rows):
    board.configure("arm", "--sensor", "forearm").wire(rows)

    def planned(plan=PLAN, **fields):
        board.run(1, board.hears(0, "config", config(plan, **fields)))
        return board

    return planned


def test_a_cue_is_shown_once_also_after_a_power_cut_and_never_late(planned):
    board = planned()
    cues = (
        cue("a"),
        cue("a"),
        cue("late", until_s=at(8)),
        cue("words", "summary"),
        cue("b", "nudge"),
    )
    script = [board.hears(4 * number, "cue", each) for number, each in enumerate(cues)]
    assert (board.run(18, *script), felt(board)) == ([], [])  # without the time of day
    packets = board.run(18, *script, utc_s=at(8, 30))
    assert [each.fields for each in packets] == [{"event": "cue_shown", "id": n} for n in "ab"]
    assert felt(board) == [*REMINDER_MS, 700]
    assert (board.run(18, *script, utc_s=at(8, 40)), felt(board)) == ([], [])


@on_sqlite
def test_the_coach_starts_warns_and_stops_the_apps_session(clinic, patient, device, planned, rows):
    board, tag, other = planned(assignment=device["assignment"]), UUID(int=5), UUID(int=6)
    now_s = int(clinic.now.timestamp()) - 20
    told = [("start", tag), ("start", tag), ("go", tag), ("stop", other), ("safe_limit", tag)]
    told += [("stop", tag), ("stop", tag), ("start", tag)]
    script = [
        board.hears(1 + 2 * n, "cue", cue(f"c{n}", kind, now_s + 99) | {"session": str(session)})
        for n, (kind, session) in enumerate(told)
    ]
    packets = board.run(17, *script, utc_s=now_s)
    assert felt(board) == [200, 400, 1500, 200, 200]
    place_in(rows, packets)

    by_app = {"boot": 1, "t_us": 0, "session": str(tag), "utc_ms": 1000 * now_s + 1500}
    start = {"seq": 0, "event": "session_start", "exercise": "elbow_flexion", "mode": "passive"}
    clinic.send(clinic.new_device(patient, "phone"), [by_app | start])
    clinic.send(device, map(json_form.to_object, packets))
    clinic.work(after_s=30)
    (session,) = clinic.sessions(patient)
    assert (session["id"], session["mode"], session["samples"]) == (str(tag), "passive", 500)
    assert (session["status"], session["missing_packets"]) == ("analysed", 0)


def test_the_stored_plan_reminds_once_a_round_and_the_platform_does_not_repeat_it(planned):
    board = planned()
    (reminded,) = board.run(100, utc_s=at(8, 59) - 30)
    assert reminded.utc_ms / 1000 == pytest.approx(at(9), abs=1)
    assert felt(board) == REMINDER_MS
    (shown,) = board.run(70, board.hears(65, "cue", cue("a")), utc_s=at(9, 30))
    assert (shown.event, felt(board)) == ("cue_shown", [])
    assert events(board.run(65, utc_s=at(11, 30)), "reminded")


def test_a_long_press_postpones_a_reminder_by_a_quarter_of_an_hour(planned):
    board = planned()
    script = (
        (1, "press", 2100),
        (70, "press", 2100),
        (75, "stall", 440_000),
        (520, "stall", 440_000),
    )
    packets = board.run(980, *script, utc_s=at(9))
    assert [(each.event, round(each.t_us / 1e6)) for each in packets] == [
        ("reminded", 60),
        ("postpone", 72),
        ("reminded", pytest.approx(972, abs=1)),
    ]


def test_a_session_shortly_before_a_round_is_that_round(planned):
    board = planned()
    start = board.run(4, (1, "press"), (3, "press"), utc_s=at(10, 45))[0]
    assert (start.fields["exercise"], start.fields["plan_version"]) == ("elbow_flexion", 4)
    assert board.run(65, utc_s=at(11)) == []


@pytest.mark.parametrize("fields", [{"quiet_until": time(12)}, {"daily_cap": 1}])
def test_quiet_hours_and_the_daily_cap_hold_offline(planned, fields):
    board = planned(**fields)
    assert len(board.run(62, utc_s=at(9))) == ("daily_cap" in fields)
    assert board.run(62, utc_s=at(11)) == []


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/St_Johns", "Australia/Lord_Howe"])
def test_the_device_finds_the_servers_rounds_through_changes_of_the_clock(board, zone):
    plan = PLAN | {"days": [1, 3, 7], "until_time": "17:20", "interval_min": 170}
    versions = [PlanVersion(1, datetime(2020, 1, 1, tzinfo=UTC), Plan.model_validate(plan))]
    days = [Day(date(2027, 1, 2) + timedelta(n), ZoneInfo(zone)) for n in range(730)]
    rounds = [each for day in days for each in rounds_of(day, versions)]
    minutes = {}  # how long the round has then been open, if one is
    for each in rounds:
        start_s, end_s = int(each.starts_at.timestamp()), int(each.ends_at.timestamp())
        minutes |= {start_s: 0, end_s - 1: (end_s - start_s) // 60 - 1, end_s: None}
    minutes |= {int(d.at(time(12)).timestamp()): None for d in days if not rounds_of(d, versions)}
    code = """
from wearable.care import Care, essence
care = Care()
care.update(essence(given[0]))
local = [care.local_minute(1000 * each) for each in given[1]]
answer([care.round_at(each) and each - care.round_at(each) for each in local])
"""
    assert board.evaluate(code, [json.loads(config(plan, zone)), [*minutes]]) == [
        [*minutes.values()]
    ]


def test_a_new_wearer_ends_the_session_and_gets_none_of_its_samples(planned):
    board = planned()
    handed_on = board.hears(2.3, "config", config(assignment="second"))
    packets = board.run(6, (1, "press"), handed_on, (4, "press"))
    (end,) = events(packets, "session_end")
    assert [each.assignment for each in packets] == [
        "first" if each.seq <= end.seq else "second" for each in packets
    ]
    assert packets[end.seq - 1].last_us == pytest.approx(2.3e6, abs=20_000)


def test_the_largest_plan_fits_the_heap_during_a_session(planned, rows):
    board = planned()
    most = {"duration_s": 60.5, "target_hold_s": 1.5, "target_deg": 100.5, "safe_limit_deg": 120.5}
    plan = {"exercises": [{"exercise": f"e{n:059}", **most} for n in range(30)]}
    packets = board.run(5, (1, "press"), board.hears(2.3, "config", config(plan)))
    assert len(json.loads((board.folder / "care.json").read_text())["plan"]["durations_ms"]) == 30
    place_in(rows, packets)
