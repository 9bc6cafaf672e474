"""Who read or changed which patient."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record

A_PAGE = 50
_KINDS = {
    "read": "Reads",
    "change": "Changes",
    "export": "Downloads",
    "erasure": "Erasures",
    "refused": "Refused attempts",
    "sign_in": "Sign-ins",
    "failed_sign_in": "Failed sign-ins",
}


def tab() -> None:
    wanted = _filters()
    passed: list[str] = st.session_state.setdefault(f"audit-{sorted(wanted.items())}", [])
    found = api.get("audit", limit=A_PAGE, after=next(reversed(passed), None), **wanted)
    text.table([_row(each) for each in found["items"]], "Nothing on record matches.")
    forms.pager(passed, found)


def _filters() -> Record:
    people = {each["id"]: each["display_name"] for each in api.every("users")}
    people |= {each["id"]: each["name"] for each in api.every("system-tokens")}
    patients = {each["id"]: each["name"] for each in api.every("patients")}
    with st.container(horizontal=True):
        return {
            "patient_id": forms.choose("Patient", patients, placeholder="Any"),
            "user_id": forms.choose("By", people, placeholder="Anyone"),
            "kind": forms.choose("Kind", _KINDS, placeholder="Any"),
            "since": _midnight(st.date_input("From", None), 0),
            "until": _midnight(st.date_input("Until", None), 1),
        }


def _midnight(day: date | None, days_later: int) -> datetime | None:
    zone = ZoneInfo(words.own_zone())
    return datetime.combine(day + timedelta(days_later), time.min, zone) if day else None


def _row(entry: Record) -> Record:
    first, last = (words.at(entry[name], words.own_zone()) for name in ("at", "last_at"))
    named = ", ".join(each["name"] for each in entry["patients"])
    more = entry["patient_count"] - len(entry["patients"])
    return {
        "When": words.name(first if first == last else f"{first}, until {last}"),
        "Who": entry["user_name"],
        "What": entry["action"]
        + (f", {entry['times']} times" if (entry["times"] or 0) > 1 else ""),
        "Patient": f"{named} and {more} more" if more else named,
    }
