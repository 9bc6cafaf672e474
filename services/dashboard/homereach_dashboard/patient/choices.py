"""Choosing among a patient's exercises and sessions."""

import streamlit as st

from homereach_dashboard import api, words
from homereach_dashboard.words import Record

RECENT_SESSIONS = 200


def exercises(patient: Record) -> list[str]:
    """The patient's own first, and then the catalogue."""
    own = ("patients", patient["id"])
    return [
        *(each["name"] for each in api.every(*own, "exercises") if each["status"] == "ready"),
        *(each["exercise"] for plan in api.every(*own, "plans") for each in plan["exercises"]),
        *(each["exercise"] for each in api.every(*own, "progress")),
        *(each["id"] for each in api.every("exercise-names")),
    ]


def exercise(
    label: str,
    patient: Record,
    chosen: str | None = None,
    known: list[str] | None = None,
    key: str | None = None,
) -> str | None:
    names = list(dict.fromkeys([*filter(None, [chosen]), *(known or exercises(patient))]))
    index = 0 if chosen else None
    typed = "Choose one, or type a new name"
    return st.selectbox(
        label, names, index, words.name, key, placeholder=typed, accept_new_options=True
    )


def sessions(patient: Record, like: Record | None = None) -> dict[str, str]:
    """Measured ones, newest first. With `like`, the others, and those of its exercise first."""
    recent = api.get("patients", patient["id"], "sessions", limit=RECENT_SESSIONS)["items"]
    found = [each for each in recent if each["status"] == "analysed" and not each["discarded"]]
    if like:
        found = [each for each in found if each["id"] != like["id"]]
        found.sort(key=lambda each: each["exercise"] != like["exercise"])
    return {each["id"]: words.session_title(each, patient["time_zone"]) for each in found}
