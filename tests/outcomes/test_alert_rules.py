from datetime import UTC, date, datetime, timedelta

import pytest

from homereach.outcomes.alerts import DeviceHeard, Signs, findings
from homereach.outcomes.facts import DayFacts, Facts, Lean

NOW = datetime(2026, 3, 9, 12, tzinfo=UTC)


def ago(days):
    return NOW - timedelta(days=days)


def days(*prescribed_and_done):
    return tuple(
        DayFacts(date(2026, 3, 1 + n), a, b, b, {}) for n, (a, b) in enumerate(prescribed_and_done)
    )


def kinds(facts, signs):
    found = findings(Facts(NOW.date(), **facts), Signs(**signs), NOW)
    assert all(each.evidence and each.message for each in found)
    return [each.kind for each in found]


@pytest.mark.parametrize(
    ("kind", "raising", "not_quite"),
    [
        (
            "missed_days",
            {"days": days((9, 0), (0, 0), (9, 0), (9, 0))},
            {"days": days((9, 0), (0, 4), (9, 0), (9, 0))},
        ),
        (
            "missed_days",
            {"days": days(*[(9, 0)] * 3)},
            {"days": days(*[(9, 0)] * 3), "reps_today": 1},
        ),
        ("overextension", {"overextended_lately": {"lift": 1}}, {}),
        (
            "compensation",
            {"trunk_lean": {"lift": Lean(4, 10)}},
            {"trunk_lean": {"lift": Lean(12, 14)}},
        ),
        (
            "poor_data",
            {"sessions_lately": 4, "poor_sessions_lately": 2},
            {"sessions_lately": 2, "poor_sessions_lately": 2},
        ),
        ("sides_in_question", {"sides_in_question": (NOW.date(),)}, {}),
        ("undeliverable", {"undelivered_in_a_row": 3}, {"undelivered_in_a_row": 2}),
    ],
)
def test_what_the_sessions_raise(kind, raising, not_quite):
    assert (kinds(raising, {}), kinds(not_quite, {})) == ([kind], [])


@pytest.mark.parametrize(
    ("kind", "raising", "not_quite"),
    [
        (
            "silent_device",
            {"devices": [DeviceHeard("d", "rings", ago(2))]},
            {"devices": [DeviceHeard("d", "arm", ago(2))]},
        ),
        (
            "silent_device",
            {"devices": [DeviceHeard("d", "arm", ago(5.1), [1, 5])]},
            {"devices": [DeviceHeard("d", "arm", ago(4.1), [1, 5])]},
        ),
        ("pain", {"pain": [(ago(1), 7)]}, {"pain": [(ago(8), 9)]}),
        ("pain", {"pain": [(ago(9), 2), (ago(1), 4)]}, {"pain": [(ago(9), 8), (ago(1), 5)]}),
        ("decline", {"declines": {"lift": (-14, 10)}}, {}),
        ("goal_reached", {"reached_goals": {"g": "90° in lift"}}, {}),
    ],
)
def test_what_other_signs_raise(kind, raising, not_quite):
    assert (kinds({}, raising), kinds({}, not_quite)) == ([kind], [])
