"""The demo's therapists and carer, and whose patient is whose. Nobody here exists."""

import json
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from homereach.local.data_dir import Access
from homereach.outcomes.days import Day
from homereach.private_files import write_private
from homereach.simulate.demo.enrolment import call_api, client
from homereach.simulate.demo.everyday_wear import EARLIER_DAYS
from homereach.simulate.demo.people import WEEKS
from homereach.store.accounts import made_up_password
from homereach.times import utc_now


class Record(NamedTuple):
    therapist: str
    diagnosis: str
    tags: list[str]
    days_enrolled: int = 7 * WEEKS


THERAPISTS = {"tess": "Tess (demo therapist)", "theo": "Theo (demo therapist)"}
CARER, CARER_NAME, CARED_FOR = "cora", "Cora (demo carer)", "Eli Demo"
RECORDS = {
    "Ada Demo": Record("tess", "Frozen shoulder", ["Works", "Group class"]),
    "Ben Demo": Record("theo", "Rotator cuff repair", ["Works"]),
    "Cleo Demo": Record("tess", "Frozen shoulder", ["Lives alone"]),
    "Dev Demo": Record("theo", "Frozen shoulder", ["Lives alone", "Works"]),
    "Eli Demo": Record("tess", "Stroke", ["Group class"]),
    "Fay Demo": Record("tess", "Rotator cuff repair", ["Lives alone"]),
    "Gus Demo": Record("theo", "Rotator cuff repair", ["Works"]),
    "Hana Demo": Record("tess", "Stroke", ["Lives alone"]),
    "Ivo Demo": Record("theo", "Stroke", ["Group class"]),
    "Jo Demo": Record("theo", "Frozen shoulder", ["Group class"]),
    "Kim Demo": Record("tess", "Stroke", ["Lives alone"]),
    "Rita Demo": Record("tess", "Stroke", ["Group class"], EARLIER_DAYS),
    "Wim Demo": Record("theo", "Stroke", ["Lives alone"], EARLIER_DAYS),
}


def set_up(access: Access, folder: Path) -> None:
    """Once the patients are enrolled. What is there already, or was changed since, is left."""
    passwords = passwords_of(folder)
    with client(access) as api:
        call = partial(call_api, api)

        def sign_in(username: str, name: str) -> dict[str, str]:
            return {"username": username, "display_name": name, "password": passwords[username]}

        users = {each["username"]: each for each in call("GET", "/users?limit=500")["items"]}
        for username, name in THERAPISTS.items():
            if username not in users:
                users[username] = call(
                    "POST", "/users", **sign_in(username, name), role="therapist"
                )
        for patient in call("GET", "/patients?limit=500")["items"]:
            record, path = RECORDS.get(patient["name"]), f"/patients/{patient['id']}"
            if not (record and patient["simulated"]):
                continue
            if patient["name"] == CARED_FOR and CARER not in users:
                call("POST", f"{path}/carers", **sign_in(CARER, CARER_NAME), consent=True)
            if not (patient["diagnosis"] or patient["therapist_id"] or patient["tags"]):
                call("PATCH", path, **_details(record, users[record.therapist], patient))
    for username, name in (*THERAPISTS.items(), (CARER, CARER_NAME)):
        print(f"{name} signs in as {username}, with the password {passwords[username]}", flush=True)


def _details(record: Record, therapist: Any, patient: Any) -> dict[str, object]:
    today = Day.of(utc_now(), patient["time_zone"]).date
    return {
        "therapist_id": None if therapist["disabled"] else therapist["id"],
        "diagnosis": record.diagnosis,
        "tags": record.tags,
        "enrolled_on": str(today - timedelta(record.days_enrolled)),
    }


def passwords_of(folder: Path) -> dict[str, str]:
    """Kept before the accounts are made, so that no account has a password that nobody knows."""
    if not (file := folder / "sign-ins.json").exists():
        made_up = {username: made_up_password() for username in (*THERAPISTS, CARER)}
        write_private(file, json.dumps(made_up, indent=2).encode())
    passwords: dict[str, str] = json.loads(file.read_bytes())
    return passwords
