"""Who the patient is, the alerts, and the tabs."""

import streamlit as st

from homereach_dashboard import api, tabs, text, words
from homereach_dashboard.patient import (
    alerts,
    arm_use,
    details,
    devices,
    goals,
    imports,
    live,
    notes,
    phone_app,
    plan,
    progress,
    reminders,
    reports,
    scales,
    sessions,
)
from homereach_dashboard.words import Record

_TABS: dict[str, tabs.Draw | tabs.Views] = {
    "Progress": {"Exercises": progress.tab, "Arm use": arm_use.tab, "Scales": scales.tab},
    "Sessions": {"Recorded": sessions.tab, "Live": live.tab, "Import": imports.tab},
    "Plan and goals": {"Plan": plan.tab, "Goals": goals.tab, "Reminders": reminders.tab},
    "Devices and app": {"Devices": devices.tab, "App": phone_app.tab},
    "Notes and reports": {"Notes": notes.tab, "Reports": reports.tab, "Alerts": alerts.history},
    "Details": details.tab,
}


def page() -> None:
    if not (patient_id := st.query_params.get("id")):
        text.notice("Choose a patient in the caseload.", "note")
        return
    patient = api.get("patients", patient_id)
    text.heading(patient["name"], 1)
    text.small(_about(patient))
    alerts.section(patient)
    tabs.show(_TABS, patient)


def _about(patient: Record) -> str:
    facts = [
        f"{words.name(patient['affected_side'])} arm",
        patient["diagnosis"],
        *patient["tags"],
        patient["therapist_name"] and f"with {patient['therapist_name']}",
        f"times are those of {patient['time_zone'].replace('_', ' ')}",
        patient["simulated"] and words.SIMULATED,
    ]
    return " · ".join(filter(None, facts))
