"""Putting the demo's patients and devices into the platform, once."""

import json
from pathlib import Path
from typing import Any

import httpx

from homereach.broker.client import Login
from homereach.local.data_dir import Access
from homereach.private_files import write_private
from homereach.simulate.demo.people import ANY_HOUR, DemoPatient


def enrol(patient: DemoPatient, access: Access, folder: Path) -> Login:
    """The sign-in of the patient's wearable, which is kept in `folder`."""
    kept = folder / "device.json"
    if not kept.exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_private(kept, json.dumps(_register(patient, access)).encode())
    device = json.loads(kept.read_bytes())
    return Login(
        access.mqtt_host, access.mqtt_port, device["mqtt_username"], device["mqtt_password"]
    )


def _register(patient: DemoPatient, access: Access) -> Any:
    headers = {"Authorization": f"Bearer {access.token}"}
    with httpx.Client(
        base_url=f"{access.api_url}/api/v1", headers=headers, timeout=60, trust_env=False
    ) as api:

        def call(method: str, path: str, **body: object) -> Any:
            return api.request(method, path, json=body or None).raise_for_status().json()

        known = [p for p in call("GET", "/patients")["items"] if p["simulated"]]
        enrolled = next((p for p in known if p["name"] == patient.name), None) or call(
            "POST",
            "/patients",
            name=patient.name,
            affected_side=patient.side,
            time_zone=patient.time_zone,
            simulated=True,
        )
        hours = ANY_HOUR if patient.needs_reminding else {}
        call("PUT", f"/patients/{enrolled['id']}/reminder-preferences", tone="gentle", **hours)
        call(
            "POST",
            f"/patients/{enrolled['id']}/goals",
            kind="repetitions",
            target=patient.goal_reps,
        )
        return call("POST", "/devices", kind="arm", patient_id=enrolled["id"])
