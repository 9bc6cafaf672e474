from dataclasses import replace
from datetime import date, time, timedelta
from string import Formatter
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from homereach import texts
from homereach.outcomes.adherence import Done
from homereach.outcomes.days import Day
from homereach.outcomes.plans import Plan, PlanVersion, rounds_of
from homereach.outcomes.reminders.decision import decide
from homereach.outcomes.reminders.situation import ArmUse, Earlier, Preferences, Situation

DAY = Day(date(2026, 3, 2), ZoneInfo("America/Toronto"))
PLAN = Plan(
    exercises=[{"exercise": "lift"}], from_time=time(9), until_time=time(18), interval_min=180
)
PLANNED = {"has_plan": True, "rounds": rounds_of(DAY, [PlanVersion(1, DAY.span[0], PLAN)])}


def at(clock):
    return DAY.at(time.fromisoformat(clock))


def wanted(clock, preferences=None, **known):
    return decide(Situation(DAY, at(clock), Preferences(**(preferences or {})), **known)).wanted


def occasions(*given, **known):
    return [each.occasion for each in wanted(*given, **known)]


def behind(now):
    return ArmUse(30, 18.4, 12, worn_today_s=4 * 3600, worn_last_hour_s=3600, known_until=now)


def test_after_an_outage_only_the_present_round_is_called():
    assert occasions("15:30", **PLANNED) == ["exercise:1500"]
    assert occasions("18:01", **PLANNED) == []


def test_work_already_done_is_not_asked_for():
    assert occasions("12:00", done=[Done(at("11:45"), "lift", 10)], **PLANNED) == []
    assert occasions("12:00", done=[Done(at("08:00"), "lift", 20)], **PLANNED) == []
    assert occasions("12:00", done=[Done(at("09:05"), "lift", 10)], **PLANNED) == ["exercise:1200"]
    assert occasions("12:00", exercising=True, **PLANNED) == []


def test_a_postponed_round_comes_back_and_a_skipped_one_does_not():
    postponed = {
        "exercise:0900": Earlier("exercise", at("09:00"), True, postponed_until=at("09:20"))
    }
    assert occasions("09:10", earlier=postponed, **PLANNED) == []
    assert occasions("09:20", {"daily_cap": 1}, earlier=postponed, **PLANNED) == ["exercise:0900:1"]
    skipped = {"exercise:0900": Earlier("exercise", at("09:00"), True, skipped=True)}
    assert occasions("09:20", earlier=skipped, **PLANNED) == []


def test_a_nudge_gives_both_figures_and_the_goal():
    (nudge,) = wanted("14:00", arm_use=behind(at("14:00")))
    text = texts.reminder(nudge.text, "direct", "en", nudge.values)
    assert text == "Use your arm more. Today: 18%. Last hour: 12%. Goal: 30%."


@pytest.mark.parametrize(
    "change",
    [{"today_percent": 31}, {"last_hour_percent": 29.6}, {"last_hour_percent": None},
     {"worn_last_hour_s": 600}, {"worn_today_s": 3600}, {"known_until": at("13:30")}],
)  # fmt: skip
def test_no_nudge_unless_both_are_behind_on_enough_fresh_data(change):
    assert wanted("14:00", arm_use=replace(behind(at("14:00")), **change)) == []


def test_no_summary_of_a_day_without_data():
    assert occasions("19:45", **PLANNED) == []
    (summary,) = wanted("19:45", done=[Done(at("09:00"), "lift", 12)], **PLANNED)
    assert "12" in texts.reminder(summary.text, "gentle", "en", summary.values)


def test_the_patients_own_words_come_now_and_then_as_they_were_written():
    goals, days = ["Knit {again}", "Drive"], [DAY.plus(n) for n in range(8)]
    sent = [
        texts.reminder(each.text, "direct", "en", each.values)
        for day in days
        for each in decide(
            Situation(day, day.at(time(12)), Preferences(), personal_goals=goals)
        ).wanted
    ]
    assert sorted(sent) == ["Your goal: Drive", "Your goal: Knit {again}"]


@given(st.integers(0, 8), st.times(), st.times())
def test_a_whole_day_keeps_to_the_cap_and_the_quiet_hours(cap, quiet_from, quiet_until):
    preferences = Preferences(daily_cap=cap, quiet_from=quiet_from, quiet_until=quiet_until)
    earlier, now = {}, DAY.span[0]
    while now < DAY.span[1]:
        decision = decide(
            Situation(DAY, now, preferences, arm_use=behind(now), earlier=earlier, **PLANNED)
        )
        assert decision.look_again_at > now
        for each in decision.wanted:
            earlier.setdefault(each.occasion, Earlier(each.kind, now, spent=True))
            for moment in (now, each.until_at - timedelta(microseconds=1)):
                assert not preferences.is_quiet(moment.astimezone(DAY.zone).time())
        now = min(decision.look_again_at, now + timedelta(minutes=20))
    assert len(earlier) <= cap


def test_nudges_leave_room_for_the_rounds_still_to_come():
    assert occasions("08:30", {"daily_cap": 4}, arm_use=behind(at("08:30")), **PLANNED) == []
    assert occasions("08:30", {"daily_cap": 5}, arm_use=behind(at("08:30")), **PLANNED) == [
        "nudge:0"
    ]


@pytest.mark.parametrize("language", texts.languages())
def test_every_text_has_every_tone_with_the_same_blanks(language):
    def blanks(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    for key, english in texts.catalogue("en")["reminders"].items():
        for tone in ("gentle", "direct", "cheerful"):
            assert blanks(texts.catalogue(language)["reminders"][key][tone]) == blanks(
                english["gentle"]
            )
