"""The demo's notes, logged minutes and plan templates. All of it is made up."""

from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import httpx

from homereach.local.data_dir import Access
from homereach.outcomes.days import Day
from homereach.simulate.demo import accounts
from homereach.simulate.demo.enrolment import client
from homereach.times import utc_now

NOTES = {
    "Dev Demo": ["Demo note: no answer by phone. Try again in the evening."],
    "Eli Demo": [
        "Demo note: exercises after breakfast, with Cora at hand.",
        "Demo note: now brings a cup to the mouth.\nAdd a reaching task at the next visit.",
    ],
    "Fay Demo": ["Demo note: pain at night since moving house. Ask the surgeon about a review."],
    "Gus Demo": ["Demo note: tends to push on. Went through the safe limit together."],
}
# Days ago, minutes, whether with live contact, and what was done.
REVIEWS = {
    "Ben Demo": [(26, 12, True, "Demo: call about the plan"), (0, 14, True, "Demo: video call")],
    "Eli Demo": [(25, 20, True, "Demo: video call"), (1, 8, False, "Demo: looked at the sessions")],
    "Fay Demo": [(1, 18, False, "Demo: looked at the decline"), (0, 25, True, "Demo: video call")],
}
# To show what a template can hold. They are no clinical advice.
TEMPLATES: Mapping[str, Mapping[str, Any]] = {
    "Example: shoulder range, twice a day": {
        "exercises": [
            {"exercise": "shoulder_flexion", "sets": 2, "repetitions": 10},
            {"exercise": "shoulder_abduction", "sets": 2, "repetitions": 10},
            {"exercise": "shoulder_external_rotation", "repetitions": 10},
        ],
        "interval_min": 360,
    },
    "Example: guarded raises within a safe limit": {
        "exercises": [
            {
                "exercise": "shoulder_flexion",
                "repetitions": 8,
                "target_hold_s": 2,
                "target_deg": 60,
                "safe_limit_deg": 70,
            }
        ],
        "days": [1, 3, 5],
    },
    "Example: elbow and forearm, little and often": {
        "exercises": [
            {"exercise": name, "repetitions": 10}
            for name in ("elbow_flexion", "forearm_pronation", "forearm_supination")
        ],
        "interval_min": 120,
        "draw": 1,
    },
}


def write(access: Access, folder: Path) -> None:
    """Once, after the accounts are set up, and as each patient's own therapist."""
    if (mark := folder / "paperwork.done").exists():
        return
    mark.touch()
    with client(access) as api:
        for name, plan in TEMPLATES.items():
            api.post("/plan-templates", json={"name": name, "plan": plan}).raise_for_status()
        for username in accounts.THERAPISTS:
            sign_in = {"username": username, "password": accounts.passwords_of(folder)[username]}
            token = api.post("/tokens", json=sign_in).raise_for_status().json()["token"]
            api.headers["Authorization"] = f"Bearer {token}"
            for patient in api.get("/patients").raise_for_status().json()["items"]:
                _write_about(api, patient)
            api.delete("/tokens/current").raise_for_status()


def _write_about(api: httpx.Client, patient: Mapping[str, Any]) -> None:
    path, today = f"/patients/{patient['id']}", Day.of(utc_now(), patient["time_zone"]).date
    for text in NOTES.get(patient["name"], ()):
        api.post(f"{path}/notes", json={"text": text}).raise_for_status()
    for days_ago, minutes, live_contact, activity in REVIEWS.get(patient["name"], ()):
        review = {"minutes": minutes, "live_contact": live_contact, "activity": activity}
        day = str(today - timedelta(days_ago))
        api.post(f"{path}/reviews", json=review | {"day": day}).raise_for_status()
