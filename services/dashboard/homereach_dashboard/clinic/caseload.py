"""Who needs the therapist today, and why."""

import streamlit as st

from homereach_dashboard import api, browser, forms, links, staff_contacts, text, words
from homereach_dashboard.patient import alerts, details
from homereach_dashboard.words import Record

REFRESH_S = 5
# A row opens where its worst reason can be seen or dealt with.
_TABS = {
    "overextension": "Sessions",
    "compensation": "Sessions",
    "poor_data": "Sessions",
    "pain": "Scales",
    "problem": "Notes",
    "resting": "Plan",
    "silent_device": "Devices",
    "no_device": "Devices",
    "undeliverable": "Reminders",
    "sides_in_question": "Arm use",
    "goal_steps": "Goals",
}


def page() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Caseload", 1)
        if st.button("Enrol a patient", icon=":material/add:", type="primary"):
            _enrolment()
    staff_contacts.warn_if_unreachable(st.session_state["me"]["id"])
    _patients()


@st.fragment(run_every=REFRESH_S)
def _patients() -> None:
    with api.showing_errors():
        names = ("search", "tag", "diagnosis", "therapist_id", "needs_attention")
        wanted = {name: st.session_state.get(f"caseload-{name}") or None for name in names}
        wanted["search"] = (wanted["search"] or "").strip()
        found = api.get("caseload", limit=api.LONGEST_PAGE, **wanted)
        cases = {each["id"]: each for each in found["items"]}
        if not cases and not any(wanted.values()):
            text.notice(
                "There are no patients yet. Enrol the first one with the button above.", "note"
            )
            return
        _filters(found["choices"])
        text.small(_count(found))
        if cases:
            rows = {key: _row(case) for key, case in cases.items()}
            addresses = {key: _address(case) for key, case in cases.items()}
            browser.link_table(rows, addresses, "caseload")


def _filters(choices: Record) -> None:
    quiet: Record = {"label_visibility": "collapsed", "persist_state": "session"}
    lists = {
        ("diagnosis", "Diagnosis"): {each: each for each in choices["diagnoses"]},
        ("tag", "Tag"): {each: each for each in choices["tags"]},
    }
    if st.session_state["me"]["role"] == "admin":
        lists["therapist_id", "Therapist"] = {
            each["id"]: each["name"] for each in choices["therapists"]
        }
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text_input(
            "Search",
            max_chars=200,
            key="caseload-search",
            placeholder="Search",
            icon=":material/search:",
            **quiet,
        )
        for (name, label), options in lists.items():
            forms.choose(
                label, options, key=f"caseload-{name}", placeholder=f"Any {label.lower()}", **quiet
            )
        st.toggle("Needs attention", key="caseload-needs_attention", persist_state="session")


def _count(found: Record) -> str:
    if not found["items"]:
        return "Nobody matches. Try other words, or clear a filter."
    said = [
        f"Needing attention: {found['needing_attention']} of {found['total']}.",
        "Adherence and arm use are of the last seven days.",
    ]
    if found["next"]:
        said.append(f"The first {len(found['items'])} are shown; search for the others.")
    return " ".join(said)


def _address(case: Record) -> str:
    reasons = case["reasons"]
    return links.of_patient(case["id"], _TABS.get(reasons[0]["kind"]) if reasons else None)


def _row(case: Record) -> Record:
    about = [
        f"{words.name(case['affected_side'])} arm",
        case["diagnosis"],
        case["simulated"] and "Simulated patient",
    ]
    trend, asked = case["trend"], case["daily_goal_reps"] or case["prescribed_reps_today"]
    change = (
        ""
        if trend["change_deg"] is None
        else f"{words.exercise(trend)} {words.signed_degrees(trend['change_deg'])}"
    )
    today = words.number(case["reps_today"], "{}") + (f" of {asked}" if asked else "")
    flags = list(map(alerts.flag, case["reasons"] + case["good_news"]))
    return {
        "Patient": text.Cell(case["name"], " · ".join(filter(None, about))),
        "Needs attention": text.Cell(flags=flags),
        "Trend in range": text.Cell(words.HEADLINES[trend["headline"]], change)
        if change
        else words.NOTHING,
        "Adherence": words.percent(case["adherence_share"]),
        "Arm use": words.percent(case["arm_use_share"]),
        "Repetitions today": today,
        "Last data": words.when(case["last_data_at"], case["time_zone"]),
    }


@st.dialog("Enrol a patient")
def _enrolment() -> None:
    with st.form("enrol", border=False), api.showing_errors():
        body = details.fields(None)
        if st.form_submit_button("Enrol", type="primary") and details.are_complete(body):
            links.go(links.of_patient(api.send("POST", "patients", body=body)["id"], "Devices"))
