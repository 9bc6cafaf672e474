"""The parts of a session that unfold: repetitions, joints, reaches and quality."""

import streamlit as st

from homereach_dashboard import api, browser, text, words
from homereach_dashboard.session import charts, safe_limit
from homereach_dashboard.words import Record

ANGLES_AT_FIRST = 2
_CORRECTIONS = {
    "forward": "Too far back",
    "back": "Too far forward",
    "up": "Too low",
    "down": "Too high",
    "out": "Too far in",
    "in": "Too far out",
    "turn_in": "Rolled outwards",
    "turn_out": "Rolled inwards",
    "as_shown": "Off the taught path",
}
_CALIBRATION = {"good": "was good", "fair": "was usable", "redo": "should be done again"}


def sections(session: Record) -> None:
    if passes := safe_limit.rows(session):
        with st.expander("Each pass of the safe limit"):
            text.table(passes)
    if session["trials"]:
        with st.expander("Each reach"):
            text.table([_reach(n, trial) for n, trial in enumerate(session["trials"], 1)])
    elif session["repetitions"]:
        with st.expander("Each repetition"):
            rows = [_repetition(n, each) for n, each in enumerate(session["repetitions"], 1)]
            widest = max(rows, key=len)  # the chest's sensor may have had a gap
            empty = dict.fromkeys(widest, words.NOTHING)
            text.table([empty | row for row in rows])
    doubt = " (doubtful)" if "joint_angles" in session["doubtful"] else ""
    joints = st.expander(f"Replay and joint angles{doubt}", key="joints", on_change="rerun")
    with joints:
        if not session["joint_ranges"]:
            text.notice("These need two or more sensors on the arm, and a calibration.", "note")
        elif joints.open:
            _joints(session)
    with st.expander("Quality of the measurement"):
        _quality(session)


def _repetition(number: int, repetition: Record) -> Record:
    row = {
        "Repetition": number,
        "Began at": words.seconds(repetition["start_s"]),
        "Lasted": words.seconds(repetition["end_s"] - repetition["start_s"]),
        "Range": words.degrees(repetition["range_deg"]),
    }
    if repetition["trunk_lean_deg"] is not None:
        row["Trunk lean"] = words.degrees(repetition["trunk_lean_deg"])
    if repetition["verdict"] is None:
        is_past = repetition["overextended"]
        return row if is_past is None else row | {"Safe limit": "Passed" if is_past else "Kept"}
    verdict = (
        _CORRECTIONS[repetition["correction"]] if repetition["verdict"] == "off_plane" else None
    )
    return row | {
        "Hold": words.seconds(repetition["target_hold_s"])
        + ("" if repetition["holds_met"] else ", short"),
        "Off the path": words.degrees(repetition["plane_error_deg"]),
        "Verdict": "Past the safe limit"
        if repetition["overextended"]
        else verdict or words.name(repetition["verdict"]),
    }


def _reach(number: int, trial: Record) -> Record:
    reach, whole = trial["phases"][0]["metrics"], trial["metrics"]
    return {
        "Trial": number,
        "Reach took": words.seconds(reach["duration_s"]),
        "Whole task": words.seconds(whole["duration_s"]),
        "Peak speed": f"{reach['peak_speed_deg_s']:.0f}°/s",
        "Movement units": reach["movement_units"],
        "Smoothness (SPARC)": words.NOTHING if reach["sparc"] is None else f"{reach['sparc']:.2f}",
        "Trunk lean": words.degrees(whole["trunk_compensation_deg"]),
        "Shrug": words.degrees(whole["shoulder_girdle_compensation_deg"]),
    }


def _joints(session: Record) -> None:
    ranges = session["joint_ranges"]
    widest = sorted(
        ranges, key=lambda name: ranges[name]["least_deg"] - ranges[name]["greatest_deg"]
    )
    chosen = st.multiselect(
        "Angles to show",
        list(ranges),
        widest[:ANGLES_AT_FIRST],
        words.name,
        key=f"angles-{session['id']}",
    )
    names = {name: words.name(name) for name in chosen}
    frames = api.get("sessions", session["id"], "arm")
    start_s = session["repetitions"][0]["start_s"] if session["repetitions"] else 0
    browser.replay(frames, names, start_s, key=f"replay-{session['id']}")
    text.small("Drag to look from another side. The proportions are those of a typical adult.")
    if chosen:
        st.altair_chart(charts.joint_traces(frames, names), width="stretch")
    rows = [
        {
            "Angle, during the exercise": words.name(name),
            "Least": words.degrees(found["least_deg"]),
            "Greatest": words.degrees(found["greatest_deg"]),
        }
        for name, found in ranges.items()
    ]
    text.table(rows)


def _quality(session: Record) -> None:
    if calibration := session["calibration"]:
        text.lines(
            f"The calibration {_CALIBRATION[calibration['verdict']]}.",
            " ".join(calibration["advice"]),
        )
    for finding in session["quality"]:
        text.notice(finding["message"], "doubt" if finding["doubts"] else "note")
    if not session["quality"]:
        st.write("No lost samples, overloaded sensor or other fault was found.")
