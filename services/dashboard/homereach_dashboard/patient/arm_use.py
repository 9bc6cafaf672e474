"""How much each arm is used in everyday life, and when."""

from datetime import date, timedelta

import streamlit as st

from homereach_dashboard import api, text, words
from homereach_dashboard.patient import arm_use_charts, arm_use_settings
from homereach_dashboard.words import Record

REFRESH_S = 30
SPANS = {"2 weeks": 14, "4 weeks": 28, "3 months": 91}
_DOUBTS = {
    "too_little_wear": "worn too little to judge",
    "clock_estimated": "the device gave no time of day, so this may have been earlier",
    "sides_in_question": "the sensors may have been swapped",
    "updating": "being brought up to date",
}
_METHODS = {
    "threshold": "An arm counts as in use while it moves more than a set amount.",
    "gmac": (
        "An arm counts as in use while it moves with the forearm raised, so not on a walk. "
        "“Both arms together” goes by movement alone, and can include walking."
    ),
}


def tab(patient: Record) -> None:
    _measures(patient)
    with st.expander("How arm use is measured"):
        arm_use_settings.form(patient["id"])


@st.fragment(run_every=REFRESH_S)
def _measures(patient: Record) -> None:
    with api.showing_errors():
        route = ("patients", patient["id"], "arm-use")
        recent = api.get(*route, "recent")
        top = st.container()
        chosen = st.segmented_control(
            "Period", list(SPANS), default="2 weeks", required=True, label_visibility="collapsed"
        )
        first = date.fromisoformat(recent["day"]) - timedelta(SPANS[str(chosen)] - 1)
        span = {"first": first.isoformat(), "last": recent["day"]}
        days = api.every(*route, "days", **span)
        if not any(d["recorded_s"] or d["affected_worn_s"] or d["unaffected_worn_s"] for d in days):
            _nothing_yet(days)
            return
        with top:
            _questions(route, days)
            _now(recent, patient["time_zone"])
        _charts(route, span, days)
        with st.expander("Day by day, in figures"):
            text.table([_figures(day, recent["day"]) for day in reversed(days)])
            _corrections(route, days)


def _nothing_yet(days: list[Record]) -> None:
    if any("updating" in day["doubts"] for day in days):
        text.notice("The first recordings have come in, and are being worked out.", "note")
    else:
        advice = "It shows here once the patient wears a ring or a wrist band on each arm."
        text.notice(f"No arm use was recorded in this period. {advice}", "note")


def _questions(route: tuple[str, ...], days: list[Record]) -> None:
    for day in reversed(days):
        if "sides_in_question" in day["doubts"]:
            question, yes, no = st.columns([5, 1.3, 1.3], vertical_alignment="center")
            with question:
                text.notice(
                    f"Were the sensors on the wrong arms on {words.day(day['day'])}? "
                    "The affected arm seems to have moved more than the other. "
                    "Until you say, it is not judged.",
                    "doubt",
                )
            for column, label, swapped in (
                (yes, "Yes, swapped", True),
                (no, "No, as meant", False),
            ):
                if column.button(label, key=f"sides-{day['day']}-{swapped}", width="stretch"):
                    _answer(route, day["day"], swapped)


def _corrections(route: tuple[str, ...], days: list[Record]) -> None:
    """For a swap that raised no question, and for an answer that was wrong."""
    if worn := {day["day"]: day for day in reversed(days) if day["worn_s"]}:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            day = st.selectbox("Correct the sides of a day", list(worn), format_func=words.day)
            swapped = worn[day]["sides_swapped"]
            if st.button("They were not swapped" if swapped else "The sensors were swapped"):
                _answer(route, day, not swapped)


def _answer(route: tuple[str, ...], day: str, swapped: bool) -> None:
    api.send("PUT", *route, "days", day, "sides", body={"swapped": swapped})
    st.rerun()


def _now(recent: Record, time_zone: str) -> None:
    today, hour, until = recent["today"], recent["last_hour"], recent["recorded_until"]
    shown = {
        "Affected arm in use, today": words.percent(today["affected_use_share"]),
        "In the last hour": words.percent(hour["affected_use_share"]),
        "Both arms together, today": words.percent(today["bilateral_use_share"]),
        "Worn today": _hours(today["worn_s"]),
    }
    for column, (label, value) in zip(st.columns(len(shown)), shown.items(), strict=True):
        column.metric(label, value)
    latest = f"Latest data: {words.at(until, time_zone)}." if until else "No data from both today."
    text.small(f"Shares are of the time in which both sensors were worn. {latest}")
    if doubts := [_DOUBTS[doubt] for doubt in today["doubts"]]:
        text.notice(f"Today: {'; '.join(doubts)}.", "doubt")


def _charts(route: tuple[str, ...], span: dict[str, str], days: list[Record]) -> None:
    use, wear = st.columns([3, 2], gap="large")
    with use:
        text.lines("Use by day", "Hollow points are shown, but not judged.")
        st.altair_chart(arm_use_charts.use_by_day(days, _goals(route)), width="stretch")
    with wear:
        least_h = api.get(*route, "settings")["least_wear_h"]
        text.lines("Time worn", f"A day is judged from {least_h:g} hours, the dashed line.")
        st.altair_chart(arm_use_charts.wear_by_day(days, least_h), width="stretch")
    hours, density = st.columns([3, 2], gap="large")
    with hours:
        text.lines("When the affected arm is used", "Blank: not worn. With a dot: in doubt.")
        chart = arm_use_charts.hour_map(api.every(*route, "hours", **span))
        st.altair_chart(chart, width="stretch")
    with density:
        text.lines("Which arm does the moving", "Each worn second. Balanced use is in the middle.")
        chart = arm_use_charts.density(api.get(*route, "density", **span))
        st.altair_chart(chart, width="stretch")
    methods = sorted({method for day in days for method in day["methods"]})
    text.small(" ".join(_METHODS[method] for method in methods))
    if len(methods) > 1:
        text.notice("Use was counted in both ways, and the two cannot be compared.", "doubt")


def _goals(route: tuple[str, ...]) -> dict[str, float | None]:
    return {
        f"Goal: {words.ARM_USE_MEASURES[goal['measure']].lower()}": goal["target"] / 100
        for goal in api.every(*route[:2], "goals")
        if goal["kind"] == "arm_use" and not goal["ended_at"]
    }


def _figures(day: Record, today: str) -> dict[str, str]:
    doubts = [d for d in day["doubts"] if not (d == "too_little_wear" and day["day"] == today)]
    remarks = [_DOUBTS[doubt] for doubt in doubts]
    remarks += ["sides put right"] if day["sides_swapped"] else []
    remarks += ["so far"] if day["day"] == today else []
    return {
        "Day": words.day(day["day"]),
        "Worn": _hours(day["worn_s"]),
        "Affected in use": words.percent(day["affected_use_share"]),
        "Both together": words.percent(day["bilateral_use_share"]),
        "Intensity, affected": words.number(day["affected_intensity_g"], "{:.3f} g"),
        "Intensity, both": words.number(day["bilateral_intensity_g"], "{:.3f} g"),
        "Log ratio of intensity": words.number(day["log_intensity_ratio"], "{:.2f}"),
        "Log ratio of use": words.number(day["log_use_ratio"], "{:.2f}"),
        "Remarks": words.name("; ".join(remarks)),
    }


def _hours(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    return f"{hours} h {minutes} min"
