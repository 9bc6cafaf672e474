"""A patient's standing alerts and resting exercises, and the record of earlier alerts."""

import streamlit as st

from homereach_dashboard import api, browser, forms, text, words
from homereach_dashboard.words import Record

LOOK_FOR_NEW_S = 10
_URGENT = ("problem", "overextension", "pain")
_HARM = (*_URGENT, "decline")
_CAUSES = {"pain": "pain", "overextension": "passing the safe limit"}
_NOBODY_TOLD = "Nobody has been told outside the dashboard."


def tone(kind: str) -> text.Tone:
    return "problem" if kind in _HARM else "good" if kind == "goal_reached" else "doubt"


def flag(alert: Record) -> tuple[str, text.Tone]:
    """Urgency is said in a word, and not by colour alone."""
    return ("Urgent: " if alert["kind"] in _URGENT else "") + alert["message"], tone(alert["kind"])


def section(patient: Record) -> None:
    alerts, zone = api.every("alerts", patient_id=patient["id"]), patient["time_zone"]
    waiting = [alert for alert in alerts if not alert["acknowledged_at"]]
    revisions = {alert["id"]: alert["revision"] for alert in waiting}
    browser.watch_for_alerts(patient["id"], revisions, LOOK_FOR_NEW_S)
    _keep_overtaken_words(patient["id"], waiting)
    for alert in sorted(waiting, key=lambda each: (not each["urgent"], each["kind"] not in _HARM)):
        if alert["urgent"]:
            _urgent(alert, zone)
        elif _with_button(alert["message"], tone(alert["kind"]), "Acknowledge", alert["id"]):
            forms.save("Acknowledged.", "POST", "alerts", alert["id"], "acknowledge")
    for rest in api.every("patients", patient["id"], "rests"):
        if _with_button(_resting(rest, zone), "doubt", "Let it go on", rest["id"]):
            forms.save("The rest is over.", "DELETE", "rests", rest["id"])
    seen = [alert for alert in alerts if alert["acknowledged_at"]]
    for alert in (each for each in seen if each["urgent"]):
        text.small(f"{alert['message']} {_acknowledged(alert, zone)}. {alert['action'] or ''}")
    if lasting := [alert["message"] for alert in seen if not alert["urgent"]]:
        text.small(f"Acknowledged, and still so: {' '.join(lasting)}")


def history(patient: Record) -> None:
    zone = patient["time_zone"]
    rows = [
        {
            "Raised": text.Cell(words.when(alert["raised_at"], zone)),
            "Alert": alert["message"],
            "What came of it": text.Cell(_outcome(alert, zone), alert["action"] or ""),
            "Who was told": _told(alert, zone) if alert["urgent"] else "",
        }
        for alert in api.every("alerts", patient_id=patient["id"], cleared=True)
    ]
    text.table(rows, "This patient has had no alerts.")


def _urgent(alert: Record, zone: str) -> None:
    # A click draws the page anew before it is acted on, so remember what the person had read.
    read_key = f"alert-read-{alert['id']}"
    read = st.session_state.get(read_key, alert["revision"])
    st.session_state[read_key] = alert["revision"]
    with st.form(f"alert-{alert['id']}"):
        text.notice(*flag(alert))
        last_at = alert["evidence"].get("last_at", alert["raised_at"])
        text.small(f"It last happened {words.at(last_at, zone)}. {_told(alert, zone)}")
        field, button = st.columns([5, 1.4], vertical_alignment="bottom")
        key = f"alert-action-{alert['patient_id']}-{alert['id']}"
        action = field.text_input("What was done (optional)", max_chars=1000, key=key)
        if button.form_submit_button("Acknowledge", width="stretch"):
            body = {"action": action.strip() or None, "revision": read}
            st.session_state["alert-acknowledged"] = alert["id"]
            forms.save("Acknowledged.", "POST", "alerts", alert["id"], "acknowledge", body=body)


def _keep_overtaken_words(patient_id: str, waiting: list[Record]) -> None:
    """A colleague may acknowledge an alert while its action is being typed, and the form goes."""
    known = {alert["id"] for alert in waiting} | {st.session_state.get("alert-acknowledged")}
    for key, typed in st.session_state.items():
        before, _, alert_id = str(key).partition(f"alert-action-{patient_id}-")
        if alert_id and not before and typed and alert_id not in known:
            text.notice(
                f"A colleague acknowledged that alert first. Put your words in a note: {typed}",
                "doubt",
            )


def _with_button(message: str, shade: text.Tone, label: str, key: str) -> bool:
    left, right = st.columns([5, 1.4], vertical_alignment="center")
    with left:
        text.notice(message, shade)
    return right.button(label, key=f"seen-{key}", width="stretch")


def _resting(rest: Record, zone: str) -> str:
    what = f"{words.name(rest['exercise'])} rests" if rest["exercise"] else "All exercises rest"
    until = "until tomorrow" if rest["until"] else "until you say so"
    since = words.at(rest["started_at"], zone)
    return f"{what} {until}, after {_CAUSES[rest['cause']]} ({since})."


def _outcome(alert: Record, zone: str) -> str:
    if alert["acknowledged_at"]:
        return _acknowledged(alert, zone)
    return f"Cleared {words.at(alert['cleared_at'], zone)}" if alert["cleared_at"] else "Open"


def _acknowledged(alert: Record, zone: str) -> str:
    by = f" by {name}" if (name := alert["acknowledged_by_name"]) else ""
    return f"Acknowledged{by}, {words.at(alert['acknowledged_at'], zone)}"


def _told(alert: Record, zone: str) -> str:
    latest = {(each["name"], each["channel"]): each for each in alert["notices"]}
    said = []
    for (name, channel), notice in latest.items():
        if notice["outcome"] == "accepted":
            said.append(f"{name} was told by {channel} {words.at(notice['last_at'], zone)}.")
        elif notice["outcome"]:
            said.append(f"{name} could not be told by {channel}: {notice['detail']}.")
        elif not alert["acknowledged_at"]:
            said.append(f"{name} is being told by {channel}.")
    return " ".join(said) or _NOBODY_TOLD
