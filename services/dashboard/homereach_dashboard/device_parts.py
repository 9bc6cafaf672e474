"""What the clinic's and the patient's pages both show of a device, and do with one."""

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record

LOW_BATTERY_PERCENT = 20
REFUSALS_SHOWN = 20


def has_low_battery(device: Record) -> bool:
    return device["battery"] is not None and device["battery"] <= LOW_BATTERY_PERCENT


def is_on_the_shelf(device: Record) -> bool:
    return not (device["assignment"] or device["revoked_at"])


def state(device: Record, time_zone: str) -> Record:
    link = {True: "Online", False: "Offline", None: "Not reported"}[device["online"]]
    battery = words.number(device["battery"], "{:.0f}%")
    low = has_low_battery(device)
    refused = words.count(device["refused_packets"], "packet")
    return {
        "Connection": "Revoked" if device["revoked_at"] else link,
        "Last data": words.when(device["heard_at"], time_zone),
        "Battery": text.Cell(flags=[(f"{battery}, low", "doubt")]) if low else battery,
        "Still to send": words.NOTHING
        if device["backlog"] is None
        else words.count(device["backlog"], "packet"),
        "Refused": text.Cell(flags=[(refused, "doubt")]) if device["refused_packets"] else "None",
    }


def actions(device: Record, time_zone: str) -> None:
    route, key = ("devices", device["id"]), device["id"]
    with st.container(horizontal=True):
        if device["patient_id"] and st.button("Take back", key=f"back-{key}"):
            forms.save(
                "Taken back. What it has measured still reaches the patient.",
                "DELETE",
                *route,
                "wearer",
            )
        with (
            st.popover("Rename", key=forms.fresh(f"rename-{key}")),
            st.form(f"name-{key}", border=False),
        ):
            name = st.text_input("Name, as on its sticker", device["name"], max_chars=200)
            if st.form_submit_button("Save name") and forms.are_given({"a name": name}):
                forms.save("Renamed.", "PATCH", *route, body={"name": name})
        lost = "It can never connect again, so what it has not yet sent cannot arrive."
        if not device["revoked_at"] and forms.confirmed("Revoke", lost, f"revoke-{key}"):
            forms.save("The device is revoked.", "DELETE", *route)
    if device["refused_packets"]:
        refused = api.get(*route, "refused-packets", limit=REFUSALS_SHOWN)["items"]
        with st.expander("Why packets were refused"):
            text.table(
                [
                    {"Arrived": words.when(r["received_at"], time_zone), "Reason": r["reason"]}
                    for r in refused
                ]
            )


def registration(patient_id: str | None, label: str) -> None:
    with st.form(forms.fresh("register"), border=False), api.showing_errors():
        kind = forms.choose("Kind", words.DEVICE_KINDS, "arm")
        name = st.text_input("Name, as on its sticker", max_chars=200, placeholder="Optional")
        if st.form_submit_button(label):
            body = {"kind": kind, "name": name.strip() or None, "patient_id": patient_id}
            st.session_state["registered"] = api.send("POST", "devices", body=body)
            forms.finish("The device is registered.")


def show_new_credentials(patient_id: str | None) -> None:
    device = st.session_state.get("registered")
    if device and device["patient_id"] == patient_id:
        secrets = {"User name": device["mqtt_username"], "Password": device["mqtt_password"]}
        forms.show_once("registered", "Put these into the device.", secrets)
